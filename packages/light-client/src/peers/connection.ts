import { type FeeRate, invalidArgument, isSatchelError } from '@satchel/primitives';
import { checkSocket, type PeerSocket, type Target } from '../transport/socket.ts';
import type { Transport } from '../transport/transport.ts';
import { V1Transport } from '../transport/v1.ts';
import { V2Transport } from '../transport/v2.ts';
import { decodeFeeFilter } from '../wire/control.ts';
import { type Message, payloadLimit, violation } from '../wire/message.ts';
import { describeCause, type FailureKind, PeerError } from './failure.ts';
import { formatTarget } from './hosts.ts';
import type { PeerSettings } from './options.ts';
import { startWatchdog } from './waiting.ts';

/** An answer that keeps coming at least this fast (10 kB/s) is never a stall, however large it is. */
const LEAST_BYTES_PER_MS = 10;
/** Pongs to a peer that does not read would pile up in the socket. */
const MAX_PINGS_PER_MINUTE = 100;

export interface Expectation<Answer> {
  /** Completes "did not send …". */
  readonly what: string;
  /** The answer's command, whose size limit bounds how long a slow one may take. */
  readonly command: string;
  /** Sees each message until it gives the answer. It throws a violation to drop the peer. */
  take(message: Message): Answer | undefined;
  /** How many bytes of the answer `take` has collected, for one that is many messages. */
  collected?(): number;
}

/** One socket to one peer, with its transport. It answers pings, and ends for good at the first fault. */
export class Connection {
  readonly address: string;
  transport: Transport | undefined;
  /** The least rate that the peer says it takes. */
  feeFilter: FeeRate | undefined;
  /** Whether a request was sent twice, so that an answer too many may be honest. */
  hasRepeated = false;
  /** Why it ended: a `PeerError`, unless the cause is on our side. */
  error: Error | undefined;
  readonly #target: Target;
  readonly #settings: PeerSettings;
  readonly #listeners = new Set<(message: Message) => void>();
  readonly #ending = new AbortController();
  #pings = { since: 0, count: 0 };

  constructor(target: Target, settings: PeerSettings) {
    this.address = formatTarget(target);
    this.#target = target;
    this.#settings = settings;
  }

  /** Resolves when messages can be sent. */
  open(version: 'v1' | 'v2'): Promise<void> {
    const { timeoutMs } = this.#settings;
    const cancel = this.#failAfter(() => timeoutMs, `did not accept a connection within ${timeoutMs} ms`);
    return new Promise<void>((resolve, reject) => {
      this.onEnd(reject);
      this.#attach(version).then(resolve, (error: unknown) => {
        if (isSatchelError(error, 'INVALID_ARGUMENT')) this.end(error);
        else this.#failToReach(error);
      });
    }).finally(cancel);
  }

  send(message: Message): void {
    if (!this.error) this.transport?.send(message);
  }

  /** Returns what stops the listening. A listener throws a violation to drop the peer. */
  listen(listener: (message: Message) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  onEnd(listener: (error: Error) => void): () => void {
    const call = (): void => listener(this.error!);
    if (this.error) call();
    else this.#ending.signal.addEventListener('abort', call);
    return () => this.#ending.signal.removeEventListener('abort', call);
  }

  /** Waits for an answer, and drops the peer if none comes in time. Only an answer that is growing buys time. */
  async expect<Answer>({ what, command, take, collected }: Expectation<Answer>): Promise<Answer> {
    const { timeoutMs } = this.#settings;
    let most = 0;
    let grewAt = 0;
    const allowedMs = (waitedMs: number): number => {
      const arrived = (collected?.() ?? 0) + Math.min(this.transport!.buffered, payloadLimit(command));
      if (arrived > most) [most, grewAt] = [arrived, waitedMs];
      return timeoutMs + Math.min(grewAt, most / LEAST_BYTES_PER_MS);
    };
    const cleanUps = [this.#failAfter(allowedMs, `did not send ${what} within ${timeoutMs} ms`)];
    try {
      return await new Promise<Answer>((resolve, reject) => {
        const stopListening = this.listen((message) => {
          const answer = take(message);
          if (answer === undefined) return;
          stopListening();
          resolve(answer);
        });
        cleanUps.push(stopListening, this.onEnd(reject));
      });
    } finally {
      for (const cleanUp of cleanUps) cleanUp();
    }
  }

  fail(kind: FailureKind, reason: string): PeerError {
    const error = new PeerError({ peer: this.address, kind, reason });
    this.end(error);
    return error;
  }

  /** The first cause stands. */
  end(error: Error): void {
    this.error ??= error;
    this.#ending.abort();
  }

  /** Drops the peer as stalled, unless the returned function is called in time. */
  #failAfter(allowedMs: (waitedMs: number) => number, reason: string): () => void {
    return startWatchdog(allowedMs, () => this.fail('stalled', reason));
  }

  async #attach(version: 'v1' | 'v2'): Promise<void> {
    const { openSocket, magic } = this.#settings;
    const socket = checkSocket(await openSocket({ ...this.#target }, this.#ending.signal));
    socket.on('error', (error) => this.#lose(error));
    socket.on('close', () => this.fail('disconnected', 'closed the connection'));
    this.onEnd(() => socket.destroy());
    if (this.error) return;
    // Whoever waits for a message holds a timer, so an idle socket need not keep the process running.
    socket.unref?.();
    const write = (bytes: Uint8Array): void => this.#write(socket, bytes);
    this.transport = version === 'v2' ? new V2Transport(magic, write) : new V1Transport(magic, write);
    socket.on('data', (data) => this.#receive(data));
  }

  #write(socket: PeerSocket, bytes: Uint8Array): void {
    try {
      socket.write(bytes);
    } catch (error) {
      this.#lose(error);
    }
  }

  #lose(error: unknown): void {
    // The caller's socket may be handed over before it has connected.
    const neverConnected = ['connect', 'getaddrinfo'].includes((error as { syscall?: string })?.syscall ?? '');
    if (neverConnected) this.#failToReach(error);
    else this.fail('disconnected', `lost the connection (${describeCause(error)})`);
  }

  #failToReach(error: unknown): void {
    this.fail('unreachable', `could not be reached (${describeCause(error)})`);
  }

  #receive(data: Uint8Array | string): void {
    if (typeof data === 'string') this.end(invalidArgument("The socket's data", 'bytes', 'text'));
    if (this.error) return;
    try {
      for (const message of this.transport!.receive(data as Uint8Array)) {
        if (message.command === 'ping') this.#answerPing(message);
        if (message.command === 'feefilter') this.feeFilter = decodeFeeFilter(message) ?? this.feeFilter;
        for (const listener of [...this.#listeners]) listener(message);
        if (this.error) return;
      }
    } catch (error) {
      if (isSatchelError(error, 'SOURCE_BAD_REPLY')) this.fail('misbehaved', error.message);
      else this.end(error as Error);
    }
  }

  #answerPing({ payload }: Message): void {
    if (Math.abs(Date.now() - this.#pings.since) > 60_000) this.#pings = { since: Date.now(), count: 0 };
    if (++this.#pings.count > MAX_PINGS_PER_MINUTE) throw violation('sent a flood of pings');
    this.send({ command: 'pong', payload });
  }
}
