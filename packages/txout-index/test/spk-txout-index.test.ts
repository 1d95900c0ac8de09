import { Block, bytesToHex } from '@satchel/primitives';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, runs, vectorBytes, vectorJson } from '../../../test/support/needs.ts';
import { SpkTxOutIndex } from '../src/index.ts';
import { hashScript } from '../src/script-table.ts';
import { paying, STRANGER } from './support.ts';

const script = (number) => Uint8Array.of(4, number >>> 24, number >>> 16, number >>> 8, number);

function indexOf(...numbers) {
  const index = new SpkTxOutIndex();
  for (const number of numbers) index.insertScript(number, script(number));
  return index;
}

test('looks up in both directions, and keeps the first script of an index and the first index of a script', () => {
  const index = indexOf(7);
  expect([index.insertScript(7, script(8)), index.insertScript(8, script(7))]).toEqual([false, false]);
  expect([index.scriptAt(7), index.scriptAt(8)]).toEqual([script(7), undefined]);
  expect([index.indexOf(script(7)), index.indexOf(script(8))]).toEqual([7, undefined]);
});

test('a caller who reuses its arrays changes nothing', () => {
  const index = new SpkTxOutIndex();
  const [key, bytes] = [['a', 1], script(1)];
  index.insertScript(key, bytes);
  key[1] = 2;
  bytes.fill(0);
  index.scriptAt(['a', 1]).fill(0);
  expect(index.indexOf(script(1))).toEqual(['a', 1]);
});

test('ranges follow the order of the indexes, tuples item by item', () => {
  const index = new SpkTxOutIndex();
  const keys = [['b', 1], ['a', 10], 10, ['a', 9], '10', ['a'], 9];
  for (const [position, key] of keys.entries()) index.insertScript(key, script(position));
  index.scanTx(paying([script(0), script(1), script(1), script(3)]));
  expect(index.indexes()).toEqual([9, 10, '10', ['a'], ['a', 9], ['a', 10], ['b', 1]]);
  expect(index.outputsInRange(['a', 0], ['a', 10]).map((output) => output.vout)).toEqual([3, 1, 2]);
  expect(index.unused(10, ['b', 1])).toEqual([10, '10', ['a']]);
});

test('a mark can be undone, and a payment cannot', () => {
  const index = indexOf(1, 2, 3);
  expect([index.markUsed(1), index.markUsed(1), index.markUsed(2), index.markUsed(4)]).toEqual([
    true,
    false,
    true,
    false,
  ]);
  expect(index.unused()).toEqual([3]);
  index.scanTx(paying([script(2)]));
  expect([1, 2, 3].map((number) => index.unmarkUsed(number))).toEqual([true, false, false]);
  expect([1, 2, 3, 4].map((number) => index.isUsed(number))).toEqual([false, true, false, false]);
});

test('sent, received, net value and relevance', () => {
  const index = indexOf(1, 2);
  const funding = paying([STRANGER, STRANGER, script(1)]);
  const spend = paying([script(2), STRANGER], [`${funding.txid}:2`, `${funding.txid}:0`]);
  const sweep = paying([STRANGER], [`${funding.txid}:2`]);
  expect([index.isRelevant(funding), index.isRelevant(sweep)]).toEqual([true, false]);
  index.scanTx(funding);
  expect(index.sentAndReceived(spend)).toEqual({ sent: 3000n, received: 1000n });
  expect([funding, spend, sweep].map((tx) => index.netValue(tx))).toEqual([3000n, -2000n, -3000n]);
  expect([index.paysUs(sweep), index.isRelevant(sweep)]).toEqual([false, true]);
  expect(index.isRelevant(paying([STRANGER], [`${funding.txid}:1`]))).toBe(false);
});

test('scripts whose hashes collide stay apart', () => {
  const seen = new Map();
  const scattered = (number) => Uint8Array.of(...script(Math.imul(number, 0x9e3779b1)), ...script(number));
  let next = 0;
  for (; !seen.has(hashScript(scattered(next), 0, 10)); next++) seen.set(hashScript(scattered(next), 0, 10), next);
  const pair = [scattered(next), scattered(seen.get(hashScript(scattered(next), 0, 10)))];
  const index = new SpkTxOutIndex();
  const tx = paying(pair);
  index.scanTx(tx);
  index.insertScript('first', pair[0]);
  expect([index.ownedOutputs(tx.txid).length, index.paysUs(paying([pair[1]]))]).toEqual([1, false]);
  index.insertScript('second', pair[1]);
  expect(index.ownedOutputs(tx.txid).map((output) => output.index)).toEqual(['first', 'second']);
  expect(pair.map((bytes) => index.indexOf(bytes))).toEqual(['first', 'second']);
});

describe('a lone output', () => {
  const tx = paying([script(1), STRANGER]);

  test('is the same object once its transaction is scanned', () => {
    const index = indexOf(1);
    const lone = index.scanTxOut(`${tx.txid.toUpperCase()}:0`, tx.outputs[0]);
    expect(lone).toEqual({ txid: tx.txid, vout: 0, amount: 1000n, script: script(1), index: 1 });
    expect(index.scanTx(tx)).toHaveLength(1);
    expect(index.ownedOutputs(tx.txid.toUpperCase())[0]).toBe(lone);
  });

  test('gives way to its transaction if it lied, in every order', () => {
    const steps = [
      (index) => index.insertScript(1, script(1)),
      (index) => index.scanTx(tx),
      ...[0, 1, 2].map((vout) => (index) => index.scanTxOut(`${tx.txid}:${vout}`, { amount: 5n, script: script(1) })),
    ];
    fc.assert(
      fc.property(fc.shuffledSubarray(steps, { minLength: steps.length }), (order) => {
        const index = new SpkTxOutIndex();
        for (const step of order) step(index);
        expect(index.outputsInRange()).toMatchObject([{ vout: 0, amount: 1000n }]);
        expect(index.ownedOutputs(tx.txid)).toEqual(index.outputsInRange());
      }),
    );
  });
});

test('any order of insertions and scans, with repeats, equals a plain filter', () => {
  const number = fc.nat(12);
  const txs = fc.array(fc.array(number, { minLength: 1, maxLength: 30, size: 'max' }), { minLength: 1, maxLength: 5 });
  const steps = fc.array(fc.tuple(fc.nat(2), number, number), { maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(txs, steps, (payees, steps) => {
      const made = payees.map((numbers) => paying(numbers.map(script)));
      const index = new SpkTxOutIndex();
      const [inserted, scanned] = [new Set(), new Map()];
      for (const [kind, pick, output] of steps) {
        const [tx, numbers] = [made[pick % made.length], payees[pick % made.length]];
        const vouts = [[], [...numbers.keys()], [output % numbers.length]][kind];
        if (kind === 0) expect(index.insertScript(pick, script(pick))).toBe(inserted.size < inserted.add(pick).size);
        else if (kind === 1) index.scanTx(tx);
        else index.scanTxOut(`${tx.txid}:${vouts[0]}`, tx.outputs[vouts[0]]);
        for (const vout of vouts) {
          scanned.set(`${tx.txid}:${vout}`, { txid: tx.txid, vout, ...tx.outputs[vout], index: numbers[vout] });
        }
      }
      const expected = [...scanned.values()].filter((output) => inserted.has(output.index));
      expected.sort((a, b) => a.index - b.index || a.txid.localeCompare(b.txid) || a.vout - b.vout);
      expect(index.outputsInRange()).toEqual(expected);
      for (const [outpoint, output] of scanned) {
        expect(index.ownedOutput(outpoint)?.index).toBe(inserted.has(output.index) ? output.index : undefined);
      }
    }),
    { numRuns: runs(100, 3000) },
  );
});

test.each([
  ['an object for an index', (index) => index.insertScript({}, script(1))],
  ['NaN for an index', (index) => index.isUsed(Number.NaN)],
  ['a bad end of a range', (index) => index.unused(0, null)],
  ['hex for a script', (index) => index.insertScript(1, '51')],
  ['hex for a transaction', (index) => index.scanTx(paying([STRANGER]).toHex())],
  ['no transaction', (index) => index.netValue()],
  ['a bad outpoint', (index) => index.ownedOutput('ab:0')],
  ['a bad txid', (index) => index.ownedOutputs(5)],
])('refuses %s', (_name, call) => {
  expect(thrownBy(() => call(indexOf(1))).code).toBe('INVALID_ARGUMENT');
});

describeVectors('mainnet blocks', () => {
  test('scripts inserted after a block was scanned find its published number of taproot outputs', () => {
    for (const { file, taprootOutputs } of vectorJson('chain/blocks/index.json')) {
      const { transactions } = Block.fromBytes(vectorBytes(`chain/blocks/${file}`));
      const index = new SpkTxOutIndex();
      for (const tx of transactions) index.scanTx(tx);
      const isTaproot = ({ script }) => script.length === 34 && script[0] === 0x51 && script[1] === 32;
      const outputs = transactions.flatMap((tx) => tx.outputs).filter(isTaproot);
      for (const { script } of outputs) index.insertScript(bytesToHex(script), script);
      const total = (list) => list.reduce((sum, { amount }) => sum + amount, 0n);
      expect([index.outputsInRange().length, total(index.outputsInRange())]).toEqual([taprootOutputs, total(outputs)]);
      expect(transactions.map((tx) => index.paysUs(tx))).toEqual(transactions.map((tx) => tx.outputs.some(isTaproot)));
    }
  });
});
