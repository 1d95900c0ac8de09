import { sha256 } from '@noble/hashes/sha2.js';
import {
  bytesToHex,
  hashToHex,
  hexToBytes,
  SighashCache,
  setCryptoBackend,
  Transaction,
  tapBranchHash,
  tapLeafHash,
  taprootOutputKey,
} from '@satchel/primitives';
import * as bitcoinjs from 'bitcoinjs-lib';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, runs, vectorJson } from '../../../test/support/needs.ts';
import { data, hash, output, transaction } from './arbitraries.ts';

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });

test('all three algorithms agree with bitcoinjs-lib, for every input and hash type', () => {
  // An OP_CODESEPARATOR, and the same byte as pushed data.
  const script = Uint8Array.of(0xab, 2, 0xab, 0xab, 0x4c, 76, ...Array(76).fill(0xab), 0xab, 0xac);
  // bitcoinjs-lib sizes its buffer for a spent script of 34 bytes.
  const taprootOutput = fc
    .tuple(output, hash)
    .map(([{ amount }, key]) => ({ amount, script: Uint8Array.of(0x51, 32, ...key) }));
  const spent = fc.array(taprootOutput, { minLength: 4, maxLength: 4 });
  const annexes = maybe(data.map((rest) => Uint8Array.of(0x50, ...rest)));
  // bitcoinjs-lib refuses to hash for taproot without outputs.
  const paying = transaction.filter((tx) => tx.outputs.length > 0);
  const property = fc.property(paying, spent, maybe(hash), annexes, (tx, outputs, leafHash, annex) => {
    const spentOutputs = outputs.slice(0, tx.inputs.length);
    const [cache, peer] = [new SighashCache(tx, spentOutputs), bitcoinjs.Transaction.fromBuffer(tx.toBytes())];
    const [scripts, amounts] = [spentOutputs.map(({ script }) => script), spentOutputs.map(({ amount }) => amount)];
    for (const [index, amount] of amounts.entries()) {
      for (const type of [0, 1, 2, 3, 0x81, 0x82, 0x83]) {
        const unpaired = (type & 3) === 3 && index >= tx.outputs.length;
        // bitcoinjs-lib gives the number one in the wrong byte order.
        const legacy = unpaired ? Uint8Array.of(1, ...Array(31).fill(0)) : peer.hashForSignature(index, script, type);
        expect(cache.legacy(index, script, type)).toEqual(legacy);
        expect(cache.segwitV0(index, script, amount, type)).toEqual(peer.hashForWitnessV0(index, script, amount, type));
        const taproot = () => cache.taproot(index, type, { leafHash, annex });
        if (unpaired) expect(thrownBy(taproot).code).toBe('INVALID_ARGUMENT');
        else expect(taproot()).toEqual(peer.hashForWitnessV1(index, scripts, amounts, type, leafHash, annex));
      }
    }
  });
  fc.assert(property, { numRuns: runs(25, 1000) });
});

function spending(count) {
  const outputs = Array.from({ length: count }, () => ({ amount: 1n, script: Uint8Array.of(0x51) }));
  return Transaction.create({ inputs: outputs.map((_, at) => ({ outpoint: `${'11'.repeat(32)}:${at}` })), outputs });
}

test('segwit hashing is linear in the inputs', () => {
  let hashed = 0;
  setCryptoBackend({
    sha256: (bytes) => {
      hashed += bytes.length;
      return sha256(bytes);
    },
  });
  onTestFinished(() => setCryptoBackend(undefined));
  const tx = spending(500);
  const cache = new SighashCache(tx, tx.outputs);
  for (let index = 0; index < 500; index++) {
    cache.segwitV0(index, Uint8Array.of(0x51), 1n, 1);
    cache.taproot(index, 0);
  }
  expect(hashed / 500).toBeGreaterThan(300);
  expect(hashed / 500).toBeLessThan(600);
});

test('taproot refuses an unknown spent output, hash type or input', () => {
  const tx = spending(2);
  const cache = new SighashCache(tx, tx.outputs.slice(0, 1));
  expect(cache.taproot(0, 0x81)).toHaveLength(32);
  for (const [index, type] of [
    [0, 0],
    [0, 0x80],
    [0, 4],
    [2, 0x81],
  ]) {
    expect(thrownBy(() => cache.taproot(index, type)).code).toBe('INVALID_ARGUMENT');
  }
});

test('a key off the curve has no output key', () => {
  for (const key of [new Uint8Array(32), new Uint8Array(32).fill(255), Uint8Array.of(1)])
    expect(taprootOutputKey(key)).toBeUndefined();
});

describeVectors('sighash vectors', () => {
  const bip341 = vectorJson('sighash-script/bip341-wallet.json');

  test("Core's legacy sighashes", () => {
    const rows = vectorJson('sighash-script/core-sighash.json').filter((row) => row.length > 1);
    expect(rows).toHaveLength(500);
    for (const [hex, script, index, type, expected] of rows) {
      expect(hashToHex(new SighashCache(Transaction.fromHex(hex)).legacy(index, hexToBytes(script), type))).toBe(
        expected,
      );
    }
  });

  test.each(vectorJson('sighash-script/bip143.json'))(
    'BIP143: $label',
    ({ tx, inputIndex, scriptCode, sats, hashType, sighash }) => {
      const cache = new SighashCache(Transaction.fromHex(tx));
      expect(bytesToHex(cache.segwitV0(inputIndex, hexToBytes(scriptCode), BigInt(sats), hashType))).toBe(sighash);
    },
  );

  test.each(bip341.keyPathSpending)('BIP341 key path', ({ given, inputSpending }) => {
    const spent = given.utxosSpent.map((utxo) => ({
      amount: BigInt(utxo.amountSats),
      script: hexToBytes(utxo.scriptPubKey),
    }));
    const cache = new SighashCache(Transaction.fromHex(given.rawUnsignedTx), spent);
    for (const { given, intermediary } of inputSpending) {
      expect(bytesToHex(cache.taproot(given.txinIndex, given.hashType))).toBe(intermediary.sigHash);
    }
  });

  test.each(bip341.scriptPubKey)('BIP341 output %#', ({ given, intermediary, expected }) => {
    const rootOf = (tree) =>
      Array.isArray(tree)
        ? tapBranchHash(rootOf(tree[0]), rootOf(tree[1]))
        : tapLeafHash(hexToBytes(tree.script), tree.leafVersion);
    const { key, parity } = taprootOutputKey(
      hexToBytes(given.internalPubkey),
      given.scriptTree ? rootOf(given.scriptTree) : undefined,
    );
    expect(bytesToHex(key)).toBe(intermediary.tweakedPubkey);
    for (const block of expected.scriptPathControlBlocks ?? []) expect(hexToBytes(block)[0] & 1).toBe(parity);
  });
});
