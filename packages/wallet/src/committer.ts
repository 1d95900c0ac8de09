import type { CheckPoint } from '@satchel/chain';
import { isSatchelError, SatchelError } from '@satchel/primitives';
import { type ChangeSet, isEmptyPart, mergeParts } from './changeset/changeset.ts';
import type { WalletState } from './state.ts';
import type { Store } from './store.ts';
import { TaskQueue } from './task-queue.ts';
import { jittered, sleep } from './time.ts';

/** With the pauses below, about ten seconds of losing every race. */
const MAX_ATTEMPTS = 120;
const MAX_PAUSE_MS = 100;

/** What a claim would change, and what its caller gets once that is stored. */
export interface Claim<Result> {
  /** Anything but the chain. */
  readonly changes: Partial<ChangeSet>;
  readonly result: Result;
}

/** Makes every change to a wallet, one at a time, and gets it into the store. */
export class Committer {
  readonly store: Store | undefined;
  readonly #state: WalletState;
  readonly #onStored: () => void;
  readonly #queue = new TaskQueue();
  #revision: number;
  #storedTip: CheckPoint;
  #closing: Promise<void> | undefined;

  /** `onStored` is called whenever all changes so far are in the store. */
  constructor(state: WalletState, store: Store | undefined, revision: number, onStored: () => void) {
    this.store = store;
    this.#state = state;
    this.#revision = revision;
    this.#storedTip = state.chain.tip;
    this.#onStored = onStored;
  }

  /**
   * For facts, which hold whatever other writers do. `change` takes effect at once and must check before it
   * changes anything. If the write fails, its changes stay staged and go out with the next one.
   */
  record<Result>(change: () => Result): Promise<Result> {
    return this.#enqueue(async () => {
      const result = change();
      this.#state.settle();
      await this.#commit(() => ({ changes: {}, result }));
      return result;
    });
  }

  /**
   * For what only one writer may take, such as an address or a coin. `plan` changes nothing itself and runs
   * again on fresh state whenever another writer was first. Its changes take effect only once they are stored.
   */
  claim<Result>(plan: () => Claim<Result>): Promise<Result> {
    return this.#enqueue(async () => {
      await this.#catchUp();
      return this.#commit(plan);
    });
  }

  /** Takes in what other writers stored. */
  refresh(): Promise<void> {
    return this.#enqueue(async () => {
      await this.#catchUp();
      if (!this.store || !this.#state.hasStaged) this.#onStored();
    });
  }

  /** Finishes what is queued, writes what is staged, and closes the store even if that fails. */
  close(): Promise<void> {
    this.#closing ??= this.record(() => undefined).finally(() => this.store?.close());
    return this.#closing;
  }

  checkOpen(): void {
    if (this.#closing) throw new SatchelError('WALLET_CLOSED', 'This wallet is closed; load it again to go on.');
  }

  async #enqueue<Result>(task: () => Promise<Result>): Promise<Result> {
    this.checkOpen();
    return this.#queue.run(task);
  }

  async #commit<Result>(plan: () => Claim<Result>): Promise<Result> {
    const state = this.#state;
    for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
      const { changes, result } = plan();
      state.settle();
      if (await this.#write(changes)) {
        for (const [keychain, index] of changes.index?.lastRevealed ?? []) state.confirmRevealed(keychain, index);
        state.apply(changes);
        state.settle();
        this.#onStored();
        return result;
      }
      if (attempt > 1) await sleep(jittered(Math.min(1.5 ** attempt, MAX_PAUSE_MS)));
      await this.#catchUp();
    }
    const message = `Other writers got to the store first ${MAX_ATTEMPTS} times in a row. Nothing was handed out; try again.`;
    throw new SatchelError('STORE_CONTENTION', message, { attempts: MAX_ATTEMPTS });
  }

  /** Returns false if another writer was first. */
  async #write(changes: Partial<ChangeSet>): Promise<boolean> {
    const state = this.#state;
    if (!this.store) {
      state.stage(changes);
      return true;
    }
    if (!state.hasStaged && isEmptyPart(changes)) return true;
    try {
      this.#revision = await this.store.append(mergeParts([state.staged, changes]), this.#revision);
    } catch (error) {
      if (isConflict(error)) return false;
      throw storeFailure(error);
    }
    state.clearStaged();
    this.#storedTip = state.chain.tip;
    return true;
  }

  async #catchUp(): Promise<void> {
    if (!this.store) return;
    const { changeSet, revision } = await readStore(this.store, this.#revision);
    if (revision === this.#revision) return;
    this.#storedTip = this.#state.catchUp(changeSet, this.#storedTip);
    this.#revision = revision;
  }
}

/** By code alone, so that an app's own store need not use our error class. */
export function isConflict(error: unknown): boolean {
  return typeof error === 'object' && error !== null && 'code' in error && error.code === 'STORE_CONFLICT';
}

export function storeFailure(error: unknown): SatchelError {
  if (isSatchelError(error)) return error;
  return new SatchelError(
    'STORE_FAILED',
    `The store failed: ${error instanceof Error ? error.message : String(error)}`,
    {
      cause: error,
    },
  );
}

export async function readStore(store: Store, revision: number): ReturnType<Store['read']> {
  try {
    return await store.read(revision);
  } catch (error) {
    throw storeFailure(error);
  }
}
