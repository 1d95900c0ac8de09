import { type Outpoint, outpointOf, parseOutpoint } from '@satchel/primitives';
import type { TxNode } from '@satchel/tx-graph';
import type { OwnedOutput } from '@satchel/txout-index';
import type { DraftEntry } from '../changeset/entries.ts';
import type { WalletState } from '../state.ts';
import { withDescendants } from './family.ts';

/** Whether a transaction of the wallet's history is replaced or dropped, and its outputs gone with it. */
export function hasVanished({ graph, history, view }: WalletState, txid: string): boolean {
  const node = graph.node(txid);
  return node !== undefined && !view.position(node) && history.get(node) !== undefined;
}

/**
 * The open drafts that can be sent. One that spends a vanished coin reserves no coin while that lasts. It stays open
 * in case the coin returns, unless a new draft takes another of its coins and so cancels it.
 */
export function liveDrafts(state: WalletState): [txid: string, entry: DraftEntry][] {
  return [...state.records.openDrafts()].filter(
    ([, { inputs }]) => !inputs.some((outpoint) => hasVanished(state, parseOutpoint(outpoint).txid)),
  );
}

/**
 * The draft that holds each outpoint, leaving out the drafts in `superseded`. A draft also holds the coins that it
 * would destroy as a replacement, since a payment from them would be lost.
 */
export function reservationsOf(state: WalletState, superseded: readonly string[] = []): Map<Outpoint, string> {
  const { graph, view, history, index } = state;
  const reserved = new Map<Outpoint, string>();
  const rivals = new Map<TxNode, string>();
  for (const [draft, { inputs }] of liveDrafts(state)) {
    if (superseded.includes(draft)) continue;
    for (const outpoint of inputs) {
      reserved.set(outpoint, draft);
      if (history.pending.size === 0) continue;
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
