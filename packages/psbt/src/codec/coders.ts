import {
  type ByteReader,
  type ByteWriter,
  bytesToHex,
  checkArray,
  checkBytes,
  checkInteger,
  checkTransaction,
  checkTxOut,
  hexToBytes,
  invalidArgument,
  isSatchelError,
  MAX_UINT32,
  readOutput,
  Transaction,
  type TxOut,
  writeOutput,
} from '@satchel/primitives';
import { isStrictDer } from '@satchel/script';
import type { GlobalXpub, KeyDerivation, KeySource, PartialSignature, Preimage } from '../fields.ts';
import type { Coder } from './schema.ts';

const XPUB_SIZE = 78;
const MAX_PATH_LENGTH = 255;

export const copyOf = (reader: ByteReader, length: number = reader.remaining): Uint8Array =>
  reader.bytes(length).slice();

export const bytes = (length?: number): Coder<Uint8Array> => ({
  read: (value) => copyOf(value, length),
  write: (item, value) => value.bytes(checkBytes('A script, key or hash', item, length)),
});

export const uint32 = (min = 0, max: number = MAX_UINT32): Coder<number> => ({
  read(value) {
    const number = value.u32();
    if (number < min || number > max) throw value.invalid(`${number} is not from ${min} to ${max}`);
    return number;
  },
  write: (item, value) => value.u32(checkInteger('A numeric field', item, min, max)),
});

export const uint8: Coder<number> = { read: (value) => value.u8(), write: (item, value) => value.u8(item) };
export const int64: Coder<bigint> = { read: (value) => value.i64(), write: (item, value) => value.i64(item) };

export const compactSize: Coder<number> = {
  read: (value) => value.compactSize(),
  write: (item, value) => value.compactSize(item),
};

export const txOut: Coder<TxOut> = { read: readOutput, write: (item, value) => writeOutput(value, checkTxOut(item)) };

export const witness: Coder<readonly Uint8Array[]> = {
  read: (value) => value.stack().map((item) => item.slice()),
  write: (items, value) =>
    value.stack(checkArray('finalWitness', items).map((item) => checkBytes('A witness item', item))),
};

// Many inputs may spend from one large transaction, and every update reads its input again: without these, each of
// them would copy and hash it anew.
const transactionOfBytes = /* @__PURE__ */ new WeakMap<Uint8Array, Transaction>();
const bytesOfTransaction = /* @__PURE__ */ new WeakMap<Transaction, Uint8Array>();

export const transaction = (form: 'full' | 'stripped'): Coder<Transaction> => ({
  read(value) {
    value.skip(value.remaining);
    const { source } = value;
    try {
      if (form === 'stripped') return Transaction.fromStrippedBytes(source);
      if (!transactionOfBytes.has(source)) transactionOfBytes.set(source, Transaction.fromBytes(source));
      return transactionOfBytes.get(source)!;
    } catch (error) {
      throw isSatchelError(error) ? value.invalid(`n${error.message.slice(1, -1)}`) : error;
    }
  },
  write(tx) {
    if (!bytesOfTransaction.has(checkTransaction('previousTx', tx))) bytesOfTransaction.set(tx, tx.toBytes());
    return bytesOfTransaction.get(tx);
  },
});

/** Checks the form only. A key that is off the curve matches no signature, so it does no harm. */
export function readPublicKey(reader: ByteReader, length: number = reader.remaining): Uint8Array {
  const key = copyOf(reader, length);
  const prefixes = key.length === 33 ? [2, 3] : key.length === 65 ? [4, 6, 7] : [];
  if (!prefixes.includes(key[0]!)) throw reader.invalid(`these ${key.length} bytes are not a public key`);
  return key;
}

export function readKeySource(value: ByteReader): KeySource {
  const fingerprint = bytesToHex(value.bytes(4));
  if (value.remaining > 4 * MAX_PATH_LENGTH) throw value.invalid(`its path has over ${MAX_PATH_LENGTH} steps`);
  return { fingerprint, path: Array.from({ length: Math.floor(value.remaining / 4) }, () => value.u32()) };
}

export function writeKeySource({ fingerprint, path }: KeySource, value: ByteWriter): void {
  if (typeof fingerprint !== 'string' || !/^[0-9a-f]{8}$/i.test(fingerprint)) {
    throw invalidArgument('fingerprint', '8 hex digits', fingerprint);
  }
  value.bytes(hexToBytes(fingerprint));
  for (const step of checkArray('path', path)) value.u32(checkInteger('A step of a path', step, 0, MAX_UINT32));
}

export const derivation: Coder<KeyDerivation> = {
  read: (value, key) => ({ publicKey: readPublicKey(key), ...readKeySource(value) }),
  write(item, value, key) {
    key.bytes(checkBytes('publicKey', item.publicKey));
    writeKeySource(item, value);
  },
};

export const globalXpub: Coder<GlobalXpub> = {
  read(value, key) {
    const head = key.bytes(XPUB_SIZE - 33);
    return { xpub: Uint8Array.of(...head, ...readPublicKey(key, 33)), ...readKeySource(value) };
  },
  write(item, value, key) {
    key.bytes(checkBytes('xpub', item.xpub, XPUB_SIZE));
    writeKeySource(item, value);
  },
};

export const partialSignature: Coder<PartialSignature> = {
  read(value, key) {
    const publicKey = readPublicKey(key);
    const signature = copyOf(value);
    if (!isStrictDer(signature)) throw value.invalid('it is not a DER signature followed by a sighash type');
    return { publicKey, signature };
  },
  write(item, value, key) {
    key.bytes(checkBytes('publicKey', item.publicKey));
    value.bytes(checkBytes('signature', item.signature));
  },
};

/** A preimage that is wrong for its hash is kept, as other software does; the finalizer hashes it before use. */
export const preimage = (hashSize: number): Coder<Preimage> => ({
  read: (value, key) => ({ hash: copyOf(key, hashSize), preimage: copyOf(value) }),
  write(item, value, key) {
    key.bytes(checkBytes('hash', item.hash, hashSize));
    value.bytes(checkBytes('preimage', item.preimage));
  },
});
