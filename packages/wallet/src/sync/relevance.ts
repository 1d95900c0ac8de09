import { scriptTypeOf, type Transaction } from '@satchel/primitives';
import { GraphChangeSet, type TxNode } from '@satchel/tx-graph';
import type { WalletState } from '../state.ts';
import { isPossible } from './check-update.ts';

/** Whether news comes from `wallet.sync`, or is fed in by the app. */
export type Origin = 'sync' | 'feed';

/** A transaction with more outputs is a batch of payments, whose other outputs are strangers'. */
const MAX_SIBLINGS = 20;

/** An output beside one of ours, and of its kind, may pay an address of ours that is not in reach yet. */
function mayTurnOutOurs({ index }: WalletState, parent: TxNode, vout: number): boolean {
  const owned = index.outputsOf(parent.txid);
  const script = owned.length > 0 && parent.tx!.outputs.length <= MAX_SIBLINGS && parent.output(vout)?.script;
  return Boolean(script && owned.some((output) => scriptTypeOf(output.script) === scriptTypeOf(script)));
}

/**
 * Whether a transaction pays us, spends from us, or conflicts with one that we hold. It is read in place.
 * A sync can go back for the spend of an output that turns out ours; a feed cannot, so it keeps such spends too.
 */
export function isRelevant(state: WalletState, tx: Transaction, origin: Origin): boolean {
  const { graph, index } = state;
  let relevant = index.paysUs(tx);
  tx.forEachSpend((bytes, txidAt, vout) => {
    const parent = relevant ? undefined : graph.nodeAt(bytes, txidAt);
    if (!parent) return;
    relevant = Boolean(parent.spendOf(vout) ?? index.outputAt(parent.txid, vout));
    relevant ||= origin === 'feed' && mayTurnOutOurs(state, parent, vout);
  });
  return relevant && isPossible(tx);
}

export function addGraphFacts(state: WalletState, facts: Partial<GraphChangeSet>): void {
  state.addFacts({ ...GraphChangeSet.empty(), ...facts });
}

/**
 * Adds the relevant transactions to the graph and returns them. One that is kept can make an earlier one
 * relevant, as its child or by moving the lookahead, so the rest are looked at again until none is.
 */
export function keepRelevant(state: WalletState, txs: readonly Transaction[], origin: Origin): Transaction[] {
  const kept: Transaction[] = [];
  let rest = txs;
  for (let isGrowing = true; isGrowing; ) {
    isGrowing = false;
    rest = rest.filter((tx) => {
      if (!isRelevant(state, tx, origin)) return true;
      // Only a new transaction can change the answer for another.
      isGrowing ||= !state.graph.node(tx.txid)?.tx;
      addGraphFacts(state, { txs: new Map([[tx.txid, tx]]) });
      kept.push(tx);
      return false;
    });
    // Going back and forth keeps this linear for a chain that arrives children first.
    rest = rest.toReversed();
  }
  return kept;
}
