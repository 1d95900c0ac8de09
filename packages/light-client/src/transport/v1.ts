import { ByteWriter, equalBytes, hash256, u32At } from '@satchel/primitives';
import { checkPayloadSize, decodeCommand, encodeCommand, type Message, violation } from '../wire/message.ts';
import { ByteQueue } from './byte-queue.ts';
import type { Transport, Write } from './transport.ts';

/** Magic, command, length and checksum. */
const HEAD_SIZE = 24;

interface Head {
  readonly command: string;
  readonly size: number;
  readonly checksum: Uint8Array;
}

function checksumOf(payload: Uint8Array): Uint8Array {
  return hash256(payload).subarray(0, 4);
}

export function frameV1(magic: Uint8Array, { command, payload }: Message): Uint8Array {
  const writer = new ByteWriter(HEAD_SIZE + payload.length).bytes(magic).bytes(encodeCommand(command));
  return writer.u32(payload.length).bytes(checksumOf(payload)).bytes(payload).finish();
}

/** The original transport, in the clear. */
export class V1Transport implements Transport {
  readonly name = 'v1';
  readonly #magic: Uint8Array;
  readonly #write: Write;
  readonly #queue = new ByteQueue();
  #head: Head | undefined;

  constructor(magic: Uint8Array, write: Write) {
    this.#magic = magic;
    this.#write = write;
  }

  get buffered(): number {
    return this.#queue.length;
  }

  send(message: Message): void {
    this.#write(frameV1(this.#magic, message));
  }

  *receive(bytes: Uint8Array): Iterable<Message> {
    this.#queue.push(bytes);
    for (;;) {
      this.#head ??= this.#readHead();
      const payload = this.#head && this.#queue.take(this.#head.size);
      if (!payload) return;
      const { command, checksum } = this.#head!;
      this.#head = undefined;
      if (!equalBytes(checksumOf(payload), checksum)) throw violation(`sent a ${command} message with a bad checksum`);
      yield { command, payload };
    }
  }

  /** The size is judged here, before any of the payload is waited for. */
  #readHead(): Head | undefined {
    const head = this.#queue.take(HEAD_SIZE);
    if (!head) return undefined;
    if (!equalBytes(head.subarray(0, 4), this.#magic))
      throw violation('sent bytes that are no message of this network');
    const command = decodeCommand(head.subarray(4, 16));
    const size = u32At(head, 16);
    checkPayloadSize(command, size);
    return { command, size, checksum: head.subarray(20) };
  }
}
