import { ByteReader, SatchelError } from '@satchel/primitives';

export interface Message {
  readonly command: string;
  readonly payload: Uint8Array;
}

export const COMMAND_SIZE = 12;
export const MAX_PAYLOAD_SIZE = 4_000_000;
export const MAX_HEADERS = 2000;
export const MAX_FILTER_HASHES = 2000;
export const MAX_FILTERS = 1000;
export const MAX_LOCATOR_HASHES = 101;
export const MAX_INVENTORY = 50_000;
export const MAX_ADDRESSES = 1000;

/** Where a message cannot honestly be as large as a block. Each leaves room for its count and for added fields. */
const PAYLOAD_LIMITS: Readonly<Record<string, number>> = {
  version: 1024,
  ping: 64,
  pong: 64,
  feefilter: 64,
  headers: 170_000,
  cfheaders: 65_000,
  // A block has room for about 100,000 distinct scripts, which take 21 bits each.
  cfilter: 400_000,
  addr: 31_000,
  addrv2: 540_000,
  inv: 1_800_009,
  getdata: 1_800_009,
  notfound: 1_800_009,
};

/** A breach of the protocol. The reason completes a sentence that starts with the peer. */
export function violation(reason: string): SatchelError {
  return new SatchelError('SOURCE_BAD_REPLY', reason);
}

export function payloadLimit(command: string): number {
  return Object.hasOwn(PAYLOAD_LIMITS, command) ? PAYLOAD_LIMITS[command]! : MAX_PAYLOAD_SIZE;
}

export function checkPayloadSize(command: string, size: number): void {
  const limit = payloadLimit(command);
  if (size > limit) throw violation(`sent an oversized ${command} message: ${size} bytes, over the limit of ${limit}`);
}

export function readerOf({ command, payload }: Message): ByteReader {
  return new ByteReader(payload, (reason) => violation(`sent a malformed ${command} message: ${reason}`));
}

/** A count and that many items, which end the message. */
export function readList<Item>(reader: ByteReader, most: number, readItem: () => Item): Item[] {
  const length = reader.count(1);
  if (length > most) throw reader.invalid(`it has ${length} items, over the limit of ${most}`);
  const items = Array.from({ length }, readItem);
  reader.expectEnd();
  return items;
}

export function encodeCommand(command: string): Uint8Array {
  return Uint8Array.from({ length: COMMAND_SIZE }, (_, at) => command.charCodeAt(at) || 0);
}

export function decodeCommand(bytes: Uint8Array): string {
  const command = /^([ -~]*)\0*$/.exec(String.fromCharCode(...bytes))?.[1];
  if (command === undefined) throw violation('sent a message whose name is not text');
  return command;
}
