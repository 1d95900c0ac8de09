import type { HashAlgorithm } from '@satchel/miniscript';
import type { AbsoluteLockTime, Network, RelativeLockTime } from '@satchel/primitives';

// A template is a descriptor without its keys: each key is a number, its place in the descriptor's list of keys.
// Splitting a descriptor, or making it public, changes that list and leaves the template alone.

export interface HashLock {
  readonly type: 'preimage';
  readonly algorithm: HashAlgorithm;
  /** In hex. */
  readonly hash: string;
}

export type TimeLock =
  | { readonly type: 'older'; readonly lock: RelativeLockTime }
  | { readonly type: 'after'; readonly lock: AbsoluteLockTime };

/** One thing that a spender must have, or wait for. */
export type Atom = { readonly type: 'key'; readonly key: number } | HashLock | TimeLock;

/** What a script asks, with its encoding forgotten. "0 of none" is always met, and "1 of none" never. */
export type Condition =
  Atom | { readonly type: 'threshold'; readonly required: number; readonly of: readonly Condition[] };

/** What a spender has at hand. */
export interface Means {
  has(atom: Atom): boolean;
  /** Bytes of the right length for a key; only their length matters. */
  standIn(key: number): Uint8Array;
  readonly allowMalleable: boolean;
}

export interface SatisfactionShape {
  /** The largest size of each stack item. */
  readonly itemSizes: readonly number[];
  readonly uses: readonly Atom[];
}

/** A script that keys are checked by: bare, inside `sh()` or `wsh()`, or as a taproot leaf. */
export interface InnerScript {
  readonly keys: readonly number[];
  print(printKey: (key: number) => string): string;
  encode(bytesOf: (key: number) => Uint8Array): Uint8Array;
  condition(): Condition;
  /** The smallest satisfaction that nobody else could alter, unless the means allow that. */
  satisfy(means: Means): SatisfactionShape | undefined;
}

export interface Leaf {
  readonly inner: InnerScript;
  readonly depth: number;
}

/** The forms with one key and no inner script have it at place 0, as `tr()` has its internal key. */
export type Template =
  | { readonly type: 'pkh' | 'wpkh' | 'sh-wpkh' | 'rawtr' }
  | { readonly type: 'combo' }
  | { readonly type: 'bare' | 'sh' | 'wsh' | 'sh-wsh'; readonly inner: InnerScript }
  | { readonly type: 'tr'; readonly leaves: readonly Leaf[] }
  | { readonly type: 'addr'; readonly script: Uint8Array; readonly networks: readonly Network[] }
  | { readonly type: 'raw'; readonly script: Uint8Array };

/** `'bare'` is a top-level `pk()`, `multi()` or `sortedmulti()`. */
export type DescriptorType =
  'bare' | 'pkh' | 'wpkh' | 'sh' | 'sh-wpkh' | 'wsh' | 'sh-wsh' | 'tr' | 'rawtr' | 'combo' | 'addr' | 'raw';

/** A template with one script at each index. */
export type SingleTemplate = Exclude<Template, { type: 'combo' }>;

/** Combines leaves, given from left to right with their depths, up to the root of their tree. */
export function foldTree<Value>(
  leaves: readonly Leaf[],
  ofLeaf: (leaf: Leaf, index: number) => Value,
  ofBranch: (left: Value, right: Value) => Value,
): Value | undefined {
  const waiting: { readonly value: Value; readonly depth: number }[] = [];
  for (const [index, leaf] of leaves.entries()) {
    let value = ofLeaf(leaf, index);
    let { depth } = leaf;
    for (; waiting.at(-1)?.depth === depth; depth--) value = ofBranch(waiting.pop()!.value, value);
    waiting.push({ value, depth });
  }
  return waiting[0]?.value;
}
