import { invalidArgument } from '@satchel/primitives';
import type { ScriptContext } from './node.ts';

export function checkContext(context: ScriptContext): ScriptContext {
  if (context !== 'wsh' && context !== 'tap') throw invalidArgument('context', "'wsh' or 'tap'", context);
  return context;
}

/** Strict, because the text 'false' would otherwise switch a safeguard off. */
export function checkFlag(argument: string, value: boolean | undefined = false): boolean {
  if (typeof value !== 'boolean') throw invalidArgument(argument, 'true or false', value);
  return value;
}

/** A callback that is left out answers nothing. */
export function checkCallback<Args extends unknown[], Result>(
  argument: string,
  callback: (...args: Args) => Result | undefined = () => undefined,
): (...args: Args) => Result | undefined {
  if (typeof callback !== 'function') throw invalidArgument(argument, 'a function', callback);
  return callback;
}
