import { OP_RETURN, type Transaction } from '@satchel/primitives';
import type { HistoryEntry } from '../script-sync/script-server.ts';

export function entryOf({ tx_hash: txid, height }: { tx_hash: string; height: number }): HistoryEntry {
  return height > 0 ? { txid, height } : { txid };
}

/** A script whose history shows where a transaction is. `transaction.get` cannot: it also serves double-spent ones. */
export function paidScriptOf(tx: Transaction): Uint8Array | undefined {
  return tx.outputs.find(({ script }) => script[0] !== OP_RETURN)?.script;
}
