import type { Message } from '../wire/message.ts';

/** Turns messages into bytes and back. It does no I/O of its own: it is given a function that writes. */
export interface Transport {
  readonly name: 'v1' | 'v2';
  /** BIP324's id in hex, once the other side has shown that it has the same keys. */
  readonly sessionId?: string | undefined;
  /** How many bytes of an unfinished message have come. */
  readonly buffered: number;
  send(message: Message): void;
  /** Yields the messages that these bytes complete. Throws a violation, after which it is of no more use. */
  receive(bytes: Uint8Array): Iterable<Message>;
}

export type Write = (bytes: Uint8Array) => void;
