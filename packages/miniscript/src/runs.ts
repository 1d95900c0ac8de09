import type { Combinator, Fragment, Wrapper } from './node.ts';

/**
 * The ways in which a fragment's script can run to success (`sat`) and to a clean failure (`dsat`), after the
 * satisfaction table of BIP379. A run lists its steps in the order of execution:
 *
 * - `X` `Y` `Z`: the first, second or third child succeeds; `x` `y` `z`: it fails
 * - `0` `1`: the witness supplies an empty item or a one
 * - `+` `-`: the stack grows or shrinks by an item
 *
 * A run that starts with `?` is valid but never needed, and one with `!` is one that anybody could alter.
 * Both matter only as what a third party could turn a witness into.
 */
export interface Runs {
  readonly sat: readonly string[];
  readonly dsat: readonly string[];
}

const RUNS: Readonly<Record<Combinator | Wrapper | '0' | '1', Runs>> = {
  0: { sat: [], dsat: ['+'] },
  1: { sat: ['+'], dsat: [] },
  a: { sat: ['X'], dsat: ['x'] },
  s: { sat: ['X'], dsat: ['x'] },
  n: { sat: ['X'], dsat: ['x'] },
  c: { sat: ['X-'], dsat: ['x-'] },
  d: { sat: ['1+-X'], dsat: ['0+-'] },
  v: { sat: ['X-'], dsat: [] },
  j: { sat: ['+-X'], dsat: ['0+-', '!x'] },
  and_v: { sat: ['XY'], dsat: ['?Xy'] },
  and_b: { sat: ['XY-'], dsat: ['xy-', '!Xy', '!xY'] },
  or_b: { sat: ['Xy-', 'xY-', '!XY'], dsat: ['xy-'] },
  or_c: { sat: ['X-', 'x-Y'], dsat: [] },
  or_d: { sat: ['X+-', 'x-Y'], dsat: ['x-y'] },
  or_i: { sat: ['1-X', '0-Y'], dsat: ['1-x', '0-y'] },
  andor: { sat: ['X-Y', 'x-Z'], dsat: ['x-z', '?Xy'] },
};

export function runsOf(fragment: Fragment): Runs | undefined {
  return (RUNS as Partial<Record<Fragment, Runs>>)[fragment];
}

export function isCanonical(run: string): boolean {
  return run[0] !== '?' && run[0] !== '!';
}

/** What is known of an expression's success and of its failure; `undefined` where there is no way to it. */
export interface Outcomes<Value> {
  readonly sat: Value | undefined;
  readonly dsat: Value | undefined;
}

/** The value of one step of a run: a child's outcome, or the entry in `fixed`. */
export function valueOfStep<Value>(
  step: string,
  children: readonly Outcomes<Value>[],
  fixed: Readonly<Record<string, Value>>,
): Value | undefined {
  const index = 'XYZxyz'.indexOf(step);
  return index < 0 ? fixed[step] : children[index % 3]![index < 3 ? 'sat' : 'dsat'];
}
