import { invalidArgument } from '@satchel/primitives';

type Part = number | string;

/** What a script is filed under: a number, a string, or a tuple of them such as `['savings', 3]`. */
export type ScriptIndex = Part | readonly Part[];

function isPart(value: unknown): value is Part {
  return typeof value === 'string' || Number.isFinite(value);
}

/** Checks an index and returns a string that only equal indexes share. */
export function keyOf(index: ScriptIndex): string {
  if (isPart(index) || (Array.isArray(index) && index.every(isPart))) return JSON.stringify(index);
  throw invalidArgument('index', 'a finite number, a string or an array of them', index);
}

function kindOf(index: ScriptIndex): number {
  return typeof index === 'number' ? 0 : typeof index === 'string' ? 1 : 2;
}

/** Numbers, then strings, then tuples, which are compared item by item. */
export function compareIndexes(a: ScriptIndex, b: ScriptIndex): number {
  if (typeof a !== 'object' || typeof b !== 'object') return kindOf(a) - kindOf(b) || (a < b ? -1 : a > b ? 1 : 0);
  for (let i = 0; i < a.length && i < b.length; i++) {
    const order = compareIndexes(a[i]!, b[i]!);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}
