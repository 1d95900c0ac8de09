import type { SighashCache, TxIn, TxOut } from '@satchel/primitives';
import type { FlagSet } from './flags.ts';

/** One input, with all that its scripts can observe. */
export interface Spend {
  readonly sighashes: SighashCache;
  readonly index: number;
  readonly input: TxIn;
  readonly spent: TxOut;
  readonly flags: FlagSet;
}

export interface Tapscript {
  readonly leafHash: Uint8Array;
  readonly annex: Uint8Array | undefined;
  /** BIP342: how many more signatures the size of the witness pays for. */
  signaturesLeft: number;
}

/** Which generation of rules a script runs under. */
export type Dialect = 'legacy' | 'segwit' | Tapscript;
