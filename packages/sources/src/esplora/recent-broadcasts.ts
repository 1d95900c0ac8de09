import type { Update } from '@satchel/wallet';
import { type EsploraClient, SMALL_REPLY } from './client.ts';
import { download } from './transactions.ts';

/** How long a server's lists may take to show a broadcast: its index polls the node, and its replies are cached. */
const GRACE_MS = 60_000;
const PROBE_TIMEOUT_MS = 2000;

/** Keeps a transaction that a server has just accepted from being evicted because its lists lag. */
export class RecentBroadcasts {
  readonly #unlisted = new Map<string, { readonly at: number; wasIndexed: boolean }>();

  /** Also asks whether the index has it already, since only then does its absence say something. */
  async add(client: EsploraClient, txid: string): Promise<void> {
    this.#expire();
    const sent = { at: Date.now(), wasIndexed: false };
    this.#unlisted.set(txid, sent);
    // The payment is out, so nothing here may fail the broadcast or hold it up for long.
    const probe = { path: `/tx/${txid}/hex`, maxBytes: SMALL_REPLY, timeoutMs: PROBE_TIMEOUT_MS, retries: 0 };
    sent.wasIndexed = (await client.send(probe).catch(() => undefined))?.status === 200;
  }

  /** The update without the evictions that may be due to lag. */
  async spare(client: EsploraClient, update: Update): Promise<Update> {
    this.#expire();
    if (!update.evicted || this.#unlisted.size === 0) return update;
    for (const { txid } of [...(update.txs ?? []), ...(update.mempool ?? [])]) this.#unlisted.delete(txid);
    const evicted: string[] = [];
    for (const txid of update.evicted) {
      const sent = this.#unlisted.get(txid);
      if (!sent || (sent.wasIndexed && !(await download(client, txid)))) evicted.push(txid);
    }
    return { ...update, evicted };
  }

  #expire(): void {
    for (const [txid, { at }] of this.#unlisted) if (Math.abs(Date.now() - at) > GRACE_MS) this.#unlisted.delete(txid);
  }
}
