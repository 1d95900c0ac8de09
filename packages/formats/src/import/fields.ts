import * as z from 'zod/mini';
import { invalidFile } from '../errors.ts';

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const plainName = (name: string): string => name.trim().toLowerCase();

/** A JSON object whose names are read in any letter case. `null` and `''` count as absent. */
export class Fields {
  /** Where in the file it stands. It holds no name from the file, since that could be a secret. */
  readonly place: string;
  readonly entries: readonly (readonly [name: string, value: unknown])[];
  readonly #values = new Map<string, unknown[]>();

  constructor(value: unknown, place = '') {
    if (!isObject(value)) throw invalidFile(`${place || 'its top level'} is missing or not an object`);
    this.place = place;
    this.entries = Object.entries(value);
    for (const [name, held] of this.entries) {
      if (held === null || held === '') continue;
      const values = this.#values.get(plainName(name));
      if (values) values.push(held);
      else this.#values.set(plainName(name), [held]);
    }
  }

  has(...names: string[]): boolean {
    return names.some((name) => this.#values.has(plainName(name)));
  }

  get(name: string): unknown {
    const [value, other] = this.#values.get(plainName(name)) ?? [];
    if (other !== undefined) throw invalidFile(`${this.placeOf(name)} is ambiguous: it is given twice. Remove one`);
    return value;
  }

  placeOf(name: string): string {
    return this.place ? `${this.place}.${name}` : name;
  }

  text(name: string): string | undefined {
    return this.#read(name, z.string(), 'text')?.trim() || undefined;
  }

  needText(name: string): string {
    return this.text(name) ?? this.#missing(name);
  }

  integer(name: string): number | undefined {
    const digits = z.pipe(z.string().check(z.regex(/^\s*\d{1,15}\s*$/)), z.transform(Number));
    return this.#read(name, z.union([z.int(), digits]), 'a whole number');
  }

  needInteger(name: string): number {
    return this.integer(name) ?? this.#missing(name);
  }

  flag(name: string): boolean | undefined {
    return this.#read(name, z.union([z.boolean(), z.stringbool()]), 'true or false');
  }

  fingerprint(name: string): string | number | undefined {
    return typeof this.get(name) === 'number' ? this.integer(name) : this.text(name);
  }

  /** Empty if absent. */
  object(name: string): Fields {
    return new Fields(this.get(name) ?? {}, this.placeOf(name));
  }

  /** Empty if absent. */
  list(name: string): readonly unknown[] {
    return this.#read(name, z.array(z.unknown()), 'a list') ?? [];
  }

  texts(name: string): readonly string[] {
    return this.#read(name, z.array(z.string()), 'a list of texts') ?? [];
  }

  /** `checkCount` refuses a list that is too long, before any work is done on it. */
  objects(name: string, checkCount: (count: number) => void): Fields[] {
    const list = this.list(name);
    checkCount(list.length);
    return list.map((item, at) => new Fields(item, `${this.placeOf(name)}[${at}]`));
  }

  /** Whether a list or an object is there and holds anything. */
  isFilled(name: string): boolean {
    return Object.keys(this.get(name) ?? {}).length > 0;
  }

  #read<Value>(name: string, schema: z.ZodMiniType<Value>, expected: string): Value | undefined {
    const value = this.get(name);
    if (value === undefined) return undefined;
    const result = schema.safeParse(value);
    if (!result.success) throw invalidFile(`${this.placeOf(name)} is not ${expected}`);
    return result.data;
  }

  #missing(name: string): never {
    throw invalidFile(`${this.placeOf(name)} is missing`);
  }
}
