import { hash256, sha256, taggedHash } from './crypto/hash.ts';
import { ByteWriter } from './encoding/byte-writer.ts';
import { checkInteger, invalidArgument, MAX_UINT32 } from './errors/arguments.ts';
import type { Transaction } from './transaction.ts';
import { type TxIn, type TxOut, writeOutpoint, writeOutput } from './tx-encoding.ts';

export const SIGHASH_DEFAULT = 0x00;
export const SIGHASH_ALL = 0x01;
export const SIGHASH_NONE = 0x02;
export const SIGHASH_SINGLE = 0x03;
export const SIGHASH_ANYONECANPAY = 0x80;

const OP_CODESEPARATOR = 0xab;
const OP_PUSHDATA1 = 0x4c;
const OP_PUSHDATA4 = 0x4e;
const EMPTY = /* @__PURE__ */ new Uint8Array();
const ZERO_HASH = /* @__PURE__ */ new Uint8Array(32);

export interface TaprootSighashOptions {
  /** Given for a script-path spend. */
  readonly leafHash?: Uint8Array | undefined;
  /** The position, in opcodes, of the last executed OP_CODESEPARATOR. */
  readonly codeSeparator?: number | undefined;
  /** With its 0x50 prefix. */
  readonly annex?: Uint8Array | undefined;
}

type SharedHash = 'outpoints' | 'sequences' | 'outputs' | 'amounts' | 'scripts';

export function isTaprootHashType(hashType: number): boolean {
  return (hashType >= 0 && hashType <= 3) || (hashType >= 0x81 && hashType <= 0x83);
}

/** Drops each OP_CODESEPARATOR that is an opcode rather than pushed data. */
function withoutCodeSeparators(script: Uint8Array): Uint8Array {
  if (!script.includes(OP_CODESEPARATOR)) return script;
  const kept = new ByteWriter(script.length);
  for (let at = 0, end = 0; at < script.length; at = end) {
    const opcode = script[at]!;
    end = at + 1 + (opcode < OP_PUSHDATA1 ? opcode : 0);
    if (opcode >= OP_PUSHDATA1 && opcode <= OP_PUSHDATA4) {
      const width = 2 ** (opcode - OP_PUSHDATA1);
      end += width + script.subarray(end, end + width).reduceRight((length, byte) => length * 256 + byte, 0);
    }
    if (opcode !== OP_CODESEPARATOR) kept.bytes(script.subarray(at, end));
  }
  return kept.finish();
}

/** The signature hashes of one transaction. What its inputs share is hashed once, so signing is linear for segwit. */
export class SighashCache {
  readonly tx: Transaction;
  readonly #spentOutputs: readonly (TxOut | undefined)[];
  readonly #shared = new Map<SharedHash, Uint8Array>();
  readonly #sharedTwice = new Map<SharedHash, Uint8Array>();
  #outpoints: Uint8Array[] | undefined;

  /** `spentOutputs` are in input order, and only taproot needs them. */
  constructor(tx: Transaction, spentOutputs: readonly (TxOut | undefined)[] = []) {
    this.tx = tx;
    this.#spentOutputs = spentOutputs;
  }

  /** The original algorithm. Removing signatures from `scriptCode` is the caller's part. */
  legacy(index: number, scriptCode: Uint8Array, hashType: number): Uint8Array {
    this.#input(index);
    const { version, inputs, outputs, lockTime } = this.tx;
    const base = hashType & 0x1f;
    // A consensus quirk: with no output to pair with, the hash is the number one.
    if (base === SIGHASH_SINGLE && index >= outputs.length) return ZERO_HASH.map((_, at) => (at === 0 ? 1 : 0));

    const signsAllOutputs = base !== SIGHASH_NONE && base !== SIGHASH_SINGLE;
    const signedInputs = hashType & SIGHASH_ANYONECANPAY ? [index] : inputs.map((_, at) => at);
    const writer = new ByteWriter(this.tx.strippedSize + scriptCode.length + 16);
    writer.u32(version).compactSize(signedInputs.length);
    for (const at of signedInputs) {
      writer.bytes(this.#outpoint(at)).varBytes(at === index ? withoutCodeSeparators(scriptCode) : EMPTY);
      writer.u32(at === index || signsAllOutputs ? inputs[at]!.sequence : 0);
    }
    const signedOutputs = signsAllOutputs ? outputs.length : base === SIGHASH_SINGLE ? index + 1 : 0;
    writer.compactSize(signedOutputs);
    for (let at = 0; at < signedOutputs; at++) {
      writeOutput(writer, signsAllOutputs || at === index ? outputs[at]! : { amount: -1n, script: EMPTY });
    }
    return hash256(writer.u32(lockTime).u32(hashType).finish());
  }

  /** BIP143. `scriptCode` has no length prefix. */
  segwitV0(index: number, scriptCode: Uint8Array, amount: bigint, hashType: number): Uint8Array {
    const { sequence } = this.#input(index);
    const base = hashType & 0x1f;
    const signsAllInputs = !(hashType & SIGHASH_ANYONECANPAY);
    const signsAllOutputs = base !== SIGHASH_NONE && base !== SIGHASH_SINGLE;
    const paired = base === SIGHASH_SINGLE ? this.tx.outputs[index] : undefined;
    const pairedHash = paired ? hash256(writeOutput(new ByteWriter(), paired).finish()) : ZERO_HASH;
    const writer = new ByteWriter()
      .u32(this.tx.version)
      .bytes(signsAllInputs ? this.#hashTwice('outpoints') : ZERO_HASH)
      .bytes(signsAllInputs && signsAllOutputs ? this.#hashTwice('sequences') : ZERO_HASH)
      .bytes(this.#outpoint(index))
      .varBytes(scriptCode)
      .i64(amount)
      .u32(sequence)
      .bytes(signsAllOutputs ? this.#hashTwice('outputs') : pairedHash);
    return hash256(writer.u32(this.tx.lockTime).u32(hashType).finish());
  }

  /** BIP341, with BIP342's extension for a script path. */
  taproot(index: number, hashType: number, options: TaprootSighashOptions = {}): Uint8Array {
    const { sequence } = this.#input(index);
    if (!isTaprootHashType(hashType)) throw invalidArgument('hashType', 'one that taproot defines', hashType);
    const { leafHash, annex, codeSeparator = MAX_UINT32 } = options;
    const base = hashType & 3;
    const signsAllInputs = !(hashType & SIGHASH_ANYONECANPAY);
    const epoch = 0;
    const writer = new ByteWriter().u8(epoch).u8(hashType).u32(this.tx.version).u32(this.tx.lockTime);
    if (signsAllInputs) {
      for (const part of ['outpoints', 'amounts', 'scripts', 'sequences'] as const) writer.bytes(this.#hash(part));
    }
    if (base !== SIGHASH_NONE && base !== SIGHASH_SINGLE) writer.bytes(this.#hash('outputs'));
    writer.u8((leafHash ? 2 : 0) | (annex ? 1 : 0));
    if (signsAllInputs) writer.u32(index);
    else writeOutput(writer.bytes(this.#outpoint(index)), this.#spentOutput(index)).u32(sequence);
    if (annex) writer.bytes(sha256(new ByteWriter().varBytes(annex).finish()));
    if (base === SIGHASH_SINGLE) {
      const paired = this.tx.outputs[index];
      if (!paired) throw invalidArgument('An input signed with SIGHASH_SINGLE', 'at the index of an output', index);
      writer.bytes(sha256(writeOutput(new ByteWriter(), paired).finish()));
    }
    const keyVersion = 0;
    if (leafHash) writer.bytes(leafHash).u8(keyVersion).u32(codeSeparator);
    return taggedHash('TapSighash', writer.finish());
  }

  #input(index: number): TxIn {
    return this.tx.inputs[checkInteger('The input index', index, 0, this.tx.inputs.length - 1)]!;
  }

  #outpoint(index: number): Uint8Array {
    this.#outpoints ??= this.tx.inputs.map((input) => writeOutpoint(new ByteWriter(36), input).finish());
    return this.#outpoints[index]!;
  }

  #spentOutput(index: number): TxOut {
    const output = this.#spentOutputs[index];
    if (!output) throw invalidArgument(`The output spent by input ${index}`, 'known for a taproot signature', output);
    return output;
  }

  #hash(part: SharedHash): Uint8Array {
    let hash = this.#shared.get(part);
    if (!hash) {
      const writer = new ByteWriter();
      const items = part === 'outputs' ? this.tx.outputs : this.tx.inputs;
      for (let at = 0; at < items.length; at++) this.#writeShared(writer, part, at);
      hash = sha256(writer.finish());
      this.#shared.set(part, hash);
    }
    return hash;
  }

  #writeShared(writer: ByteWriter, part: SharedHash, at: number): void {
    if (part === 'outputs') writeOutput(writer, this.tx.outputs[at]!);
    else if (part === 'outpoints') writer.bytes(this.#outpoint(at));
    else if (part === 'sequences') writer.u32(this.tx.inputs[at]!.sequence);
    else if (part === 'amounts') writer.i64(this.#spentOutput(at).amount);
    else writer.varBytes(this.#spentOutput(at).script);
  }

  #hashTwice(part: SharedHash): Uint8Array {
    if (!this.#sharedTwice.has(part)) this.#sharedTwice.set(part, sha256(this.#hash(part)));
    return this.#sharedTwice.get(part)!;
  }
}
