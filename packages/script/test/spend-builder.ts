import { secp256k1 as curve, schnorr } from '@noble/curves/secp256k1.js';
import { bytesToNumberBE, numberToBytesBE } from '@noble/curves/utils.js';
import {
  concatBytes,
  hash160,
  p2pkhScript,
  p2shScript,
  SighashCache,
  secp256k1,
  sha256,
  Transaction,
  tapBranchHash,
  tapLeafHash,
  taprootOutputKey,
  tapTweakHash,
  witnessScriptOf,
} from '@satchel/primitives';
import { verifyTransaction } from '../src/index.ts';
import { asm, EMPTY, filled, outcomeOf, withInput } from './support.ts';

// A "lock" is an output script with a way to spend it: { script, unlock(signing) => { scriptSig, witness } }.
// Among its items, a function stands for a signature: it is given the means to sign, and returns the bytes.

export const ORDER = curve.Point.Fn.ORDER;
export const COIN = 100_000n;

function keyPair(byte) {
  const secret = filled(32, byte);
  const key = curve.getPublicKey(secret);
  return { secret, key, x: key.slice(1), long: curve.getPublicKey(secret, false) };
}

export const [A, B, C] = [1, 2, 3].map(keyPair);

/** `change` alters r and s, and `signed` is the script code where that is not the whole script. */
export const ecdsa =
  ({ secret }, { hashType = 1, signed, change = (signature) => signature } = {}) =>
  (hashOf) => {
    const { r, s } = change(curve.Signature.fromBytes(secp256k1().signEcdsa(hashOf(hashType, signed), secret)));
    return Uint8Array.of(...new curve.Signature(r, s).toBytes('der'), hashType);
  };

/** `suffix` replaces the hash type byte, and the other options override what the signature commits to. */
export const bip340 =
  ({ secret }, { hashType = 0, suffix = hashType ? [hashType] : [], ...options } = {}) =>
  (hashOf) =>
    Uint8Array.of(...schnorr.sign(hashOf(hashType, options), secret, filled(32)), ...suffix);

const resolve = (items, hashOf) => items.map((item) => (typeof item === 'function' ? item(hashOf) : item));

export const bare = (script, items = []) => ({
  script,
  unlock: ({ sighashes, index }) => ({
    scriptSig: asm(...resolve(items, (hashType, signed = script) => sighashes.legacy(index, signed, hashType))),
  }),
});

export const sh = (inner) => ({
  script: p2shScript(hash160(inner.script)),
  unlock: (signing) => {
    const { scriptSig = EMPTY, witness } = inner.unlock(signing);
    return { scriptSig: concatBytes(scriptSig, asm(inner.script)), witness };
  },
});

const segwit = (program, script, items) => ({
  script: witnessScriptOf(0, program),
  unlock: ({ sighashes, index, amount = COIN }) => ({
    witness: resolve(items, (hashType, signed = script) => sighashes.segwitV0(index, signed, amount, hashType)),
  }),
});

export const wsh = (script, items = []) => segwit(sha256(script), script, [...items, script]);
export const wpkh = (key, signature) => segwit(hash160(key), p2pkhScript(hash160(key)), [signature, key]);
export const program = (version, bytes, witness = []) => ({
  script: witnessScriptOf(version, bytes),
  unlock: () => ({ witness }),
});

/** The key pair of the taproot output that has this internal key and no scripts. */
export function tweaked({ secret, key, x }) {
  const even = key[0] === 2 ? bytesToNumberBE(secret) : ORDER - bytesToNumberBE(secret);
  return { secret: numberToBytesBE((even + bytesToNumberBE(tapTweakHash(x))) % ORDER, 32), x: taprootOutputKey(x).key };
}

const taproot = (outputKey, items, commitments) => ({
  script: witnessScriptOf(1, outputKey),
  unlock: ({ sighashes, index }) => ({
    witness: resolve(commitments.annex ? [...items, commitments.annex] : items, (hashType, options) =>
      sighashes.taproot(index, hashType, { ...commitments, ...options }),
    ),
  }),
});

export const keyPath = (outputKey, signature, annex) => taproot(outputKey, [signature], { annex });

/** A leaf at some depth under the internal key C. `control` alters the control block. */
export function leaf(script, items = [], { version = 0xc0, depth = 1, annex, control = (bytes) => bytes } = {}) {
  const leafHash = tapLeafHash(script, version);
  const path = Array.from({ length: depth }, (_, at) => sha256(Uint8Array.of(at)));
  const { key, parity } = taprootOutputKey(
    C.x,
    path.reduce((node, sibling) => tapBranchHash(node, sibling), leafHash),
  );
  const block = concatBytes(Uint8Array.of(version | parity), C.x, ...path);
  return taproot(key, [...items, script, control(block)], { leafHash, annex });
}

/** The lock with its scriptSig or witness altered after signing. */
export const tampered = (lock, alter) => ({
  ...lock,
  unlock: (signing) => {
    const parts = lock.unlock(signing);
    return { ...parts, ...alter(parts) };
  },
});

/** The lock, spent in a transaction with this `version`, `lockTime`, `sequence` or `outputCount`. */
export const within = (fields, lock) => ({ ...lock, fields });

/** The first input of every spend, so that the lock under test is never at index 0. */
export const COMPANION = wsh(asm('1'));

/** Spends COMPANION and the lock, from outputs `vout` and `vout + 1` of a transaction. */
export function spendOf(lock, txid = 'ab'.repeat(32), vout = 0) {
  const { version, lockTime, sequence, outputCount = 2 } = lock.fields ?? {};
  const spent = [COMPANION, lock].map(({ script }) => ({ amount: COIN, script }));
  const unsigned = Transaction.create({
    version,
    lockTime,
    inputs: [
      { outpoint: `${txid}:${vout}`, ...COMPANION.unlock({}) },
      { outpoint: `${txid}:${vout + 1}`, sequence },
    ],
    outputs: Array.from({ length: outputCount }, (_, at) => ({
      amount: 80_000n,
      script: witnessScriptOf(0, filled(20, at + 1)),
    })),
  });
  return { spent, tx: withInput(unsigned, 1, lock.unlock({ sighashes: new SighashCache(unsigned, spent), index: 1 })) };
}

export function outcomesOf({ tx, spent }) {
  const [consensus, standard] = ['consensus', 'standard'].map((flags) =>
    outcomeOf(() => verifyTransaction(tx, spent, { flags })),
  );
  return { consensus, standard };
}
