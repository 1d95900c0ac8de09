import type { Transaction } from '@satchel/primitives';
import { reachable, type Sightings, type TxNode } from '@satchel/tx-graph';
import type { WalletState } from '../state.ts';
import { unixNow } from '../time.ts';
import { addGraphFacts } from './relevance.ts';

function addSightings(state: WalletState, nodes: readonly TxNode[], sightings: (node: TxNode) => Sightings): void {
  if (nodes.length === 0) return;
  addGraphFacts(state, { sightings: new Map(nodes.map((node) => [node.txid, sightings(node)])) });
  state.settle();
}

/** Records what a caller saw at a time of its choosing. The times alone then decide any conflict. */
export function recordMempoolAt(
  state: WalletState,
  seen: readonly TxNode[],
  evicted: readonly TxNode[],
  time: number,
): void {
  addSightings(state, seen, () => ({ firstSeen: time, lastSeen: time }));
  addSightings(state, evicted, () => ({ lastEvicted: time }));
}

/**
 * Records what a mempool holds and lacks now. It overrules all earlier sightings, even those of the same second
 * or from a clock that was ahead, and records nothing that the wallet believes already.
 */
export function recordMempoolNow(state: WalletState, seen: readonly TxNode[], evicted: readonly TxNode[]): void {
  const { view, graph, history } = state;
  const now = unixNow();
  const isPending = (node: TxNode): boolean => history.pending.has(node);
  const isLost = (node: TxNode): boolean => view.position(node) === undefined;
  const evict = (nodes: TxNode[]): void =>
    addSightings(state, nodes, () => ({ lastEvicted: Math.max(now, graph.latestSighting) }));

  const present = new Set(seen);
  const gone = evicted.filter((node) => isPending(node) && !present.has(node));
  const news = seen.filter((node) => isLost(node) || (isPending(node) && node.sightings.lastSeen === undefined));
  let losers = losersAround(state, [...gone, ...news.filter((node) => node.rivals().length > 0)]);

  evict(gone);
  const seenFirst = news.filter((node) => node.sightings.lastSeen === undefined);
  const latest = Math.max(now, graph.latestSighting + 1);
  addSightings(state, seenFirst, (node) => ({ firstSeen: now, lastSeen: node.rivals().length > 0 ? latest : now }));
  const overruled = seen.filter((node) => isLost(node) && canPrevail(state, node, present));
  addSightings(state, overruled, () => ({ lastSeen: Math.max(now, graph.latestSighting + 1) }));

  // A transaction that was replaced has left the mempool, and does not return because its replacement left too.
  const vouchedFor = losers.length > 0 ? reachable(seen, (node) => node.parents().filter(isPending)) : present;
  losers = losers.filter((node) => !vouchedFor.has(node));
  for (let revived = losers.filter(isPending); revived.length > 0; revived = losers.filter(isPending)) {
    evict(revived);
    losers = losers.filter((node) => !revived.includes(node));
  }
}

/** A transaction mined after its eviction is pending, not dropped, if a reorg takes its block away. */
export function overruleEvictions(state: WalletState, mined: readonly Transaction[]): void {
  const evicted = mined
    .map(({ txid }) => state.graph.node(txid)!)
    .filter(({ sightings: { lastEvicted, lastSeen = 0 } }) => lastEvicted !== undefined && lastEvicted >= lastSeen);
  state.settle();
  const confirmed = evicted.filter((node) => state.view.position(node)?.height !== undefined);
  addSightings(state, confirmed, ({ sightings }) => ({ lastSeen: sightings.lastEvicted! + 1 }));
}

/** A block takes its rivals out of every mempool, so they do not return if a reorg takes the block away. */
export function evictRivalsOfMined(state: WalletState, mined: readonly Transaction[]): void {
  const { graph, view } = state;
  const isConfirmed = (node: TxNode): boolean => view.position(node)?.height !== undefined;
  const rivals = mined
    .map(({ txid }) => graph.node(txid)!)
    .flatMap((node) => (isConfirmed(node) ? node.rivals() : []))
    .filter(({ sightings: { lastSeen = -1, lastEvicted = -1 } }) => lastSeen > lastEvicted);
  addSightings(state, rivals, () => ({ lastEvicted: Math.max(unixNow(), graph.latestSighting) }));
}

/** The transactions that do not count now, and that a change to these could bring back. */
function losersAround({ view }: WalletState, nodes: readonly TxNode[]): TxNode[] {
  const unconfirmed = (node: TxNode): boolean => view.position(node)?.height === undefined;
  const region = reachable(nodes, (node) =>
    [...node.parents(), ...node.children(), ...node.rivals()].filter(unconfirmed),
  );
  return [...region].filter((node) => !view.position(node));
}

/** No sighting helps against a confirmed rival, or against one that the same mempool is said to hold. */
function canPrevail({ view, graph }: WalletState, node: TxNode, present: ReadonlySet<TxNode>): boolean {
  const { replacedBy } = view.standing(node);
  const winner = replacedBy === undefined ? undefined : graph.node(replacedBy);
  return !node.tx!.isCoinbase && !(winner && (present.has(winner) || view.position(winner)?.height !== undefined));
}
