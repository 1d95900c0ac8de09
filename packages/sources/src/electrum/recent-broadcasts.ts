import type { Transaction } from '@satchel/primitives';
import type { SyncRequest } from '@satchel/wallet';
import type { ScriptServer } from '../script-sync/script-server.ts';
import { sleep } from '../shared/waiting.ts';

/** ElectrumX reads its node's mempool every five seconds, and a busy one takes longer. */
const MAX_LAG_MS = 20_000;
const POLL_MS = 500;

/**
 * A server passes a broadcast to its node at once, but lists it only later. A sync in between would take the payment
 * for evicted and free its coins, or bring back the transaction that it replaced.
 */
export class RecentBroadcasts {
  readonly #sent = new Map<string, { readonly tx: Transaction; readonly at: number }>();

  add(tx: Transaction): void {
    this.#forgetOld();
    this.#sent.set(tx.txid, { tx, at: Date.now() });
  }

  /** Waits until the server lists each of this wallet's recent broadcasts, or its node has lost it. */
  async untilListed(server: ScriptServer, request: SyncRequest): Promise<void> {
    for (let waited = 0; waited < MAX_LAG_MS; waited += POLL_MS) {
      this.#forgetOld();
      const txs = [...this.#sent.values()].flatMap(({ tx }) => (request.transaction(tx.txid) ? tx : []));
      const places = await server.locate(txs);
      const unlisted = txs.flatMap(({ txid }, index) => (places[index] ? [] : txid));
      const lagging = new Set((await server.transactions(unlisted)).flatMap((tx) => tx?.txid ?? []));
      for (const { txid } of txs) if (!lagging.has(txid)) this.#sent.delete(txid);
      if (lagging.size === 0) return;
      await sleep(POLL_MS, request.signal);
    }
  }

  #forgetOld(): void {
    for (const [txid, { at }] of this.#sent) if (Date.now() - at > MAX_LAG_MS) this.#sent.delete(txid);
  }
}
