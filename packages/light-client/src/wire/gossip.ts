import { sha3_256 } from '@noble/hashes/sha3.js';
import { type ByteReader, concatBytes, utf8ToBytes } from '@satchel/primitives';
import { base32 } from '@scure/base';
import { MAX_ADDRESSES, type Message, readerOf, readList } from './message.ts';

export interface GossipedAddress {
  readonly host: string;
  readonly port: number;
  readonly services: bigint;
}

/** BIP155's networks that can be dialled here. */
const IPV4 = 1;
const IPV6 = 2;
const TOR_V3 = 4;
const ADDRESS_SIZES: Readonly<Record<number, number>> = { [IPV4]: 4, [IPV6]: 16, [TOR_V3]: 32 };
const MAX_ADDRESS_SIZE = 512;
const ONION_VERSION = 3;

function ipHost(bytes: Uint8Array): string {
  if (bytes.length === 4) return bytes.join('.');
  const groups = Array.from({ length: 8 }, (_, at) => ((bytes[2 * at]! << 8) | bytes[2 * at + 1]!).toString(16));
  const host = groups.join(':');
  return host.startsWith('0:0:0:0:0:ffff:') ? ipHost(bytes.subarray(12)) : host;
}

function onionHost(key: Uint8Array): string {
  const version = Uint8Array.of(ONION_VERSION);
  const checksum = sha3_256(concatBytes(utf8ToBytes('.onion checksum'), key, version)).subarray(0, 2);
  return `${base32.encode(concatBytes(key, checksum, version)).toLowerCase()}.onion`;
}

function readPort(reader: ByteReader): number {
  return (reader.u8() << 8) | reader.u8();
}

function readAddress(reader: ByteReader): GossipedAddress {
  reader.skip(4);
  return { services: BigInt.asUintN(64, reader.i64()), host: ipHost(reader.bytes(16)), port: readPort(reader) };
}

/** A CompactSize of all 64 bits, which a number would round. */
function readServices(reader: ByteReader): bigint {
  if (reader.source[reader.offset] !== 0xff) return BigInt(reader.compactSize());
  reader.skip(1);
  return BigInt.asUintN(64, reader.i64());
}

function readAddressV2(reader: ByteReader): GossipedAddress | undefined {
  reader.skip(4);
  const services = readServices(reader);
  const network = reader.u8();
  const bytes = reader.varBytes();
  const port = readPort(reader);
  const size = ADDRESS_SIZES[network];
  if (size === undefined ? bytes.length > MAX_ADDRESS_SIZE : bytes.length !== size) {
    throw reader.invalid(`an address of network ${network} has ${bytes.length} bytes`);
  }
  if (size === undefined) return undefined;
  return { services, host: network === TOR_V3 ? onionHost(bytes) : ipHost(bytes), port };
}

/** Reads `addr` or `addrv2`, leaving out addresses of networks that are unknown here. */
export function decodeAddresses(message: Message): GossipedAddress[] {
  const reader = readerOf(message);
  const read = message.command === 'addrv2' ? readAddressV2 : readAddress;
  return readList(reader, MAX_ADDRESSES, () => read(reader)).filter((address) => address !== undefined);
}
