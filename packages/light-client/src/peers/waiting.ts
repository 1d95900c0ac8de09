import { SatchelError } from '@satchel/primitives';

const MAX_TICK_MS = 500;
const LEAST_TICKS = 10;

export function checkNotAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new SatchelError('ABORTED', 'The request was aborted.', { cause: signal.reason });
}

/** The work's outcome, unless the signal aborts first. The work itself goes on. */
export async function unlessAborted<Value>(work: Promise<Value>, signal: AbortSignal | undefined): Promise<Value> {
  if (!signal) return work;
  let wake = (): void => undefined;
  await new Promise<void>((resolve) => {
    wake = () => resolve();
    work.then(wake, wake);
    if (signal.aborted) wake();
    else signal.addEventListener('abort', wake);
  });
  signal.removeEventListener('abort', wake);
  checkNotAborted(signal);
  return work;
}

/**
 * Calls `onExpiry` once more time has passed than `allowedMs` gives, and returns what cancels it. It counts ticks
 * and reads no clock, so that a peer is not blamed for time in which this process was busy or asleep.
 */
export function startWatchdog(allowedMs: (waitedMs: number) => number, onExpiry: () => void): () => void {
  const tick = Math.min(Math.ceil(allowedMs(0) / LEAST_TICKS), MAX_TICK_MS);
  let waited = 0;
  const timer = setInterval(() => {
    waited += tick;
    if (waited < allowedMs(waited)) return;
    clearInterval(timer);
    onExpiry();
  }, tick);
  return () => clearInterval(timer);
}

/** Lets tasks sleep until something has changed. */
export class Bell {
  readonly #sleepers = new Set<() => void>();

  ring(): void {
    for (const wake of this.#sleepers) wake();
  }

  /** Resolves at the next ring, or after `ms`. It keeps a Node process running meanwhile. */
  async wait(ms: number, signal?: AbortSignal): Promise<void> {
    let wake = (): void => undefined;
    const rung = new Promise<void>((resolve) => {
      wake = resolve;
    });
    const timer = setTimeout(wake, ms);
    this.#sleepers.add(wake);
    try {
      await unlessAborted(rung, signal);
    } finally {
      clearTimeout(timer);
      this.#sleepers.delete(wake);
    }
  }
}
