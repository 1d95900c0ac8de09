import { type Outpoint, outpointOf, parseOutpoint } from '@satchel/primitives';
import type { TxNode } from '@satchel/tx-graph';
import type { OwnedOutput } from '@satchel/txout-index';
import type { WalletState } from '../state.ts';
import { withDescendants } from './family.ts';

/**
 * The draft that holds each outpoint, leaving out the drafts in `superseded`. A draft also holds the coins that it
 * would destroy as a replacement, since a payment from them would be lost.
 */
export function reservationsOf(state: WalletState, superseded: readonly string[] = []): Map<Outpoint, string> {
  const { records, graph, view, history, index } = state;
  const reserved = records.reservations();
  const rivals = new Map<TxNode, string>();
  for (const [outpoint, draft] of reserved) {
    if (superseded.includes(draft)) reserved.delete(outpoint);
    else if (history.pending.size > 0) {
      const { txid, vout } = parseOutpoint(outpoint);
      const parent = graph.node(txid);
      const spender = parent && view.spender(parent, vout);
      if (spender && history.pending.has(spender)) rivals.set(spender, draft);
    }
  }
  for (const [rival, draft] of rivals) {
    const doomed = [...withDescendants(state, rival)].flatMap(({ txid }) => index.outputsOf(txid));
    for (const { txid, vout } of doomed) {
      const outpoint = outpointOf(txid, vout);
      if (!reserved.has(outpoint)) reserved.set(outpoint, draft);
    }
  }
  return reserved;
}

/** The wallet's outputs among some outpoints. Asking this of every coin spares hashing each one's outpoint. */
export function ownAmong({ index }: WalletState, outpoints: Iterable<Outpoint>): Set<OwnedOutput> {
  const own = new Set<OwnedOutput>();
  for (const outpoint of outpoints) {
    const { txid, vout } = parseOutpoint(outpoint);
    const output = index.outputAt(txid, vout);
    if (output) own.add(output);
  }
  return own;
}
