import { LOCK_TIME_THRESHOLD, type Transaction } from '@satchel/primitives';
import type { GlobalFields, InputFields, OutputFields } from '../fields.ts';
import {
  bytes,
  compactSize,
  derivation,
  globalXpub,
  int64,
  partialSignature,
  preimage,
  transaction,
  txOut,
  uint8,
  uint32,
  witness,
} from './coders.ts';
import { many, one, Schema } from './schema.ts';
import {
  musigContribution,
  musigParticipants,
  schnorrSignature,
  tapDerivation,
  tapLeafScript,
  tapScriptSignature,
  tapTree,
} from './taproot-coders.ts';

// Beside the fields that users edit, each map holds its part of the transaction, in the way of its version.

export interface GlobalMap extends GlobalFields {
  readonly unsignedTx?: Transaction;
  readonly txVersion?: number;
  readonly fallbackLockTime?: number;
  readonly inputCount?: number;
  readonly outputCount?: number;
  readonly modifiable?: number;
  readonly psbtVersion?: number;
}

export interface InputMap extends InputFields {
  readonly previousTxid?: Uint8Array;
  readonly vout?: number;
  readonly sequence?: number;
}

export interface OutputMap extends OutputFields {
  readonly amount?: bigint;
  readonly script?: Uint8Array;
}

/** The fields that only version 2 has (BIP370): those that it must have, and the rest. */
export interface Version2Fields<Fields> {
  readonly required: readonly (keyof Fields & string)[];
  readonly optional: readonly (keyof Fields & string)[];
}

export const V2_GLOBAL: Version2Fields<GlobalMap> = {
  required: ['txVersion', 'inputCount', 'outputCount'],
  optional: ['fallbackLockTime', 'modifiable'],
};
export const V2_INPUT: Version2Fields<InputMap> = {
  required: ['previousTxid', 'vout'],
  optional: ['sequence', 'requiredTimeLock', 'requiredHeightLock'],
};
export const V2_OUTPUT: Version2Fields<OutputMap> = { required: ['amount', 'script'], optional: [] };

/** The bits of `modifiable`. */
export const INPUTS_MODIFIABLE = 1;
export const OUTPUTS_MODIFIABLE = 2;
export const HAS_SIGHASH_SINGLE = 4;

export interface Schemas {
  readonly global: Schema<GlobalMap>;
  readonly input: Schema<InputMap>;
  readonly output: Schema<OutputMap>;
}

let built: Schemas | undefined;

/** The field types of BIP174, BIP370, BIP371 and BIP373. */
export function schemas(): Schemas {
  built ??= {
    global: new Schema<GlobalMap>({
      unsignedTx: one(0x00, transaction('stripped')),
      xpubs: many(0x01, globalXpub),
      txVersion: one(0x02, uint32()),
      fallbackLockTime: one(0x03, uint32()),
      inputCount: one(0x04, compactSize),
      outputCount: one(0x05, compactSize),
      modifiable: one(0x06, uint8),
      psbtVersion: one(0xfb, uint32()),
    }),
    input: new Schema<InputMap>({
      previousTx: one(0x00, transaction('full')),
      witnessUtxo: one(0x01, txOut),
      partialSignatures: many(0x02, partialSignature),
      sighashType: one(0x03, uint32()),
      redeemScript: one(0x04, bytes()),
      witnessScript: one(0x05, bytes()),
      derivations: many(0x06, derivation),
      finalScriptSig: one(0x07, bytes()),
      finalWitness: one(0x08, witness),
      ripemd160Preimages: many(0x0a, preimage(20)),
      sha256Preimages: many(0x0b, preimage(32)),
      hash160Preimages: many(0x0c, preimage(20)),
      hash256Preimages: many(0x0d, preimage(32)),
      previousTxid: one(0x0e, bytes(32)),
      vout: one(0x0f, uint32()),
      sequence: one(0x10, uint32()),
      requiredTimeLock: one(0x11, uint32(LOCK_TIME_THRESHOLD)),
      requiredHeightLock: one(0x12, uint32(1, LOCK_TIME_THRESHOLD - 1)),
      tapKeySignature: one(0x13, schnorrSignature),
      tapScriptSignatures: many(0x14, tapScriptSignature),
      tapLeafScripts: many(0x15, tapLeafScript),
      tapDerivations: many(0x16, tapDerivation),
      tapInternalKey: one(0x17, bytes(32)),
      tapMerkleRoot: one(0x18, bytes(32)),
      musigParticipants: many(0x1a, musigParticipants),
      musigNonces: many(0x1b, musigContribution(66)),
      musigPartialSignatures: many(0x1c, musigContribution(32)),
    }),
    output: new Schema<OutputMap>({
      redeemScript: one(0x00, bytes()),
      witnessScript: one(0x01, bytes()),
      derivations: many(0x02, derivation),
      amount: one(0x03, int64),
      script: one(0x04, bytes()),
      tapInternalKey: one(0x05, bytes(32)),
      tapTree: one(0x06, tapTree),
      tapDerivations: many(0x07, tapDerivation),
      musigParticipants: many(0x08, musigParticipants),
    }),
  };
  return built;
}
