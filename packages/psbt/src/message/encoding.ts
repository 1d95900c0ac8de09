import {
  ByteReader,
  ByteWriter,
  isSatchelError,
  outpointOf,
  scriptTypeOf,
  Transaction,
  type TxOut,
  witnessProgramOf,
} from '@satchel/primitives';
import { pushedItems } from '@satchel/script';
import { base64 } from '@scure/base';
import type { PsbtInput } from '../fields.ts';
import { Psbt } from '../psbt.ts';
import { isSameOutput } from '../spent-outputs.ts';
import type { Answer } from './answer.ts';
import { answerOutput } from './challenge.ts';
import { malformed } from './errors.ts';

export type Bip322Format = 'simple' | 'full' | 'proof-of-funds';

const PREFIXES: Record<Bip322Format, string> = { simple: 'smp', full: 'ful', 'proof-of-funds': 'pof' };

/** Splits a signature into the format that its prefix names, if it has one, and its bytes. */
export function unwrapSignature(text: string): { format: Bip322Format | undefined; bytes: Uint8Array } {
  const digits = text.replace(/\s+/g, '');
  if (digits === '') throw malformed('it is empty');
  const format = (Object.keys(PREFIXES) as Bip322Format[]).find((name) => digits.startsWith(PREFIXES[name]));
  try {
    return { format, bytes: base64.decode(format ? digits.slice(3) : digits) };
  } catch {
    throw malformed('it is not base64, with or without the prefix smp, ful or pof');
  }
}

function isSegwit({ finalScriptSig }: PsbtInput, { script }: TxOut): boolean {
  const redeemScript =
    finalScriptSig && scriptTypeOf(script) === 'p2sh' ? pushedItems(finalScriptSig)?.at(-1) : undefined;
  return witnessProgramOf(redeemScript ?? script) !== undefined;
}

/** The transaction that a PSBT's final fields spell out, and what it spends. */
export function answerIn(psbt: Psbt): Answer {
  const { version, lockTime, inputs, outputs } = psbt.unsignedTx;
  // An input may leave out a previous transaction that an earlier one carries.
  const carried = new Map<string, Transaction>();
  const funds = psbt.inputs.slice(1).map((input, at) => {
    const { txid, vout } = inputs[at + 1]!;
    if (input.previousTx) carried.set(txid, input.previousTx);
    const { witnessUtxo } = input;
    const spent = carried.has(txid)
      ? carried.get(txid)!.outputs[vout]
      : witnessUtxo && isSegwit(input, witnessUtxo) && witnessUtxo;
    if (!spent) throw malformed(`input ${at + 1} lacks the output or transaction that it spends`);
    if (witnessUtxo && !isSameOutput(witnessUtxo, spent)) {
      throw malformed(`input ${at + 1} disagrees with the transaction that it spends`);
    }
    return spent;
  });
  const signed = psbt.inputs.map(({ outpoint, sequence, finalScriptSig, finalWitness }) => ({
    outpoint,
    sequence,
    scriptSig: finalScriptSig,
    witness: finalWitness,
  }));
  return { tx: Transaction.create({ version, lockTime, inputs: signed, outputs }), funds };
}

function simpleAnswer(bytes: Uint8Array, challenge: Transaction): Transaction {
  const reader = new ByteReader(bytes, (reason) => malformed(`as a witness, ${reason}`));
  const input = { outpoint: outpointOf(challenge.txid, 0), sequence: 0, witness: reader.stack() };
  reader.expectEnd();
  return Transaction.create({ version: 0, inputs: [input], outputs: [answerOutput()] });
}

export function decodeAnswer(format: Bip322Format, bytes: Uint8Array, challenge: Transaction): Answer {
  try {
    if (format === 'proof-of-funds') return answerIn(Psbt.fromBinary(bytes));
    return { tx: format === 'full' ? Transaction.fromBytes(bytes) : simpleAnswer(bytes, challenge), funds: [] };
  } catch (error) {
    if (!isSatchelError(error) || error.code === 'INVALID_MESSAGE_SIGNATURE') throw error;
    throw malformed(`it does not decode in the ${format} format (${error.message.replace(/\.$/, '')})`, error);
  }
}

/** A finalized PSBT with only what a verifier needs. Xpubs and whatever else signers were shown are not for it to see. */
function forVerifiers(psbt: Psbt): Psbt {
  const inputs = psbt.inputs.map((input) => {
    const { finalScriptSig, finalWitness, spentOutput, previousTx } = input;
    return {
      finalScriptSig,
      finalWitness,
      ...(isSegwit(input, spentOutput!) ? { witnessUtxo: spentOutput } : { previousTx }),
    };
  });
  return Psbt.fromTransaction(psbt.unsignedTx).update({ inputs });
}

export function encodeAnswer(format: Bip322Format, finalized: Psbt): string {
  const { tx } = answerIn(finalized);
  const bytes =
    format === 'simple'
      ? new ByteWriter().stack(tx.inputs[0]!.witness).finish()
      : (format === 'full' ? tx : forVerifiers(finalized)).toBytes();
  return PREFIXES[format] + base64.encode(bytes);
}
