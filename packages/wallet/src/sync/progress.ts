export interface SyncProgress {
  /** What `done` and `total` count. `total` can grow as payments are found, and the count can start again. */
  readonly unit: 'blocks' | 'scripts';
  readonly done: number;
  readonly total: number;
  /** For a progress bar: it never falls, and it reaches 1 only when the sync is complete. */
  readonly fraction: number;
}

/** A source that looks finished may still find more, so part of the bar is always held back. */
const SHARE_OF_REMAINDER = 0.9;

/** Turns a source's counts into a fraction that only rises. */
export class ProgressMeter {
  readonly #report: (progress: SyncProgress) => void;
  #last: SyncProgress = { unit: 'blocks', done: 0, total: 0, fraction: 0 };
  #ceiling = 0;

  constructor(report: (progress: SyncProgress) => void) {
    this.#report = report;
  }

  update({ unit, done, total }: Omit<SyncProgress, 'fraction'>): void {
    const last = this.#last;
    const from = unit === last.unit && done >= last.done ? last.done : 0;
    if (last.fraction >= this.#ceiling) this.#ceiling = last.fraction + (1 - last.fraction) * SHARE_OF_REMAINDER;
    const share = total > from ? Math.min((done - from) / (total - from), 1) : 0;
    const fraction = share === 1 ? this.#ceiling : last.fraction + (this.#ceiling - last.fraction) * share;
    this.#last = { unit, done, total, fraction: Math.min(fraction, 0.999) };
    this.#report(this.#last);
  }

  finish(): void {
    this.#report({ ...this.#last, done: this.#last.total, fraction: 1 });
  }
}
