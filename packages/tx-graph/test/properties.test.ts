import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../../../test/support/needs.ts';
import { CanonicalView, CoinSet, GraphChangeSet, stateOf, TxGraph } from '../src/index.ts';
import { referenceCoins, referenceView } from './reference.ts';
import { blockAt, hashOf, MapChain, makeTx, OURS, ownedIn, THEIRS } from './support.ts';

const TX_COUNT = 9;
const HEIGHTS = [1, 2, 3, 100, 101];

/** Few outputs and many spenders, so that conflicts are common. */
const anyTxs = fc
  .array(
    fc.record({
      spends: fc.array(fc.tuple(fc.nat(20), fc.nat(1)), { maxLength: 2 }),
      ours: fc.tuple(fc.boolean(), fc.constant(true)),
    }),
    { minLength: TX_COUNT, maxLength: TX_COUNT },
  )
  .map((shapes) => {
    const txs = [];
    for (const [at, { spends, ours }] of shapes.entries()) {
      const parents = [hashOf('x'), ...txs.map((tx) => tx.txid)];
      const outpoints = new Set(spends.map(([parent, vout]) => `${parents[parent % parents.length]}:${vout}`));
      const outputs = ours.map((isOurs, vout) => ({
        amount: 1n << BigInt(2 * at + vout),
        script: isOurs ? OURS : THEIRS,
      }));
      txs.push(makeTx(`tx ${at}`, [...outpoints], outputs));
    }
    return txs;
  });

const anyStep = fc.record({
  kind: fc.constantFrom(
    'tx',
    'broadcast',
    'broadcast',
    'broadcast',
    'anchor',
    'seen',
    'evicted',
    'block',
    'disconnect',
  ),
  tx: fc.nat(TX_COUNT - 1),
  time: fc.nat(5),
  height: fc.constantFrom(...HEIGHTS),
  fork: fc.constantFrom('main', 'main', 'other'),
  read: fc.boolean(),
});
const anySteps = fc.array(anyStep, { minLength: 10, maxLength: 50, size: 'max' });

function applyStep(graph, chain, txs, { kind, tx: at, time, height, fork }) {
  const tx = txs[at];
  if (kind === 'block') chain.set(height, blockAt(height, fork).hash);
  if (kind === 'disconnect') chain.set(height, undefined);
  return GraphChangeSet.mergeAll([
    ...(kind === 'tx' || kind === 'broadcast' ? [graph.insertTx(tx)] : []),
    ...(kind === 'seen' || kind === 'broadcast' ? [graph.insertSeenAt(tx.txid, time)] : []),
    ...(kind === 'anchor'
      ? [graph.insertAnchor(tx.txid, { ...blockAt(height, fork), ...(time > 2 && { time }) })]
      : []),
    ...(kind === 'evicted' ? [graph.insertEvictedAt(tx.txid, time)] : []),
  ]);
}

const comparable = (changes) => ({
  ...changes,
  txs: new Map([...changes.txs].map(([txid, tx]) => [txid, tx.toHex()])),
});

test('the incremental view and coins equal the reference after any blocks, reorgs, conflicts and evictions', () => {
  fc.assert(
    fc.property(anyTxs, anySteps, (txs, steps) => {
      const graph = new TxGraph();
      const chain = new MapChain().set(1, blockAt(1).hash).set(2, blockAt(2).hash);
      const view = new CanonicalView(graph, chain);
      const outputs = ownedIn(txs);
      const ownedOutputs = (txid) => (graph.getTx(txid) ? outputs.filter((output) => output.txid === txid) : []);
      const coins = new CoinSet(view, {
        ownedOutputs,
        ownedOutput: (txid, vout) => ownedOutputs(txid).find((output) => output.vout === vout),
      });
      view.observe((nodes) => coins.update(nodes));

      for (const step of steps) {
        applyStep(graph, chain, txs, step);
        if (!step.read) continue;
        const facts = graph.toChangeSet();
        const heights = referenceView(facts, (anchor) => chain.contains(anchor));
        const counting = view.transactions().map(({ txid }) => [txid, view.standingOf(txid).height ?? null]);
        expect(new Map(counting)).toEqual(heights);

        const { height } = chain.tip;
        const expected = referenceCoins(facts, heights, ownedIn([...facts.txs.values()]), height);
        const name = ({ txid, vout }) => `${txid}:${vout}`;
        expect(
          coins
            .list()
            .map((coin) => `${name(coin.output)} ${stateOf(coin, height)}`)
            .sort(),
        ).toEqual(expected);
        for (const [state, sum] of Object.entries(coins.totals(height))) {
          const inState = outputs.filter((output) => expected.includes(`${name(output)} ${state}`));
          expect(sum).toBe(inState.reduce((total, output) => total + output.amount, 0n));
        }
      }
    }),
    { numRuns: runs(400, 10_000) },
  );
});

test('merge is associative, commutative and idempotent, and rebuilds the graph', () => {
  const { merge, mergeAll } = GraphChangeSet;
  fc.assert(
    fc.property(anyTxs, anySteps, (txs, steps) => {
      const graph = new TxGraph();
      const parts = steps.map((step) => applyStep(graph, new MapChain(), txs, step));
      const [a, b, c] = [0, 1, 2].map((third) => mergeAll(parts.filter((_, at) => at % 3 === third)));
      const whole = comparable(graph.toChangeSet());
      expect(comparable(merge(merge(a, b), c))).toEqual(whole);
      expect(comparable(merge(c, merge(b, a)))).toEqual(whole);
      expect(comparable(merge(a, a))).toEqual(comparable(a));
      expect(comparable(TxGraph.fromChangeSet(mergeAll([c, a, b, a])).toChangeSet())).toEqual(whole);
    }),
    { numRuns: runs(100, 2000) },
  );
});
