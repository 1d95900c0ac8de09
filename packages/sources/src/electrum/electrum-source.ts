import {
  checkArray,
  checkBytes,
  checkInteger,
  checkTransaction,
  FeeRate,
  invalidArgument,
  type Transaction,
} from '@satchel/primitives';
import type { ChainSource, SyncRequest, Update } from '@satchel/wallet';
import { RecentBroadcasts } from '../script-sync/recent-broadcasts.ts';
import { syncByScript } from '../script-sync/sync.ts';
import { decoding } from '../shared/replies.ts';
import { broadcastToServer } from './broadcast.ts';
import { estimateFee } from './calls.ts';
import { demand, ElectrumClient } from './client.ts';
import { ElectrumServer } from './electrum-server.ts';
import { checkElectrumOptions, type ElectrumOptions } from './options.ts';
import type { Shunned } from './strangers.ts';
import { type Subscribed, subscribe } from './subscriptions.ts';

/** The node behind a server estimates no further ahead. */
const MAX_FEE_TARGET = 1008;

/**
 * An Electrum server as a chain source. It connects when it is first used.
 *
 * @example
 * const source = new ElectrumSource({ url: 'ssl://electrum.example.org:50002' });
 * await wallet.sync(source);
 */
export class ElectrumSource implements ChainSource {
  readonly #client: ElectrumClient;
  readonly #batchSize: number;
  readonly #subscribed: Subscribed = new WeakMap();
  readonly #shunned: Shunned = new Set();
  readonly #broadcasts = new RecentBroadcasts();

  constructor(options: ElectrumOptions) {
    const settings = checkElectrumOptions(options);
    this.#client = new ElectrumClient(settings);
    this.#batchSize = settings.batchSize;
  }

  async *sync(request: SyncRequest): AsyncIterable<Update> {
    const server = new ElectrumServer(this.#client.session(request.signal), request, this.#batchSize, this.#shunned);
    yield* this.#broadcasts.shield(syncByScript(server, request), server, request);
  }

  async broadcast(tx: Transaction): Promise<void> {
    await broadcastToServer(this.#client.session(), checkTransaction('tx', tx));
    // Raw transactions come straight from the server's node.
    this.#broadcasts.noteSent(tx.txid, true);
  }

  async estimateFeeRate(blocks: number): Promise<FeeRate | undefined> {
    const target = Math.min(checkInteger('blocks', blocks, 1), MAX_FEE_TARGET);
    const [rate] = await demand(this.#client.session(), [estimateFee(target)]);
    return rate! > 0 ? decoding('the fee estimate', () => FeeRate.btcPerKvbyte(rate!)) : undefined;
  }

  async subscribe(scripts: readonly Uint8Array[], onNews: () => void, signal: AbortSignal): Promise<void> {
    for (const script of checkArray('scripts', scripts)) checkBytes('Each of scripts', script);
    if (typeof onNews !== 'function') throw invalidArgument('onNews', 'a function', onNews);
    if (typeof signal?.aborted !== 'boolean') throw invalidArgument('signal', 'an AbortSignal', signal);
    await subscribe(this.#client, this.#subscribed, scripts, onNews, signal);
  }

  /** Hangs up. Whatever is under way rejects with `ABORTED`, and a later call connects again. */
  async close(): Promise<void> {
    this.#client.close();
  }
}
