import { secp256k1 as curve } from '@noble/curves/secp256k1.js';
import {
  abbreviate,
  bytesToHex,
  encodeTransaction,
  equalBytes,
  falseOnError,
  hashToHex,
  outpointOf,
  parseOutpoint,
  Sequence,
  Transaction,
  type TxOut,
} from '@satchel/primitives';
import { checkLimit, MAX_INPUTS, MAX_OUTPUTS, type RawMap } from './codec/container.ts';
import {
  type GlobalMap,
  type InputMap,
  schemas,
  V2_GLOBAL,
  V2_INPUT,
  V2_OUTPUT,
  type Version2Fields,
} from './codec/schemas.ts';
import { invalidPsbt, type Place } from './errors.ts';
import type { PsbtInput, PsbtOutput } from './fields.ts';

export type PsbtVersion = 0 | 2;

export interface RawPsbt {
  readonly global: RawMap;
  readonly inputs: readonly RawMap[];
  readonly outputs: readonly RawMap[];
}

/** A PSBT's maps, and what they mean. It exists only once every rule of the format has been checked. */
export interface Contents {
  readonly raw: RawPsbt;
  readonly psbtVersion: PsbtVersion;
  readonly global: GlobalMap;
  readonly inputs: readonly PsbtInput[];
  readonly outputs: readonly PsbtOutput[];
}

/** Each costs a square root to check. */
const MAX_MUSIG_KEYS = 10_000;

function checkVersionFields<Fields>(
  fields: Fields,
  { required, optional }: Version2Fields<Fields>,
  psbtVersion: PsbtVersion,
  place: Place,
): void {
  for (const name of [...required, ...optional]) {
    const isPresent = fields[name] !== undefined;
    if (psbtVersion === 0 && isPresent) throw invalidPsbt(`the field ${name} belongs to version 2`, place);
    if (psbtVersion === 2 && !isPresent && required.includes(name)) {
      throw invalidPsbt(`version 2 needs the field ${name}`, place);
    }
  }
}

function readGlobal(map: RawMap): { global: GlobalMap; psbtVersion: PsbtVersion; inputs: number; outputs: number } {
  const global = schemas().global.read(map, {});
  const { psbtVersion = 0, unsignedTx } = global;
  if (psbtVersion !== 0 && psbtVersion !== 2) throw invalidPsbt(`its version is ${psbtVersion}, not 0 or 2`);
  if (psbtVersion === 0 && !unsignedTx) throw invalidPsbt('it has no unsigned transaction');
  if (psbtVersion === 2 && unsignedTx) throw invalidPsbt('the field unsignedTx belongs to version 0');
  checkVersionFields(global, V2_GLOBAL, psbtVersion, {});
  const inputs = global.inputCount ?? unsignedTx!.inputs.length;
  const outputs = global.outputCount ?? unsignedTx!.outputs.length;
  checkLimit('inputs', inputs, MAX_INPUTS);
  checkLimit('outputs', outputs, MAX_OUTPUTS);
  return { global, psbtVersion, inputs, outputs };
}

/** `seen` keeps one copy of each previous transaction, so that its outputs are decoded once. */
function spentOutputOf(
  { previousTx, witnessUtxo }: InputMap,
  { txid, vout }: { txid: string; vout: number },
  seen: Map<string, Transaction>,
  place: Place,
): TxOut | undefined {
  if (!previousTx) return witnessUtxo;
  if (previousTx.txid !== txid) {
    throw invalidPsbt(`the previous transaction is ${abbreviate(previousTx.txid)}, not ${abbreviate(txid)}`, place);
  }
  if (!seen.has(txid)) seen.set(txid, previousTx);
  const output = seen.get(txid)!.outputs[vout];
  if (!output) throw invalidPsbt(`the previous transaction has no output ${vout}`, place);
  if (witnessUtxo && (witnessUtxo.amount !== output.amount || !equalBytes(witnessUtxo.script, output.script))) {
    throw invalidPsbt(`the witness UTXO differs from output ${vout} of the previous transaction`, place);
  }
  return output;
}

function checkMusigKeys(inputs: readonly PsbtInput[], outputs: readonly PsbtOutput[]): void {
  const keys = new Map<string, Uint8Array>();
  const add = (key: Uint8Array): void => checkLimit('MuSig2 keys', keys.set(bytesToHex(key), key).size, MAX_MUSIG_KEYS);
  for (const { aggregateKey, participantKeys } of [...inputs, ...outputs].flatMap((map) => map.musigParticipants)) {
    [aggregateKey, ...participantKeys].forEach(add);
  }
  for (const { musigNonces, musigPartialSignatures } of inputs) {
    for (const { aggregateKey, participantKey } of [...musigNonces, ...musigPartialSignatures]) {
      [aggregateKey, participantKey].forEach(add);
    }
  }
  for (const [hex, key] of keys) {
    const isOnCurve = falseOnError(() => Boolean(curve.Point.fromBytes(key)));
    if (!isOnCurve) throw invalidPsbt(`the MuSig2 key ${abbreviate(hex)} is not on the curve`);
  }
}

/** Checks the maps of a PSBT, the global one first. What is unchanged since `before` is not read again. */
export function readContents(maps: readonly RawMap[], before?: Contents): Contents {
  const { global, psbtVersion, ...count } = readGlobal(maps[0]!);
  if (maps.length !== 1 + count.inputs + count.outputs) {
    throw invalidPsbt(`it has ${maps.length - 1} maps for ${count.inputs} inputs and ${count.outputs} outputs`);
  }
  const raw = { global: maps[0]!, inputs: maps.slice(1, 1 + count.inputs), outputs: maps.slice(1 + count.inputs) };
  const seen = new Map<string, Transaction>();

  const inputs = raw.inputs.map((map, input): PsbtInput => {
    if (map === before?.raw.inputs[input]) return before.inputs[input]!;
    const all = schemas().input.read(map, { input });
    checkVersionFields(all, V2_INPUT, psbtVersion, { input });
    const { previousTxid, vout, sequence = Sequence.FINAL, ...fields } = all;
    const txIn = global.unsignedTx?.inputs[input];
    if (txIn?.scriptSig.length) throw invalidPsbt('the unsigned transaction has a scriptSig', { input });
    const spends = txIn ?? { txid: hashToHex(previousTxid!), vout: vout!, sequence };
    const spentOutput = spentOutputOf(all, spends, seen, { input });
    return Object.freeze({
      outpoint: outpointOf(spends.txid, spends.vout),
      sequence: spends.sequence,
      spentOutput,
      ...fields,
    });
  });

  const outputs = raw.outputs.map((map, output): PsbtOutput => {
    if (map === before?.raw.outputs[output]) return before.outputs[output]!;
    const fields = schemas().output.read(map, { output });
    checkVersionFields(fields, V2_OUTPUT, psbtVersion, { output });
    return Object.freeze({ ...global.unsignedTx?.outputs[output], ...fields } as PsbtOutput);
  });

  checkMusigKeys(inputs, outputs);
  return { raw, psbtVersion, global, inputs: Object.freeze(inputs), outputs: Object.freeze(outputs) };
}

export function mapsOf({ global, inputs, outputs }: RawPsbt): RawMap[] {
  return [global, ...inputs, ...outputs];
}

/** BIP370: the latest lock of the kind that every input with a requirement accepts, a height if both would do. */
export function lockTimeOf({ global, inputs }: Contents): number {
  const locked = inputs.filter((input) => (input.requiredHeightLock ?? input.requiredTimeLock) !== undefined);
  if (locked.length === 0) return global.unsignedTx?.lockTime ?? global.fallbackLockTime ?? 0;
  for (const kind of ['requiredHeightLock', 'requiredTimeLock'] as const) {
    if (locked.every((input) => input[kind])) return locked.reduce((most, input) => Math.max(most, input[kind]!), 0);
  }
  throw invalidPsbt('one input requires a lock time by height and another by time');
}

export function unsignedTxOf(contents: Contents): Transaction {
  const { global, inputs, outputs } = contents;
  if (global.unsignedTx) return global.unsignedTx;
  const unsigned = { scriptSig: new Uint8Array(), witness: [] };
  return Transaction.fromStrippedBytes(
    encodeTransaction({
      version: global.txVersion!,
      inputs: inputs.map(({ outpoint, sequence }) => ({ outpoint, sequence, ...parseOutpoint(outpoint), ...unsigned })),
      outputs,
      lockTime: lockTimeOf(contents),
    }),
  );
}
