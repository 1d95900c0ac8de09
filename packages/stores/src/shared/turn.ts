import type { OperationQueue } from './operation-queue.ts';

const LOSSES_BEFORE_TURN = 5;
const TURN_MS = 2_000;

/**
 * A writer that lost a race must catch up first, so a rival that never rests would win every time. After a few
 * losses the store therefore keeps its lock through the catching up, until its next append or for two seconds.
 */
export class Turn {
  readonly #expire: () => void;
  #losses = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `letGo` releases a kept lock, if there is one. */
  constructor(queue: OperationQueue, letGo: () => void | Promise<void>) {
    this.#expire = (): void => void queue.run(letGo).catch(() => {});
  }

  /** Notes an append at `revision` that found the store at `found`. Returns whether to keep the lock. */
  noteRace(revision: number, found: number): boolean {
    clearTimeout(this.#timer);
    this.#losses = revision > 0 && found > revision ? this.#losses + 1 : 0;
    if (this.#losses < LOSSES_BEFORE_TURN) return false;
    this.#losses = 0;
    this.#timer = setTimeout(this.#expire, TURN_MS).unref();
    return true;
  }
}
