import { Transaction } from '@satchel/primitives';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { CanonicalView, coinsOf, GraphChangeSet, TxGraph } from '../src/index.ts';
import { blockAt, chainTo, hashOf, makeTx, OURS, ownedIn, scenario } from './support.ts';

const pay = (amount) => [{ amount, script: OURS }];

describe('TxGraph', () => {
  test('finds every conflict and no other while it grows past the size of its txid filter', () => {
    const graph = new TxGraph();
    const spending = (name, coin) => makeTx(name, [`${hashOf(`coin ${coin}`)}:0`], pay(5n));
    const held = Array.from({ length: 600 }, (_, coin) => spending('first', coin));
    const conflicts = (coin) => graph.conflictsOf(spending('second', coin));
    for (const [coin, tx] of held.entries()) {
      expect(conflicts(coin)).toEqual([]);
      graph.insertTx(tx);
      expect([conflicts(coin), conflicts(coin >> 1)]).toEqual([[tx.txid], [held[coin >> 1].txid]]);
    }
  });

  test('returns only news from each change', () => {
    const graph = new TxGraph();
    const tx = makeTx('a', [`${hashOf('x')}:0`], pay(5n));
    const changes = [
      () => graph.insertTx(tx),
      () => graph.insertTxOut(`${hashOf('x')}:0`, pay(9n)[0]),
      () => graph.insertAnchor(tx.txid, blockAt(1)),
      () => graph.insertAnchor(tx.txid, { ...blockAt(1), time: 77 }),
      () => graph.insertSeenAt(tx.txid, 10),
      () => graph.insertSeenAt(tx.txid, 4),
      () => graph.insertEvictedAt(tx.txid, 12),
    ];
    expect(changes.map((change) => GraphChangeSet.isEmpty(change()))).not.toContain(true);
    expect(changes.map((change) => GraphChangeSet.isEmpty(change()))).not.toContain(false);
    expect(graph.sightingsOf(tx.txid)).toEqual({ firstSeen: 4, lastSeen: 10, lastEvicted: 12 });
    expect(graph.anchorsOf(tx.txid)).toEqual([{ ...blockAt(1), time: 77 }]);
  });

  test('an unsigned copy does not erase a witness, and a signed copy adds one', () => {
    const withWitness = (witness) =>
      Transaction.create({ inputs: [{ outpoint: `${hashOf('x')}:0`, witness }], outputs: pay(5n) });
    const [unsigned, signed] = [withWitness([]), withWitness([Uint8Array.of(1)])];
    for (const copies of [
      [signed, unsigned],
      [unsigned, signed],
    ]) {
      const graph = new TxGraph();
      const merged = GraphChangeSet.mergeAll(copies.map((copy) => graph.insertTx(copy)));
      expect(graph.getTx(signed.txid).toHex()).toBe(signed.toHex());
      expect(merged.txs.get(signed.txid).toHex()).toBe(signed.toHex());
    }
  });

  test('a fee with an unknown previous output is unknown, and names what is missing', () => {
    const graph = new TxGraph();
    const outpoints = [`${hashOf('x')}:0`, `${hashOf('y')}:3`];
    const tx = makeTx('a', outpoints, pay(100n));
    expect(graph.feeOf(tx)).toEqual({ fee: undefined, missing: outpoints });
    graph.insertTxOut(outpoints[0], pay(500n)[0]);
    expect(graph.feeOf(tx)).toEqual({ fee: undefined, missing: [outpoints[1]] });
    graph.insertTxOut(outpoints[1], pay(1n)[0]);
    expect(graph.feeOf(tx)).toEqual({ fee: 401n, missing: [] });
    expect(graph.feeOf(makeTx('b', outpoints, pay(502n))).fee).toBeUndefined();
    expect(graph.feeOf(makeTx('coinbase', [], pay(502n)))).toEqual({ fee: 0n, missing: [] });
  });

  test('walks spends, ancestors, descendants and conflicts', () => {
    const { graph, txs, nameOf } = scenario({
      A: { spends: ['x:0'], pays: [5, 5] },
      B: { spends: ['A:0'], pays: [4] },
      B2: { spends: ['A:0', 'A:1'], pays: [4] },
      C: { spends: ['B:0'], pays: [3] },
    });
    const txid = (name) => txs.get(name).txid;
    expect(graph.spendersOf(`${txid('A')}:0`).map(nameOf)).toEqual(['B', 'B2']);
    expect(graph.ancestorsOf(txid('C')).map(nameOf)).toEqual(['B', 'A']);
    expect(graph.descendantsOf(txid('A')).map(nameOf)).toEqual(['B', 'B2', 'C']);
    expect(graph.conflictsOf(txs.get('B2')).map(nameOf)).toEqual(['B']);
    expect(graph.getTxOut(`${txid('B')}:0`).amount).toBe(4n);
    expect(graph.transactions()).toHaveLength(4);
  });

  test('refuses malformed facts and keeps nothing of them', () => {
    const graph = new TxGraph();
    const calls = [
      () => graph.insertTx('0200'),
      () => graph.insertAnchor('abc', blockAt(1)),
      () => graph.insertAnchor(hashOf('a'), { height: -1, hash: hashOf('b') }),
      () => graph.insertSeenAt(hashOf('a'), 1.5),
      () => graph.insertTxOut(hashOf('a'), pay(1n)[0]),
    ];
    for (const call of calls) expect(thrownBy(call).code).toBe('INVALID_ARGUMENT');
    expect(GraphChangeSet.isEmpty(graph.toChangeSet())).toBe(true);
  });
});

describe('CanonicalView', () => {
  const described = { A: { spends: ['x:0'], pays: [5], block: 2 }, B: { spends: ['y:0'], pays: [7], block: 6 } };

  test('at an earlier tip, later blocks do not confirm', () => {
    const { graph, chain, txs } = scenario(described);
    const { balance } = coinsOf(new CanonicalView(graph, chain, blockAt(5)), ownedIn([...txs.values()]));
    expect(balance).toMatchObject({ confirmed: 5n, untrustedPending: 7n });
  });

  test('a tip that the chain does not know is an error, also when a reorg removes it later', () => {
    const { graph, chain } = scenario(described);
    expect(thrownBy(() => new CanonicalView(graph, chain, blockAt(5, 'stale')))).toMatchObject({
      code: 'UNKNOWN_TIP',
      height: 5,
    });
    const view = new CanonicalView(graph, chain, blockAt(10));
    chain.set(10, undefined);
    expect(thrownBy(() => view.transactions()).code).toBe('UNKNOWN_TIP');
  });

  test('follows a chain that has no change feed', () => {
    const { graph, chain, txs } = scenario(described);
    const view = new CanonicalView(graph, { tip: chain.tip, contains: (block) => chain.contains(block) });
    expect(view.standingOf(txs.get('B').txid).status).toBe('confirmed');
    chain.set(6, hashOf('other'));
    expect(view.standingOf(txs.get('B').txid).status).toBe('pending');
  });

  test('a chain of 30,000 unconfirmed transactions needs no recursion to build, replace or confirm', () => {
    const graph = new TxGraph();
    const view = new CanonicalView(graph, chainTo(1));
    const txs = [];
    for (let at = 0; at < 30_000; at++) {
      txs.push(makeTx('link', [`${txs.at(-1)?.txid ?? hashOf('x')}:0`], pay(5n)));
      graph.insertTx(txs[at]);
      graph.insertSeenAt(txs[at].txid, 1);
      if (view.standingOf(txs[at].txid).status !== 'pending') expect.unreachable();
    }
    expect(view.transactions().at(-1)).toBe(txs.at(-1));

    const rival = makeTx('rival', [`${hashOf('x')}:0`], pay(1n));
    graph.insertTx(rival);
    graph.insertSeenAt(rival.txid, 2);
    expect(view.standingOf(txs.at(-1).txid)).toEqual({ status: 'replaced', replacedBy: rival.txid });

    graph.insertAnchor(txs.at(-1).txid, blockAt(1));
    expect(view.standingOf(txs[0].txid)).toEqual({ status: 'confirmed', height: 1 });
    expect(graph.ancestorsOf(txs.at(-1).txid)).toHaveLength(29_999);
  });

  test('one new transaction asks the chain about its own anchor only', () => {
    const graph = new TxGraph();
    const chain = chainTo(3);
    const confirm = (name) => {
      const tx = makeTx(name, [`${hashOf(name)}:0`], pay(5n));
      graph.insertTx(tx);
      graph.insertAnchor(tx.txid, blockAt(name === 'new' ? 3 : 2));
      return tx;
    };
    for (let at = 0; at < 500; at++) confirm(`old ${at}`);
    const view = new CanonicalView(graph, chain);
    view.transactions();
    const asked = new Set();
    const contains = chain.contains.bind(chain);
    chain.contains = (block) => asked.add(block.height) && contains(block);
    expect(view.standingOf(confirm('new').txid).status).toBe('confirmed');
    expect([...asked]).toEqual([3]);
  });
});
