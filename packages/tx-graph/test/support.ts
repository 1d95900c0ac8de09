import { bytesToHex, sha256, Transaction, utf8ToBytes } from '@satchel/primitives';
import { CanonicalView, coinsOf, TxGraph } from '../src/index.ts';

export const hashOf = (name) => bytesToHex(sha256(utf8ToBytes(name)));
export const OURS = Uint8Array.of(0x51);
export const THEIRS = Uint8Array.of(0x52);

/** A chain that is a plain map of heights, with a change feed. */
export class MapChain {
  hashes = new Map([[0, hashOf('genesis')]]);
  changes = [];

  set(height, hash) {
    if (hash === undefined) this.hashes.delete(height);
    else this.hashes.set(height, hash);
    this.changes.push(height);
    return this;
  }
  get tip() {
    const height = Math.max(...this.hashes.keys());
    return { height, hash: this.hashes.get(height) };
  }
  contains({ height, hash }) {
    return this.hashes.get(height) === hash;
  }
  get revision() {
    return this.changes.length;
  }
  heightsChangedSince(revision) {
    return this.changes.slice(revision);
  }
}

export const blockAt = (height, fork = 'main') => ({ height, hash: hashOf(`${fork} ${height}`) });

export function chainTo(height) {
  const chain = new MapChain();
  for (let at = 1; at <= height; at++) chain.set(at, blockAt(at).hash);
  return chain;
}

/** A transaction made unique by its name. With no outpoints it is a coinbase. */
export function makeTx(name, outpoints, outputs) {
  const inputs = (outpoints.length > 0 ? outpoints : [`${'0'.repeat(64)}:4294967295`]).map((outpoint) => ({
    outpoint,
    scriptSig: utf8ToBytes(name),
  }));
  return Transaction.create({ inputs, outputs });
}

export const ownedIn = (txs) =>
  txs.flatMap((tx) =>
    tx.outputs.flatMap(({ amount, script }, vout) => (script[0] === OURS[0] ? [{ txid: tx.txid, vout, amount }] : [])),
  );

/**
 * Builds a graph from transactions by nickname. `spends` names outputs as `A:0`, unknown names being
 * strangers'. `pays` lists amounts, negative for a stranger. Facts are inserted in `order`.
 */
export function scenario(described, { tip = 10, order = (facts) => facts } = {}) {
  const txs = new Map();
  const facts = [];
  for (const [name, { spends = [], pays, block, staleBlock, seen, evicted }] of Object.entries(described)) {
    const outpoints = spends.map((spend) =>
      spend.replace(/^[^:]+/, (parent) => txs.get(parent)?.txid ?? hashOf(parent)),
    );
    const outputs = pays.map((amount) => ({ amount: BigInt(Math.abs(amount)), script: amount > 0 ? OURS : THEIRS }));
    const tx = makeTx(name, outpoints, outputs);
    txs.set(name, tx);
    facts.push((graph) => graph.insertTx(tx));
    if (block) facts.push((graph) => graph.insertAnchor(tx.txid, blockAt(block)));
    if (staleBlock) facts.push((graph) => graph.insertAnchor(tx.txid, blockAt(staleBlock, 'stale')));
    if (seen) facts.push((graph) => graph.insertSeenAt(tx.txid, seen));
    if (evicted) facts.push((graph) => graph.insertEvictedAt(tx.txid, evicted));
  }
  const graph = new TxGraph();
  const chain = chainTo(tip);
  const view = new CanonicalView(graph, chain);
  for (const fact of order(facts)) {
    fact(graph);
    view.transactions();
  }
  const nameOf = (txid) => [...txs].find(([, tx]) => tx.txid === txid)?.[0];
  const { unspent, balance } = coinsOf(view, ownedIn([...txs.values()]));
  return {
    graph,
    chain,
    view,
    txs,
    nameOf,
    counting: view
      .transactions()
      .map((tx) => nameOf(tx.txid))
      .sort(),
    coins: unspent.map(({ txid, vout }) => `${nameOf(txid)}:${vout}`).sort(),
    balance: Object.fromEntries(Object.entries(balance).flatMap(([key, sum]) => (sum ? [[key, Number(sum)]] : []))),
  };
}
