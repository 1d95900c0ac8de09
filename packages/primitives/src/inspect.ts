/** The arguments that Node passes to a custom inspector. */
export type InspectArguments = [depth: number, options: object, inspect?: (value: unknown, options: object) => string];

/** Shows a value whose state is private in Node's console, as `Name { fields }`. */
export function inspectAs(name: string, fields: object, [depth, options, inspect]: InspectArguments): string {
  return inspect && depth >= 0 ? `${name} ${inspect(fields, { ...options, depth })}` : `[${name}]`;
}
