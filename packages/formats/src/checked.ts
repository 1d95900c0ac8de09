import type * as z from 'zod/mini';
import { invalidFile } from './errors.ts';

/** Field names and positions are shown. Other keys are data, and could be secret. */
function showStep(step: PropertyKey): string {
  return /^([a-z_]{1,30}|\d{1,10})$/.test(String(step)) ? String(step) : '<key>';
}

function problemOf(issue: z.core.$ZodIssue): string {
  if (issue.code === 'invalid_type') return `is missing or not of type ${issue.expected}`;
  if (issue.code === 'too_big' || issue.code === 'too_small') return 'is out of range';
  return issue.code === 'invalid_key' ? 'is not a valid key' : 'has an invalid value';
}

/** Checks a value read from a file. `place` is where in the file it stands. */
export function checked<Value>(schema: z.ZodMiniType<Value>, value: unknown, ...place: PropertyKey[]): Value {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const issue = result.error.issues[0]!;
  throw invalidFile(`${[...place, ...issue.path].map(showStep).join('.') || 'the top level'} ${problemOf(issue)}`);
}
