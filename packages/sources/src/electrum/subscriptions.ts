import { checkReply } from '../shared/replies.ts';
import { scriptHashOf, subscribeToScript, subscribeToTip } from './calls.ts';
import { demand, type ElectrumClient } from './client.ts';
import type { Connection } from './connection.ts';
import { RpcFailure } from './messages.ts';

/** The scripts that each connection has been subscribed to. A server forgets them when it ends. */
export type Subscribed = WeakMap<Connection, Set<string>>;

/** Calls `onNews` on each change until the signal aborts. Rejects when its connection ends. */
export async function subscribe(
  client: ElectrumClient,
  subscribed: Subscribed,
  scripts: readonly Uint8Array[],
  onNews: () => void,
  signal: AbortSignal,
): Promise<void> {
  if (signal.aborted) return;
  const { connection } = client;
  const onServer = subscribed.get(connection) ?? new Set<string>();
  subscribed.set(connection, onServer);
  // The last status of each script and, under '', the last tip. A server may send either again unchanged.
  const latest = new Map<string, string | null | undefined>(scripts.map((script) => [scriptHashOf(script), undefined]));
  const missing = [...latest.keys()].filter((hash) => !onServer.has(hash));
  latest.set('', undefined);

  const ending = new AbortController();
  let failure: unknown;
  const ended = new Promise((resolve) => ending.signal.addEventListener('abort', resolve));
  const end = (error: unknown): void => {
    failure ??= error;
    ending.abort();
  };
  const stop = (): void => ending.abort();
  const note = (key: string, status: string | null): void => {
    if (!latest.has(key) || latest.get(key) === status) return;
    latest.set(key, status);
    try {
      onNews();
    } catch (error) {
      end(error);
    }
  };
  const release = connection.use({
    onHangup: ({ error }) => end(error),
    onNotification: (method, [first, second]) => {
      const [tip, script] = [subscribeToTip(), subscribeToScript('')];
      if (method === tip.method) note('', checkReply('a new tip', tip.schema, first).hex);
      if (method === script.method && first) note(String(first), checkReply('a status', script.schema, second));
    },
  });

  const start = async (): Promise<void> => {
    const ask = client.session(ending.signal);
    const [tip] = await demand(ask, [subscribeToTip()]);
    const statuses = await ask(missing.map((hash) => subscribeToScript(hash)));
    for (const [index, hash] of missing.entries()) {
      const status = statuses[index] as string | null | RpcFailure;
      // A script whose history is too long must not cost the others their subscriptions. Each block still brings a sync.
      if (status instanceof RpcFailure) continue;
      onServer.add(hash);
      if (latest.get(hash) === undefined) latest.set(hash, status);
    }
    // Whatever happened while the subscriptions were on their way has gone unreported.
    latest.set('', missing.length > 0 ? undefined : tip!.hex);
    note('', tip!.hex);
  };
  signal.addEventListener('abort', stop);
  start().catch(end);
  await ended;
  signal.removeEventListener('abort', stop);
  release();
  if (!signal.aborted) throw failure;
}
