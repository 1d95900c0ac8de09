import { Transaction } from '@satchel/primitives';
import type { DraftEntry } from '../changeset/entries.ts';
import type { WalletState } from '../state.ts';

/** The txid of the draft that a transaction came from: signing a legacy or wrapped input changes the txid. */
export function draftTxidOf(tx: Transaction): string {
  const { version, inputs, outputs, lockTime } = tx;
  if (inputs.every(({ scriptSig }) => scriptSig.length === 0)) return tx.txid;
  const unsigned = inputs.map(({ outpoint, sequence }) => ({ outpoint, sequence }));
  return Transaction.create({ version, inputs: unsigned, outputs, lockTime }).txid;
}

/**
 * A draft that reached the network, by whatever way, reserves nothing any more: its transaction speaks for it.
 * Nor does one that a block has made impossible by spending one of its coins otherwise.
 */
export function closeDrafts(state: WalletState, txs: readonly Transaction[]): void {
  const { records, graph, view } = state;
  const open = records.openDrafts();
  if (open.size === 0 || txs.length === 0) return;
  const sent = new Set(txs.map(draftTxidOf));
  const mined = txs.filter(({ txid }) => view.position(graph.node(txid)!)?.height !== undefined);
  const spentForGood = new Set(mined.flatMap(({ inputs }) => inputs.map(({ outpoint }) => outpoint)));
  const closed = [...open].flatMap(([txid, draft]): [string, DraftEntry][] => {
    if (sent.has(txid)) return [[txid, { ...draft, state: 'sent' }]];
    return draft.inputs.some((outpoint) => spentForGood.has(outpoint))
      ? [[txid, { ...draft, state: 'cancelled' }]]
      : [];
  });
  const changes = { drafts: records.drafts.overwriting(closed) };
  state.apply(changes);
  state.stage(changes);
}
