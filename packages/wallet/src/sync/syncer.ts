import { checkInteger, invalidArgument, isSatchelError } from '@satchel/primitives';
import type { Committer } from '../committer.ts';
import type { EventHub } from '../events.ts';
import type { WalletState } from '../state.ts';
import { TaskQueue } from '../task-queue.ts';
import { abortedError, untilAborted, withLinkedSignal } from '../time.ts';
import { applyUpdate } from './apply-update.ts';
import type { ChainSource, Update } from './chain-source.ts';
import { ProgressMeter, type SyncProgress } from './progress.ts';
import { gapEnd, type RequestSettings, WalletRequest } from './request.ts';
import { sourceFailure } from './source-failure.ts';

const DEFAULT_STOP_GAP = 20;
const MAX_STOP_GAP = 1_000_000;

/** How often a sync starts over when another writer moved the chain under it. */
const MAX_RECONNECTS = 3;

export interface SyncOptions {
  /** How many unused scripts past the last revealed one are searched. 20 by default. */
  readonly stopGap?: number | undefined;
  /** Searches the blocks from this height again, even below the birthday. */
  readonly rescanFrom?: number | undefined;
  /** Also fetches the outputs that incoming payments spend, so that their fees are known. */
  readonly fetchPrevouts?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: SyncProgress) => void) | undefined;
}

export const SYNC_OPTIONS: readonly (keyof SyncOptions)[] = [
  'stopGap',
  'rescanFrom',
  'fetchPrevouts',
  'signal',
  'onProgress',
];

export function checkSyncOptions(options: SyncOptions): { stopGap: number; fetchPrevouts: boolean } {
  const { stopGap = DEFAULT_STOP_GAP, rescanFrom = 0, fetchPrevouts = false, signal, onProgress } = options;
  checkInteger('rescanFrom', rescanFrom);
  if (typeof fetchPrevouts !== 'boolean') throw invalidArgument('fetchPrevouts', 'true or false', fetchPrevouts);
  if (signal !== undefined && typeof signal?.aborted !== 'boolean')
    throw invalidArgument('signal', 'an AbortSignal', signal);
  if (onProgress !== undefined && typeof onProgress !== 'function')
    throw invalidArgument('onProgress', 'a function', onProgress);
  return { stopGap: checkInteger('stopGap', stopGap, 1, MAX_STOP_GAP), fetchPrevouts };
}

/** Runs a wallet's syncs, one at a time. */
export class Syncer {
  readonly #state: WalletState;
  readonly #committer: Committer;
  readonly #events: EventHub;
  readonly #closing: AbortSignal;
  readonly #queue = new TaskQueue();

  constructor(state: WalletState, committer: Committer, events: EventHub, closing: AbortSignal) {
    this.#state = state;
    this.#committer = committer;
    this.#events = events;
    this.#closing = closing;
  }

  sync(source: ChainSource, options: SyncOptions): Promise<void> {
    this.#committer.checkOpen();
    const checked = checkSyncOptions(options);
    return withLinkedSignal([options.signal, this.#closing], async (signal) => {
      const meter = new ProgressMeter((progress) => this.#events.guard(() => options.onProgress?.(progress)));
      const settings: RequestSettings = { ...checked, signal, reportProgress: (counts) => meter.update(counts) };
      await untilAborted(
        this.#queue.run(() => this.#run(source, settings, options.rescanFrom)),
        signal,
      );
      meter.finish();
    });
  }

  async #run(source: ChainSource, settings: RequestSettings, rescanFrom: number | undefined): Promise<void> {
    if (settings.signal.aborted) throw abortedError(settings.signal);
    const state = this.#state;
    await this.#committer.refresh();
    if (rescanFrom !== undefined) await this.#committer.record(() => state.scan.recheckFrom(rescanFrom));
    for (let reconnects = 0, isDue = true; isDue; ) {
      try {
        isDue = await this.#pass(source, settings);
      } catch (error) {
        if (!isSatchelError(error, 'CANNOT_CONNECT') || ++reconnects > MAX_RECONNECTS) throw error;
      } finally {
        state.seenOutsideSync = undefined;
      }
    }
  }

  /** One run of the source, to its end. Resolves to whether another is due. */
  async #pass(source: ChainSource, settings: RequestSettings): Promise<boolean> {
    const state = this.#state;
    const { signal, stopGap } = settings;
    const seenOutside = new Set<string>();
    state.seenOutsideSync = seenOutside;
    await this.#committer.record(() => {
      state.scan.rewind();
      this.#watchGap(stopGap);
    });
    let firstSearched = state.scan.startHeight;
    let isAnotherDue = false;

    const apply = (update: Update): void => {
      const watchedBefore = this.#watchedCount();
      // The source may have read its mempool before a transaction of ours reached it.
      const evicted = update?.evicted?.filter?.((txid) => !seenOutside.has(txid));
      state.seenOutsideSync = undefined;
      try {
        firstSearched = Math.min(firstSearched, applyUpdate(state, evicted ? { ...update, evicted } : update));
      } finally {
        state.seenOutsideSync = seenOutside;
      }
      this.#watchGap(stopGap);
      // Blocks already passed in this run may pay the scripts that have just come into reach.
      if (this.#watchedCount() > watchedBefore && state.scan.recheckFrom(firstSearched)) isAnotherDue = true;
    };

    const updates = readUpdates(source, new WalletRequest(state, settings));
    try {
      for (;;) {
        const next = await untilAborted(updates.next(), signal);
        if (next.done) return isAnotherDue;
        await this.#committer.record(() => apply(next.value));
      }
    } finally {
      // Not awaited: a source that is stuck must not hold up an abort.
      updates.return(undefined).catch(() => undefined);
    }
  }

  #watchGap(stopGap: number): void {
    for (const keychain of this.#state.index.keychains)
      this.#state.watchTo(keychain, gapEnd(this.#state, keychain, stopGap));
  }

  #watchedCount(): number {
    const { index } = this.#state;
    return index.keychains.reduce((sum, keychain) => sum + (index.lastWatched(keychain) ?? -1), 0);
  }
}

async function* readUpdates(source: ChainSource, request: WalletRequest): AsyncGenerator<Update, undefined> {
  try {
    yield* source.sync(request);
  } catch (error) {
    throw sourceFailure(error);
  }
}
