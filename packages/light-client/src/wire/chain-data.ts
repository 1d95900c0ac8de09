import { BlockHeader, type ByteReader, ByteWriter, HEADER_SIZE, hashToHex, hexToHash } from '@satchel/primitives';
import { PROTOCOL_VERSION } from './control.ts';
import { MAX_FILTER_HASHES, MAX_HEADERS, MAX_INVENTORY, type Message, readerOf, readList } from './message.ts';

export const InventoryType = {
  TX: 1,
  BLOCK: 2,
  WTX: 5,
  WITNESS_TX: 0x4000_0001,
  WITNESS_BLOCK: 0x4000_0002,
} as const;

export interface Inventory {
  readonly type: number;
  readonly hash: string;
}

export interface FilterHashes {
  readonly previousHeader: string;
  readonly filterHashes: string[];
}

const BASIC_FILTER = 0;

function readHash(reader: ByteReader): string {
  return hashToHex(reader.bytes(32));
}

export function encodeInventory(command: 'inv' | 'getdata' | 'notfound', items: readonly Inventory[]): Message {
  const writer = new ByteWriter().compactSize(items.length);
  for (const { type, hash } of items) writer.u32(type).bytes(hexToHash(hash));
  return { command, payload: writer.finish() };
}

export function decodeInventory(message: Message): Inventory[] {
  const reader = readerOf(message);
  return readList(reader, MAX_INVENTORY, () => ({ type: reader.u32(), hash: readHash(reader) }));
}

/** With no stop hash, so as many as the peer will send. */
export function encodeGetHeaders(locator: readonly string[]): Message {
  const writer = new ByteWriter().u32(PROTOCOL_VERSION).compactSize(locator.length);
  for (const hash of locator) writer.bytes(hexToHash(hash));
  return { command: 'getheaders', payload: writer.bytes(new Uint8Array(32)).finish() };
}

export function decodeHeaders(message: Message): BlockHeader[] {
  const reader = readerOf(message);
  return readList(reader, MAX_HEADERS, () => {
    const header = BlockHeader.fromBytes(reader.bytes(HEADER_SIZE));
    if (reader.u8() !== 0) throw reader.invalid('a header is followed by transactions');
    return header;
  });
}

export function encodeFilterRange(
  command: 'getcfheaders' | 'getcfilters',
  startHeight: number,
  stopHash: string,
): Message {
  return { command, payload: new ByteWriter().u8(BASIC_FILTER).u32(startHeight).bytes(hexToHash(stopHash)).finish() };
}

/** `cfheaders` and `cfilter` start alike: the filter type, then the block that they are for or end with. */
export function openFilterMessage(message: Message): { blockHash: string; body: ByteReader } {
  const body = readerOf(message);
  const type = body.u8();
  if (type !== BASIC_FILTER) throw body.invalid(`its filter type is ${type}`);
  return { blockHash: readHash(body), body };
}

export function readFilterHashes(body: ByteReader): FilterHashes {
  return { previousHeader: readHash(body), filterHashes: readList(body, MAX_FILTER_HASHES, () => readHash(body)) };
}

export function readFilter(body: ByteReader): Uint8Array {
  const filter = body.varBytes();
  body.expectEnd();
  return filter;
}
