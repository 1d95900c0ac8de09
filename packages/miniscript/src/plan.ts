import { AbsoluteLockTime, compactSizeLength, Lock, type LockUnit, type RelativeLockTime } from '@satchel/primitives';
import {
  childrenOf,
  type HashAlgorithm,
  type KeySlot,
  lockOf,
  type Node,
  PREIMAGE_SIZE,
  type TimeLock,
} from './node.ts';
import { isCanonical, type Outcomes, runsOf, valueOfStep } from './runs.ts';
import { choose, chooseThreshold, join, type Solution, single } from './solution.ts';
import { descend, fold } from './traverse.ts';

/** An item of a planned witness. `size` is its length in bytes, at most. */
export type WitnessItem<Key = string> = { readonly size: number } & (
  | { readonly type: 'signature' | 'key'; readonly key: Key }
  | { readonly type: 'preimage'; readonly algorithm: HashAlgorithm; readonly hash: Uint8Array }
  | { readonly type: 'bytes'; readonly bytes: Uint8Array }
);

/** A satisfaction before anything is signed. */
export interface MiniscriptPlan<Key = string> {
  /** From the bottom of the stack, without the script. */
  readonly witness: readonly WitnessItem<Key>[];
  /** The bytes of those items with their length prefixes, at most. */
  readonly size: number;
  /** What the transaction's lock time must meet. */
  readonly absoluteLock: AbsoluteLockTime | undefined;
  /** What the input's sequence must meet. */
  readonly relativeLock: RelativeLockTime | undefined;
}

/** What the spender has. */
export interface Means<Key> {
  signatureSize(key: Key): number | undefined;
  hasPreimage(algorithm: HashAlgorithm, hash: Uint8Array): boolean;
  isOpen(lock: TimeLock): boolean;
  readonly allowMalleable: boolean;
}

type Part<Key> = Solution<WitnessItem<Key> | TimeLock>;

function solve<Key>(root: Node, keys: readonly Key[], means: Means<Key>): Part<Key> | undefined {
  const { allowMalleable } = means;
  const place = (item: WitnessItem<Key>): Part<Key> =>
    single(item, compactSizeLength(item.size) + item.size, item.type === 'signature');
  const literal = (bytes: Uint8Array): Part<Key> => place({ type: 'bytes', bytes, size: bytes.length });
  const empty = literal(new Uint8Array(0));
  const nothing: Part<Key> = single<never>(undefined, 0);
  const steps = { 0: empty, 1: literal(Uint8Array.of(1)), '+': nothing, '-': nothing, '?': nothing, '!': nothing };

  function signature({ index }: KeySlot): Outcomes<Part<Key>> {
    const key = keys[index]!;
    const size = means.signatureSize(key);
    return { sat: size === undefined ? undefined : place({ type: 'signature', key, size }), dsat: empty };
  }

  function best(runs: readonly string[], children: readonly Outcomes<Part<Key>>[]): Part<Key> | undefined {
    const usable = allowMalleable ? runs.filter(isCanonical) : runs;
    const partsOf = (run: string): (Part<Key> | undefined)[] =>
      [...run].map((step) => valueOfStep(step, children, steps));
    return choose(
      usable.map((run) => join(partsOf(run), run[0] === '!')),
      allowMalleable,
    );
  }

  function solveNode(node: Node, children: Outcomes<Part<Key>>[]): Outcomes<Part<Key>> {
    const { fragment, value: k } = node;
    const runs = runsOf(fragment);
    if (runs) return { sat: best(runs.sat, children), dsat: best(runs.dsat, children) };
    const signatures = node.keys.map(signature);
    switch (fragment) {
      case 'thresh':
        return chooseThreshold(children, k, allowMalleable);
      case 'multi_a':
        return chooseThreshold(signatures, k, allowMalleable);
      case 'multi': {
        // CHECKMULTISIG takes no gaps, has the last key's signature on top, and eats one item more.
        const signed = chooseThreshold(signatures, k, allowMalleable).sat?.parts.filter((part) => part.signed);
        return { sat: signed && join([...signed.reverse(), empty]), dsat: join(Array(k + 1).fill(empty)) };
      }
      case 'pk_k':
        return signatures[0]!;
      case 'pk_h': {
        const { index, size } = node.keys[0]!;
        const key = place({ type: 'key', key: keys[index]!, size });
        return { sat: join([key, signatures[0]!.sat]), dsat: join([key, empty]) };
      }
      case 'expr_raw_pkh':
        return { sat: undefined, dsat: undefined };
      case 'older':
      case 'after': {
        const lock = lockOf(node)!;
        return { sat: means.isOpen(lock) ? single(lock, 0) : undefined, dsat: undefined };
      }
      default: {
        const algorithm = fragment as HashAlgorithm;
        const hash = node.hash!.slice();
        // Any other 32 bytes fail the lock. Zeros might be the preimage; the hash itself cannot be.
        const wrong = new Uint8Array(PREIMAGE_SIZE);
        wrong.set(hash);
        const preimage = place({ type: 'preimage', algorithm, hash, size: PREIMAGE_SIZE });
        return { sat: means.hasPreimage(algorithm, hash) ? preimage : undefined, dsat: join([literal(wrong)], true) };
      }
    }
  }

  const { sat } = fold(root, childrenOf, solveNode);
  // Without a signature nothing fixes the lock time and sequence, so a third party could open other paths.
  const isSafe = sat && !sat.malleable && (sat.signed || root.type.locks === 0);
  return allowMalleable || isSafe ? sat : undefined;
}

function kindOf(lock: TimeLock): 0 | 1 {
  return lock instanceof AbsoluteLockTime ? 0 : 1;
}

/** Lists a solution's items and locks; `undefined` if it needs one kind of lock in both units. */
function toPlan<Key>(solution: Part<Key> | undefined): MiniscriptPlan<Key> | undefined {
  if (!solution) return undefined;
  const witness: WitnessItem<Key>[] = [];
  const latest: (TimeLock | undefined)[] = [];
  let mixesUnits = false;
  descend(solution, ({ item, parts }) => {
    if (item instanceof Lock) {
      const kind = kindOf(item);
      const other = latest[kind] ?? item;
      mixesUnits ||= other.unit !== item.unit;
      latest[kind] = other.value > item.value ? other : item;
    } else if (item) witness.push(item);
    return parts;
  });
  const [absoluteLock, relativeLock] = latest as [AbsoluteLockTime?, RelativeLockTime?];
  return mixesUnits ? undefined : { witness: witness.reverse(), size: solution.size, absoluteLock, relativeLock };
}

/** The smallest satisfaction that these means allow. */
export function planTree<Key>(root: Node, keys: readonly Key[], means: Means<Key>): MiniscriptPlan<Key> | undefined {
  const openUnits = [new Set<LockUnit>(), new Set<LockUnit>()] as const;
  const noteIfOpen = (lock: TimeLock): boolean => {
    const isOpen = means.isOpen(lock);
    if (isOpen) openUnits[kindOf(lock)].add(lock.unit);
    return isOpen;
  };
  let plan = toPlan(solve(root, keys, { ...means, isOpen: noteIfOpen }));
  if (plan || openUnits.every(({ size }) => size < 2)) return plan;
  // A chain can open a kind of lock in both units, but a transaction has only one: try each. A kind that is open
  // in one unit stays open, since a third party could use it.
  const [absolutes, relatives] = openUnits.map((units) => (units.size > 0 ? [...units] : [undefined]));
  for (const absolute of absolutes!) {
    for (const relative of relatives!) {
      const isOpen = (lock: TimeLock): boolean =>
        lock.unit === [absolute, relative][kindOf(lock)] && means.isOpen(lock);
      const other = toPlan(solve(root, keys, { ...means, isOpen }));
      if (other && (!plan || other.size < plan.size)) plan = other;
    }
  }
  return plan;
}
