import type { Outpoint, Transaction, TxOut } from '@satchel/primitives';

/** Where a key comes from. */
export interface KeySource {
  /** The master key's fingerprint, as 8 hex digits. */
  readonly fingerprint: string;
  /** A hardened step has 2^31 added. */
  readonly path: readonly number[];
}

export interface KeyDerivation extends KeySource {
  readonly publicKey: Uint8Array;
}

/** The key is x-only, and `leafHashes` names the leaves that use it. */
export interface TapKeyDerivation extends KeyDerivation {
  readonly leafHashes: readonly Uint8Array[];
}

export interface GlobalXpub extends KeySource {
  /** BIP32's 78 bytes. */
  readonly xpub: Uint8Array;
}

/** The signature is as it appears in a witness, with its sighash type. */
export interface PartialSignature {
  readonly publicKey: Uint8Array;
  readonly signature: Uint8Array;
}

export interface TapScriptSignature extends PartialSignature {
  readonly leafHash: Uint8Array;
}

export interface TapLeaf {
  readonly script: Uint8Array;
  readonly leafVersion: number;
}

export interface Preimage {
  readonly hash: Uint8Array;
  readonly preimage: Uint8Array;
}

export interface MusigParticipants {
  readonly aggregateKey: Uint8Array;
  readonly participantKeys: readonly Uint8Array[];
}

/** One participant's public nonce or partial signature (BIP373). */
export interface MusigContribution {
  readonly participantKey: Uint8Array;
  readonly aggregateKey: Uint8Array;
  readonly leafHash?: Uint8Array | undefined;
  readonly value: Uint8Array;
}

/** A proprietary field, or one of a type that Satchel does not know. The key starts with its type. */
export interface UnknownField {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
}

export interface GlobalFields {
  readonly xpubs: readonly GlobalXpub[];
  readonly unknown: readonly UnknownField[];
}

/** What inputs and outputs alike say about a script and its keys. */
export interface ScriptFields {
  readonly redeemScript?: Uint8Array;
  readonly witnessScript?: Uint8Array;
  readonly derivations: readonly KeyDerivation[];
  readonly tapInternalKey?: Uint8Array;
  readonly tapDerivations: readonly TapKeyDerivation[];
  readonly musigParticipants: readonly MusigParticipants[];
  readonly unknown: readonly UnknownField[];
}

export interface InputFields extends ScriptFields {
  /** The whole transaction that is spent from: the only proof of the amount. */
  readonly previousTx?: Transaction;
  readonly witnessUtxo?: TxOut;
  readonly sighashType?: number;
  readonly partialSignatures: readonly PartialSignature[];
  readonly finalScriptSig?: Uint8Array;
  readonly finalWitness?: readonly Uint8Array[];
  readonly ripemd160Preimages: readonly Preimage[];
  readonly sha256Preimages: readonly Preimage[];
  readonly hash160Preimages: readonly Preimage[];
  readonly hash256Preimages: readonly Preimage[];
  /** Version 2 only. */
  readonly requiredTimeLock?: number;
  /** Version 2 only. */
  readonly requiredHeightLock?: number;
  readonly tapKeySignature?: Uint8Array;
  readonly tapScriptSignatures: readonly TapScriptSignature[];
  readonly tapLeafScripts: readonly (TapLeaf & { readonly controlBlock: Uint8Array })[];
  readonly tapMerkleRoot?: Uint8Array;
  readonly musigNonces: readonly MusigContribution[];
  readonly musigPartialSignatures: readonly MusigContribution[];
}

export interface OutputFields extends ScriptFields {
  /** The leaves from left to right. */
  readonly tapTree?: readonly (TapLeaf & { readonly depth: number })[];
}

export interface PsbtInput extends InputFields {
  readonly outpoint: Outpoint;
  readonly sequence: number;
  /** From `previousTx` or `witnessUtxo`, which never disagree. */
  readonly spentOutput: TxOut | undefined;
}

export interface PsbtOutput extends OutputFields, TxOut {}

/** Changes to fields: a list is merged by key, any other value replaces the old one, and `null` removes the field. */
export type Patch<Fields> = { readonly [Name in keyof Fields]?: Fields[Name] | null | undefined };

/** Values for some inputs or outputs, by position: an object such as `{ 3: … }`, or an array. */
export type ByPosition<Value> = { readonly [position: number]: Value | undefined };

export function isFinal(input: InputFields): boolean {
  return input.finalScriptSig !== undefined || input.finalWitness !== undefined;
}

export function hasSignatures(input: InputFields): boolean {
  const partial = [input.partialSignatures, input.tapScriptSignatures, input.musigPartialSignatures];
  return isFinal(input) || input.tapKeySignature !== undefined || partial.some((list) => list.length > 0);
}
