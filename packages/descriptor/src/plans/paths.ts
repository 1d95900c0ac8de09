import { groupDigits, SatchelError } from '@satchel/primitives';
import type { Condition, Template } from '../scripts/template.ts';
import { conditionsOf, withParts } from './conditions.ts';
import { type PathLock, type Requirement, type SpendingPath, spendingPath } from './spending-path.ts';

/** Thresholds over locked branches multiply, so a short script can have millions of paths. */
const MAX_PATHS = 10_000;
/** Fewer paths can still be too long: each level of nesting copies all the requirements below it. */
const MAX_COPIED_REQUIREMENTS = 10_000_000;

/** Each way to meet one of `left` and one of `right`. */
type Both = (left: readonly Alternative[], right: readonly Alternative[]) => Alternative[];

interface Alternative {
  readonly requires: readonly Requirement[];
  readonly older?: PathLock | undefined;
  readonly after?: PathLock | undefined;
}

function tooMany(limit: number, what: string): SatchelError {
  const message = `Listing the spending paths takes over ${groupDigits(limit)} ${what}. plan() still finds the cheapest.`;
  return new SatchelError('TOO_MANY_PATHS', message, { limit });
}

function checkCount(count: number): void {
  if (count > MAX_PATHS) throw tooMany(MAX_PATHS, 'entries');
}

function later(a: PathLock | undefined, b: PathLock | undefined): PathLock | undefined {
  return a && b ? (a.value >= b.value ? a : b) : (a ?? b);
}

function mixesUnits(a: PathLock | undefined, b: PathLock | undefined): boolean {
  return a !== undefined && b !== undefined && a.unit !== b.unit;
}

/** One for each listing, whose work it bounds. No transaction meets two locks of a kind in different units. */
function boundedBoth(): Both {
  let copied = 0;
  const join = (a: Alternative, b: Alternative): Alternative => {
    copied += 1 + a.requires.length + b.requires.length;
    if (copied > MAX_COPIED_REQUIREMENTS) throw tooMany(MAX_COPIED_REQUIREMENTS, 'steps');
    return { requires: a.requires.concat(b.requires), older: later(a.older, b.older), after: later(a.after, b.after) };
  };
  return (left, right) => {
    checkCount(left.length * right.length);
    return left.flatMap((a) =>
      right.filter((b) => !mixesUnits(a.older, b.older) && !mixesUnits(a.after, b.after)).map((b) => join(a, b)),
    );
  };
}

function isAllOf(requirement: Requirement): requirement is Requirement & { type: 'threshold' } {
  return requirement.type === 'threshold' && requirement.required === requirement.of.length;
}

function someOf(required: number, of: readonly Requirement[]): Alternative {
  if (required === 0) return { requires: [] };
  if (required < of.length) return { requires: [{ type: 'threshold', required, of }] };
  return { requires: of.flatMap((part) => (isAllOf(part) ? part.of : [part])) };
}

/** A part that can stay inside a "k of …" as one requirement, because it has no lock and no choice of paths. */
function asRequirement(part: readonly Alternative[]): Requirement | undefined {
  const [only] = part;
  if (!only || part.length > 1 || only.older || only.after || only.requires.length === 0) return undefined;
  const { requires } = only;
  return requires.length === 1 ? requires[0] : { type: 'threshold', required: requires.length, of: requires };
}

function thresholdAlternatives(required: number, allParts: readonly Alternative[][], both: Both): Alternative[] {
  const parts = allParts.filter((part) => part.length > 0);
  const requirements = parts.map(asRequirement);
  if (required === 1 && requirements.some((requirement) => requirement?.type !== 'key')) return parts.flat();
  if (required === parts.length) return parts.reduce(both, [{ requires: [] }]);
  const plain = requirements.filter((requirement) => requirement !== undefined);
  const others = parts.filter((_, i) => !requirements[i]);
  // `taking[n]` has the ways to meet n of the other parts so far.
  let taking: Alternative[][] = [[{ requires: [] }]];
  for (const [done, part] of others.entries()) {
    const fewest = required - plain.length - (others.length - done - 1);
    const before = taking;
    taking = Array.from({ length: Math.min(done + 1, required) + 1 }, (_, n) =>
      n < fewest ? [] : [...(before[n] ?? []), ...both(before[n - 1] ?? [], part)],
    );
    checkCount(taking.reduce((count, ways) => count + ways.length, 0));
  }
  return taking.flatMap((ways, n) => (required - n > plain.length ? [] : both([someOf(required - n, plain)], ways)));
}

function atomAlternatives(
  atom: Exclude<Condition, { type: 'threshold' }>,
  keys: readonly (Requirement | undefined)[],
): Alternative[] {
  if (atom.type === 'preimage') return [{ requires: [{ ...atom }] }];
  if (atom.type !== 'key') return [{ requires: [], [atom.type]: atom.lock }];
  const requirement = keys[atom.key];
  return requirement ? [someOf(1, [requirement])] : [];
}

function alternativesOf(root: Condition, keys: readonly (Requirement | undefined)[], both: Both): Alternative[] {
  const found = new Map<Condition, Alternative[]>();
  for (const condition of withParts([root]).reverse()) {
    const alternatives =
      condition.type === 'threshold'
        ? thresholdAlternatives(
            condition.required,
            condition.of.map((part) => found.get(part)!),
            both,
          )
        : atomAlternatives(condition, keys);
    checkCount(alternatives.length);
    found.set(condition, alternatives);
  }
  return found.get(root)!;
}

/** Every way to spend, each with definite locks, in the order in which the descriptor is written. */
export function pathsOf(template: Template, keys: readonly (Requirement | undefined)[]): SpendingPath[] {
  const paths: SpendingPath[] = [];
  const both = boundedBoth();
  for (const condition of conditionsOf(template)) {
    for (const { requires, older, after } of alternativesOf(condition, keys, both))
      paths.push(spendingPath(requires, older, after));
    checkCount(paths.length);
  }
  return paths;
}
