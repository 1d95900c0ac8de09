import type { KeyOrigin } from './key-path.ts';
import type { PublicKey } from './public-key.ts';

/**
 * `'written'` and `'secret'` keep the caller's spelling, without and with private keys.
 * `'canonical'` is public, with `h` for every hardened step.
 */
export type Spelling = 'written' | 'secret' | 'canonical';

/** A key expression of BIP380. It may hold a secret, so none is ever handed to a caller. */
export interface Key {
  readonly isRanged: boolean;
  /** The length of its BIP389 tuple, or 1. Only a key with one branch can be derived. */
  readonly branchCount: number;
  /** Whether anyone can make a signature for it alone: not so for a `musig()` key, or a provably unspendable one. */
  readonly canSign: boolean;
  readonly hasSecret: boolean;
  branch(index: number): Key;
  /** The same keys, with private derivation done ahead as far as the public side needs it. */
  hoisted(): Key;
  /** Without its secrets, and with `h` for every hardened step. */
  neutered(): Key;
  /** Overwrites its secrets, also in the keys that share them. */
  wipe(): void;
  print(spelling: Spelling): string;
  /** The keys at `count` indexes from `start`. Without a wildcard, they are all the same. */
  derive(start: number, count: number): PublicKey[];
  originAt(index: number): KeyOrigin;
  /** The texts by which a caller may name it: its master fingerprint first, then its public form. */
  identifiers(): readonly [fingerprint: string, publicForm: string, ...others: string[]];
}

const UNSPENDABLE_X = 0x50929b74c1a04954b78b4b6035e97a5e078a5a0f28ec96d547bfee9ace803ac0n;

/** BIP341's point H, whose secret nobody knows. Nor can anybody know that of a key derived from it. */
export function isUnspendable(key: PublicKey): boolean {
  return key.point.x === UNSPENDABLE_X;
}
