import { SatchelError } from '@satchel/primitives';

const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 8000;

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new SatchelError('ABORTED', 'The request was aborted.', { cause: signal.reason });
}

/** Waits, or rejects with `ABORTED` as soon as the signal fires. */
export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  throwIfAborted(signal);
  await new Promise<void>((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, Math.ceil(ms));
    signal?.addEventListener('abort', wake);
  });
  throwIfAborted(signal);
}

/** The pause after failure number `attempt`, from 0. It doubles, with jitter so that clients do not return in step. */
export function backOffMs(attempt: number): number {
  return Math.min(FIRST_DELAY_MS * 2 ** attempt, MAX_DELAY_MS) * (0.5 + Math.random() / 2);
}
