import { describe, expect, test } from 'vitest';
import { scenario } from './support.ts';

const A = { spends: ['x:0'], pays: [10_000], block: 1 };

const SCENARIOS = {
  'a payment replaced by one that pays us nothing leaves the balance': {
    txs: { P: { spends: ['x:0'], pays: [5000], seen: 1 }, R: { spends: ['x:0'], pays: [-4900], seen: 2 } },
    counting: ['R'],
    coins: [],
    balance: {},
  },
  "a stranger's payment is untrusted, and moving our own confirmed coins is trusted": {
    txs: { A, S: { spends: ['y:0'], pays: [700], seen: 1 }, M: { spends: ['A:0'], pays: [9000], seen: 1 } },
    counting: ['A', 'M', 'S'],
    coins: ['M:0', 'S:0'],
    balance: { trustedPending: 9000, untrustedPending: 700 },
  },
  "our spend of a stranger's unconfirmed payment is untrusted, however far down": {
    txs: {
      S: { spends: ['y:0'], pays: [700], seen: 1 },
      M: { spends: ['S:0'], pays: [600], seen: 2 },
      N: { spends: ['M:0'], pays: [500], seen: 3 },
    },
    counting: ['M', 'N', 'S'],
    coins: ['N:0'],
    balance: { untrustedPending: 500 },
  },
  "one stranger's input makes a joint transaction untrusted": {
    txs: { A, J: { spends: ['A:0', 'y:0'], pays: [15_000], seen: 1 } },
    counting: ['A', 'J'],
    coins: ['J:0'],
    balance: { untrustedPending: 15_000 },
  },
  'a coinbase from a stale block counts nowhere, nor do its descendants': {
    txs: { C: { pays: [5000], staleBlock: 3, seen: 1 }, D: { spends: ['C:0'], pays: [4000], seen: 2 } },
    counting: [],
    coins: [],
    balance: {},
  },
  'several coinbases do not conflict': {
    txs: { C1: { pays: [5000], block: 1 }, C2: { pays: [5000], block: 2 }, C3: { pays: [5000], block: 3 } },
    counting: ['C1', 'C2', 'C3'],
    coins: ['C1:0', 'C2:0', 'C3:0'],
    balance: { immature: 15_000 },
  },
  'a coinbase is immature 98 blocks on and mature 99 blocks on': {
    txs: { C1: { pays: [1], block: 1 }, C2: { pays: [20], block: 2 } },
    tip: 100,
    counting: ['C1', 'C2'],
    coins: ['C1:0', 'C2:0'],
    balance: { confirmed: 1, immature: 20 },
  },
  "a child's later sighting wins the conflict for its parent": {
    txs: {
      A,
      B: { spends: ['A:0'], pays: [9000], seen: 1 },
      B2: { spends: ['A:0'], pays: [8000], seen: 2 },
      C: { spends: ['B:0'], pays: [7000], seen: 3 },
    },
    counting: ['A', 'B', 'C'],
    coins: ['C:0'],
    balance: { trustedPending: 7000 },
  },
  'a confirmed rival beats any sighting': {
    txs: {
      A,
      B: { spends: ['A:0'], pays: [9000], seen: 8 },
      C: { spends: ['B:0'], pays: [7000], seen: 9 },
      B2: { spends: ['A:0'], pays: [8000], block: 2 },
    },
    counting: ['A', 'B2'],
    coins: ['B2:0'],
    balance: { confirmed: 8000 },
  },
  'a spend of two conflicting parents never counts': {
    txs: {
      A,
      B: { spends: ['A:0'], pays: [9000], seen: 1 },
      B2: { spends: ['A:0'], pays: [8000], seen: 2 },
      C: { spends: ['B:0', 'B2:0'], pays: [16_000], seen: 3 },
      D: { spends: ['C:0'], pays: [15_000], seen: 4 },
    },
    counting: ['A', 'B2'],
    coins: ['B2:0'],
    balance: { trustedPending: 8000 },
  },
  'a transaction with no anchor and no sighting leaves the balance alone': {
    txs: { A, B: { spends: ['A:0'], pays: [9000] } },
    counting: ['A'],
    coins: ['A:0'],
    balance: { confirmed: 10_000 },
  },
  'an evicted send frees its input and loses its change, and takes its earlier child along': {
    txs: {
      A,
      B: { spends: ['A:0'], pays: [-3000, 6000], seen: 1, evicted: 5 },
      C: { spends: ['B:1'], pays: [5000], seen: 2 },
    },
    counting: ['A'],
    coins: ['A:0'],
    balance: { confirmed: 10_000 },
  },
  'a sighting after the eviction restores a send': {
    txs: { A, B: { spends: ['A:0'], pays: [-3000, 6000], seen: 6, evicted: 5 } },
    counting: ['A', 'B'],
    coins: ['B:1'],
    balance: { trustedPending: 6000 },
  },
  'a transaction from a stale block is pending, unless a rival was seen': {
    txs: {
      P: { spends: ['x:0'], pays: [100], staleBlock: 2 },
      Q: { spends: ['y:0'], pays: [200], staleBlock: 2 },
      R: { spends: ['y:0'], pays: [-200], seen: 1 },
    },
    counting: ['P', 'R'],
    coins: ['P:0'],
    balance: { untrustedPending: 100 },
  },
  'the parent of a confirmed transaction is confirmed, and beats its rival': {
    txs: {
      P: { spends: ['x:0'], pays: [100, 200] },
      C: { spends: ['P:0'], pays: [-90], block: 4 },
      R: { spends: ['x:0'], pays: [999], seen: 9 },
    },
    counting: ['C', 'P'],
    coins: ['P:1'],
    balance: { confirmed: 200 },
  },
  'two conflicting transactions that a source calls confirmed never both count': {
    txs: { P: { spends: ['x:0'], pays: [100], block: 2 }, Q: { spends: ['x:0'], pays: [200], block: 3 } },
    counting: ['P'],
    coins: ['P:0'],
    balance: { confirmed: 100 },
  },
};

describe.each([
  ['in order', (facts) => facts],
  ['in reverse', (facts) => facts.toReversed()],
])('with facts arriving %s', (_, order) => {
  test.each(Object.entries(SCENARIOS))('%s', (_name, { txs, tip, ...expected }) => {
    const { counting, coins, balance } = scenario(txs, { tip, order });
    expect({ counting, coins, balance }).toEqual(expected);
  });
});

test('equal sightings give one winner whatever the order of insertion', () => {
  const txs = { A, B: { spends: ['A:0'], pays: [9000], seen: 5 }, B2: { spends: ['A:0'], pays: [8000], seen: 5 } };
  const forwards = scenario(txs).counting;
  expect(forwards).toHaveLength(2);
  expect(scenario(txs, { order: (facts) => facts.toReversed() }).counting).toEqual(forwards);
});

test('a standing tells a replaced transaction and its descendants from a dropped one', () => {
  const { view, txs } = scenario({
    A,
    B: { spends: ['A:0'], pays: [9000], seen: 1 },
    C: { spends: ['B:0'], pays: [8000], seen: 1 },
    R: { spends: ['A:0'], pays: [7000], seen: 2 },
    E: { spends: ['y:0'], pays: [1], seen: 1, evicted: 1 },
  });
  const standing = (name) => view.standingOf(txs.get(name).txid);
  expect(standing('A')).toMatchObject({ status: 'confirmed', height: 1 });
  expect(standing('R')).toEqual({ status: 'pending' });
  expect(standing('C')).toEqual({ status: 'replaced', replacedBy: txs.get('R').txid });
  expect(standing('E')).toEqual({ status: 'dropped' });
  expect(view.spenderOf(`${txs.get('A').txid}:0`)).toBe(txs.get('R').txid);
  expect(view.standingOf('00'.repeat(32))).toBeUndefined();
});
