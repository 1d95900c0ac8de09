import { bytesToHex, concatBytes, equalBytes } from '@satchel/primitives';
import {
  COMMAND_SIZE,
  checkPayloadSize,
  decodeCommand,
  encodeCommand,
  MAX_PAYLOAD_SIZE,
  type Message,
  violation,
} from '../wire/message.ts';
import { ByteQueue } from './byte-queue.ts';
import { deriveSession, LENGTH_SIZE, newKeyPair, PACKET_OVERHEAD, type SessionKeys } from './packet-cipher.ts';
import type { Transport, Write } from './transport.ts';

const PUBLIC_KEY_SIZE = 64;
const MAX_GARBAGE_SIZE = 4095;
const MAX_CONTENTS_SIZE = 1 + COMMAND_SIZE + MAX_PAYLOAD_SIZE;

/** BIP324's one-byte names, from 1. After a 0 comes the name in full. */
const SHORT_COMMANDS = /* @__PURE__ */ (() =>
  `addr block blocktxn cmpctblock feefilter filteradd filterclear filterload getblocks getblocktxn getdata getheaders
  headers inv mempool merkleblock notfound ping pong sendcmpct tx getcfilters cfilter getcfheaders cfheaders
  getcfcheckpt cfcheckpt addrv2`.split(/\s+/))();

function encodeContents({ command, payload }: Message): Uint8Array {
  const id = SHORT_COMMANDS.indexOf(command) + 1;
  return concatBytes(Uint8Array.of(id), id === 0 ? encodeCommand(command) : new Uint8Array(0), payload);
}

function decodeContents(contents: Uint8Array): Message {
  const id = contents[0] ?? 0;
  const start = id === 0 ? 1 + COMMAND_SIZE : 1;
  if (contents.length < start) throw violation('sent a message without a name');
  const command = id === 0 ? decodeCommand(contents.subarray(1, start)) : (SHORT_COMMANDS[id - 1] ?? `#${id}`);
  checkPayloadSize(command, contents.length - start);
  return { command, payload: contents.subarray(start) };
}

function randomGarbage(): Uint8Array {
  const size = crypto.getRandomValues(new Uint16Array(1))[0]! % (MAX_GARBAGE_SIZE + 1);
  return crypto.getRandomValues(new Uint8Array(size));
}

/** BIP324. It writes its key at once; messages that are sent before the other side's key has come wait for it. */
export class V2Transport implements Transport {
  readonly name = 'v2';
  sessionId: string | undefined;
  readonly #magic: Uint8Array;
  readonly #write: Write;
  readonly #isInitiator: boolean;
  readonly #keyPair = newKeyPair();
  readonly #garbage = randomGarbage();
  readonly #queue = new ByteQueue();
  readonly #waiting: Message[] = [];
  #keys: SessionKeys | undefined;
  /** What the next packet authenticates besides itself: for the first one the garbage, once its end is found. */
  #aad: Uint8Array | undefined;
  #searched = 0;
  #contentsSize: number | undefined;

  constructor(magic: Uint8Array, write: Write, isInitiator = true) {
    this.#magic = magic;
    this.#write = write;
    this.#isInitiator = isInitiator;
    write(concatBytes(this.#keyPair.publicKey, this.#garbage));
  }

  get buffered(): number {
    return this.#queue.length;
  }

  send(message: Message): void {
    if (this.#keys) this.#write(this.#keys.sending.seal(encodeContents(message)));
    else this.#waiting.push(message);
  }

  *receive(bytes: Uint8Array): Iterable<Message> {
    this.#queue.push(bytes);
    const keys = this.#keys ?? this.#agreeOnKeys();
    if (!keys) return;
    this.#aad ??= this.#takeGarbage(keys.receiving.terminator);
    while (this.#aad) {
      const sealed = this.#takePacket(keys);
      if (!sealed) return;
      const packet = keys.receiving.open(sealed, this.#aad);
      if (!packet) throw violation('sent an encrypted packet that is not authentic');
      this.#aad = new Uint8Array(0);
      if (packet.isDecoy) continue;
      // The first real packet is kept for later versions of the transport, and its contents are ignored.
      if (this.sessionId === undefined) this.sessionId = bytesToHex(keys.sessionId);
      else yield decodeContents(packet.contents);
    }
  }

  #agreeOnKeys(): SessionKeys | undefined {
    if (equalBytes(this.#queue.peek(4), this.#magic)) throw violation('answered in the clear');
    const theirs = this.#queue.take(PUBLIC_KEY_SIZE);
    if (!theirs) return undefined;
    this.#keys = deriveSession(this.#magic, this.#keyPair, theirs, this.#isInitiator);
    this.#keyPair.privateKey.fill(0);
    const { sending } = this.#keys;
    this.#write(concatBytes(sending.terminator, sending.seal(new Uint8Array(0), this.#garbage)));
    for (const message of this.#waiting.splice(0)) this.send(message);
    return this.#keys;
  }

  #takeGarbage(terminator: Uint8Array): Uint8Array | undefined {
    const bytes = this.#queue.peek(MAX_GARBAGE_SIZE + terminator.length);
    for (; this.#searched + terminator.length <= bytes.length; this.#searched++) {
      const end = this.#searched + terminator.length;
      if (equalBytes(bytes.subarray(this.#searched, end), terminator)) {
        return this.#queue.take(end)!.subarray(0, this.#searched);
      }
    }
    if (this.#searched > MAX_GARBAGE_SIZE) throw violation('did not agree on keys');
    return undefined;
  }

  #takePacket({ receiving }: SessionKeys): Uint8Array | undefined {
    if (this.#contentsSize === undefined) {
      const length = this.#queue.take(LENGTH_SIZE);
      if (!length) return undefined;
      this.#contentsSize = receiving.lengthOf(length);
      if (this.#contentsSize > MAX_CONTENTS_SIZE) {
        throw violation(
          `sent an oversized packet: ${this.#contentsSize} bytes, over the limit of ${MAX_CONTENTS_SIZE}`,
        );
      }
    }
    const sealed = this.#queue.take(this.#contentsSize + PACKET_OVERHEAD);
    if (sealed) this.#contentsSize = undefined;
    return sealed;
  }
}
