import { hashToHex, type Transaction } from '@satchel/primitives';
import { GraphChangeSet } from '@satchel/tx-graph';
import type { WalletState } from '../state.ts';
import { isPossible } from './check-update.ts';

/** Whether a transaction pays us, spends from us, or conflicts with one that we hold. It is read in place. */
export function isRelevant({ graph, index }: WalletState, tx: Transaction): boolean {
  let relevant = index.paysUs(tx);
  tx.forEachSpend((bytes, txidAt, vout) => {
    const parent = relevant ? undefined : graph.node(hashToHex(bytes, txidAt));
    if (parent) relevant = Boolean(parent.spendOf(vout) ?? index.outputAt(parent.txid, vout));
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
export function keepRelevant(state: WalletState, txs: readonly Transaction[]): Transaction[] {
  const kept: Transaction[] = [];
  let rest = txs;
  for (let isGrowing = true; isGrowing; ) {
    isGrowing = false;
    rest = rest.filter((tx) => {
      if (!isRelevant(state, tx)) return true;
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
