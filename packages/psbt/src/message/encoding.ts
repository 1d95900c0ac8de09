import {
  ByteReader,
  ByteWriter,
  equalBytes,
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
import { malformed, mismatch } from './errors.ts';

export type Bip322Format = 'simple' | 'full' | 'proof-of-funds';

const PREFIXES: Record<Bip322Format, string> = { simple: 'smp', full: 'ful', 'proof-of-funds': 'pof' };

/** The global PSBT field by which a device knows to show a message rather than a payment. */
export const SIGNED_MESSAGE_FIELD = 0x09;

export function messageIn(psbt: Psbt): Uint8Array | undefined {
  return psbt.unknown.find(({ key }) => equalBytes(key, Uint8Array.of(SIGNED_MESSAGE_FIELD)))?.value;
}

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

function decodes(read: () => unknown): boolean {
  try {
    read();
    return true;
  } catch (error) {
    if (!isSatchelError(error)) throw error;
    return false;
  }
}

/** The format of a signature with no prefix. Drafts of BIP322 had none, but only simple may still go without. */
export function unprefixedFormat(bytes: Uint8Array): Bip322Format {
  if (decodes(() => readWitness(bytes))) return 'simple';
  const lacksPrefix = (format: Bip322Format): Error =>
    malformed(`it has the ${format} format without the prefix ${PREFIXES[format]}, which BIP322 requires`);
  if (decodes(() => Transaction.fromBytes(bytes))) throw lacksPrefix('full');
  if (decodes(() => Psbt.fromBinary(bytes))) throw lacksPrefix('proof-of-funds');
  return 'simple';
}

function readWitness(bytes: Uint8Array): Uint8Array[] {
  const reader = new ByteReader(bytes, (reason) => malformed(`as a witness, ${reason}`));
  const witness = reader.stack();
  reader.expectEnd();
  return witness;
}

function simpleAnswer(bytes: Uint8Array, challenge: Transaction): Transaction {
  const input = { outpoint: outpointOf(challenge.txid, 0), sequence: 0, witness: readWitness(bytes) };
  if (!witnessProgramOf(challenge.outputs[0]!.script)) {
    throw mismatch('it has the simple format, which is only for native segwit addresses; ask for the full format');
  }
  return Transaction.create({ version: 0, inputs: [input], outputs: [answerOutput()] });
}

/** No signature covers these two fields, yet whoever opens a verified PSBT would believe them. */
function proofAnswer(psbt: Psbt, challenge: Transaction, message: Uint8Array): Answer {
  if (!equalBytes(messageIn(psbt) ?? message, message)) throw mismatch('its PSBT names another message');
  const spent = psbt.inputs[0]?.spentOutput;
  if (!spent && psbt.inputs.length > 1) throw malformed('input 0 lacks the output or transaction that it spends');
  if (spent && !isSameOutput(spent, challenge.outputs[0]!)) {
    throw mismatch('input 0 claims to spend another address or an amount');
  }
  return answerIn(psbt);
}

export function decodeAnswer(
  format: Bip322Format,
  bytes: Uint8Array,
  challenge: Transaction,
  message: Uint8Array,
): Answer {
  try {
    if (format === 'proof-of-funds') return proofAnswer(Psbt.fromBinary(bytes), challenge, message);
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
