// A watch-only tracker made of the chain, the graph and the index, without `Wallet`.
import { accountDescriptor, type Block, generateMnemonic } from 'satchel-wallet';
import { ChainChangeSet, LocalChain } from 'satchel-wallet/chain';
import { TestChain } from 'satchel-wallet/testkit';
import { CanonicalView, coinsOf, GraphChangeSet, TxGraph } from 'satchel-wallet/tx-graph';
import { IndexChangeSet, KeychainTxOutIndex } from 'satchel-wallet/txout-index';

const network = 'regtest';
const [deposits] = accountDescriptor({ mnemonic: generateMnemonic(), network, type: 'bip84' }).split();
const keychains = { deposits: deposits!.toPublic() };

const chain = LocalChain.forNetwork(network);
const graph = new TxGraph();
const index = new KeychainTxOutIndex({ keychains });

// Every change returns a changeset. An app would store these, in any order.
const saved = { chain: [chain.toChangeSet()], graph: [] as GraphChangeSet[], index: [] as IndexChangeSet[] };

function applyBlock(block: Block, height: number): void {
  saved.chain.push(chain.applyHeader(block.header, height));
  for (const tx of block.transactions) {
    // A stranger's transaction matters too if it conflicts with one of ours.
    if (!index.isRelevant(tx) && graph.conflictsOf(tx).length === 0) continue;
    saved.index.push(index.scanTx(tx));
    saved.graph.push(graph.insertTx(tx), graph.insertAnchor(tx.txid, { height, hash: block.hash }));
  }
}

function show(moment: string, graph: TxGraph, chain: LocalChain, index: KeychainTxOutIndex): void {
  const outputs = graph.transactions().flatMap(({ txid }) => index.ownedOutputs(txid));
  const { confirmed, untrustedPending } = coinsOf(new CanonicalView(graph, chain), outputs).balance;
  console.log(`${moment}: ${confirmed} sat confirmed, ${untrustedPending} pending`);
}

const node = new TestChain();
for (const amount of [70_000n, 30_000n]) {
  const next = index.nextIndex('deposits');
  saved.index.push(index.revealTo('deposits', next));
  node.fund(index.deriveScript('deposits', next), amount);
  applyBlock(node.mine()[0]!, node.tip.height);
}
show('After two payments', graph, chain, index);

// A reorg changes the chain only. The graph keeps the transaction, whose anchor no longer counts.
const { height } = node.tip;
node.reorg(1);
for (let next = height; next <= node.tip.height; next++) applyBlock(node.blockAt(next)!, next);
show('After a reorg', graph, chain, index);

const savedGraph = TxGraph.fromChangeSet(GraphChangeSet.mergeAll(saved.graph));
const savedIndex = new KeychainTxOutIndex({ keychains, changeSet: IndexChangeSet.mergeAll(saved.index) });
for (const tx of savedGraph.transactions()) savedIndex.scanTx(tx);
show('Rebuilt from changesets', savedGraph, LocalChain.fromChangeSet(ChainChangeSet.mergeAll(saved.chain)), savedIndex);
