import { AbsoluteLockTime, RelativeLockTime } from '@satchel/primitives';
import type { Costs } from './cost.ts';
import { descend } from './traverse.ts';
import type { Type } from './type-rules.ts';

/** Where a script runs: in P2WSH or in a taproot leaf. */
export type ScriptContext = 'wsh' | 'tap';
export type HashAlgorithm = 'sha256' | 'hash256' | 'ripemd160' | 'hash160';
export type Wrapper = 'a' | 's' | 'c' | 'd' | 'v' | 'j' | 'n';
export type Combinator = 'and_v' | 'and_b' | 'or_b' | 'or_c' | 'or_d' | 'or_i' | 'andor';

/** The fragments of BIP379 without its shorthands, and `expr_raw_pkh`: a `pk_h` of which only the hash is known. */
export type Fragment =
  | '0'
  | '1'
  | 'pk_k'
  | 'pk_h'
  | 'expr_raw_pkh'
  | 'older'
  | 'after'
  | 'thresh'
  | 'multi'
  | 'multi_a'
  | HashAlgorithm
  | Combinator
  | Wrapper;

export const PREIMAGE_SIZE = 32;

export const HASH_SIZES: Readonly<Partial<Record<Fragment, number>>> = {
  sha256: 32,
  hash256: 32,
  ripemd160: 20,
  hash160: 20,
  expr_raw_pkh: 20,
};

/** Stands for a key, so that one analysed tree serves every set of keys. */
export interface KeySlot {
  /** Its place among the keys as they are written. */
  index: number;
  readonly size: number;
}

/** A fragment with its arguments. */
export interface Term {
  readonly fragment: Fragment;
  readonly children: readonly Node[];
  readonly keys: readonly KeySlot[];
  /** The threshold or lock time, else 0. */
  readonly value: number;
  readonly hash: Uint8Array | undefined;
  /** Where it starts in the text, or where it was recognized in the script. */
  readonly position: number;
}

/** A well-typed term, with all that follows from it and its children. */
export interface Node extends Term {
  readonly type: Type;
  readonly costs: Costs;
  /** Whether a `v:` around it costs no opcode of its own. */
  readonly absorbsVerify: boolean;
}

export interface Tree {
  readonly context: ScriptContext;
  readonly root: Node;
  readonly scriptSize: number;
  /** The opcodes that count towards the limit whether they run or not. */
  readonly opCount: number;
}

export type TimeLock = AbsoluteLockTime | RelativeLockTime;

export function lockOf({ fragment, value }: Term): TimeLock | undefined {
  if (fragment === 'after') return AbsoluteLockTime.fromConsensus(value);
  return fragment === 'older' ? RelativeLockTime.fromConsensus(value) : undefined;
}

export function childrenOf(node: Node): readonly Node[] {
  return node.children;
}

/** Every node in the order of the text: parents before their children. */
export function listNodes(root: Node): Node[] {
  const nodes: Node[] = [];
  descend(root, (node) => {
    nodes.push(node);
    return node.children;
  });
  return nodes;
}
