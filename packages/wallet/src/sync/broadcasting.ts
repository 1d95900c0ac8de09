import {
  abbreviate,
  checkHash,
  checkTransaction,
  isSatchelError,
  SatchelError,
  type Transaction,
} from '@satchel/primitives';
import type { TxNode } from '@satchel/tx-graph';
import type { WalletCore } from '../core.ts';
import type { WalletState } from '../state.ts';
import { applyUpdate } from './apply-update.ts';
import type { ChainSource } from './chain-source.ts';
import { checkSource, sourceFailure } from './source-failure.ts';

export async function relay(tx: Transaction, source: ChainSource): Promise<void> {
  try {
    await source.broadcast(tx);
  } catch (error) {
    throw sourceFailure(error);
  }
}

function setRebroadcast(state: WalletState, txid: string, active: boolean): void {
  const { broadcasts } = state.records;
  if ((broadcasts.get(txid)?.active ?? false) === active) return;
  const changes = { broadcasts: broadcasts.overwriting([[txid, { active }]]) };
  state.apply(changes);
  state.stage(changes);
}

export async function broadcast(
  { state, committer, events }: WalletCore,
  tx: Transaction,
  source: ChainSource,
): Promise<string> {
  const { txid } = checkTransaction('tx', tx);
  const countAsPending = (): void => {
    applyUpdate(state, { mempool: [tx] });
    state.seenOutsideSync?.add(txid);
    if (state.graph.node(txid)?.tx) setRebroadcast(state, txid, true);
  };
  return committer.holdingOpen(async (record) => {
    await relay(tx, checkSource(source, 'broadcast')).catch((error: unknown) => {
      // A node says this also of a mined transaction whose outputs are spent, and without an index cannot tell.
      const node = state.graph.node(txid);
      const isConfirmed = node !== undefined && state.view.position(node)?.height !== undefined;
      if (!isConfirmed || !isSatchelError(error, 'BROADCAST_MISSING_INPUTS')) throw error;
    });
    // The payment is out. Rejecting now would invite the caller to pay again, so a failed write is only reported:
    // the changes stay staged, and the next sync would find the transaction anyway.
    await record(countAsPending).catch((error: unknown) => events.emit('error', error));
    return txid;
  });
}

/** Stops rebroadcasting an unconfirmed transaction and treats it as dropped, until a source reports it again. */
export function abandon(state: WalletState, given: string): void {
  const txid = checkHash('txid', given);
  const node = state.graph.node(txid);
  const status = node && state.history.get(node)?.status;
  if (!status) throw new SatchelError('TX_NOT_FOUND', `The wallet has no transaction ${abbreviate(txid)}.`, { txid });
  if (status === 'confirmed') {
    throw new SatchelError('TX_CONFIRMED', `Transaction ${abbreviate(txid)} is confirmed, and cannot be abandoned.`, {
      txid,
    });
  }
  applyUpdate(state, { evicted: [txid] });
  for (const lost of [txid, ...state.graph.descendantsOf(txid)]) setRebroadcast(state, lost, false);
}

function wasEverReplaced(node: TxNode): boolean {
  const { lastSeen = 0 } = node.sightings;
  return node.rivals().some((rival) => rival.anchors.length > 0 || (rival.sightings.lastSeen ?? -1) >= lastSeen);
}

/** Our broadcasts that can still confirm, parents first. A dropped one whose coins are promised anew is held back. */
export function dueForRebroadcast(state: WalletState): Transaction[] {
  const reserved = state.records.reservations();
  const due = [...state.records.broadcasts.entries].flatMap(([txid, { active }]) => {
    const node = active ? state.graph.node(txid) : undefined;
    const entry = node && state.history.get(node);
    if (entry?.status === 'pending') return entry;
    if (entry?.status !== 'dropped' || wasEverReplaced(entry.node)) return [];
    return entry.node.tx!.inputs.some(({ outpoint }) => reserved.has(outpoint)) ? [] : entry;
  });
  due.sort((a, b) => Number(a.status === 'dropped') - Number(b.status === 'dropped') || a.depth - b.depth);
  return due.map(({ node }) => node.tx!);
}
