import { sha256 } from './crypto/hash.ts';
import { u32At } from './encoding/byte-reader.ts';
import { ByteWriter } from './encoding/byte-writer.ts';
import { bytesToHex, checkHash, hashToHex, hexToBytes, hexToHash } from './encoding/bytes.ts';
import { checkBytes, checkInteger, MAX_UINT32 } from './errors/arguments.ts';
import { SatchelError } from './errors/satchel-error.ts';
import { type InspectArguments, inspectAs } from './inspect.ts';
import type { Network } from './network.ts';

export const HEADER_SIZE = 80;

/** A block by its place and its hash. */
export interface BlockId {
  readonly height: number;
  readonly hash: string;
}

export interface BlockHeaderInit {
  readonly version: number;
  readonly previousHash: string;
  readonly merkleRoot: string;
  readonly time: number;
  readonly bits: number;
  readonly nonce: number;
}

const scratch = /* @__PURE__ */ new Uint8Array(HEADER_SIZE);
const firstDigest = /* @__PURE__ */ new Uint8Array(32);

/** `hash256` through a reused buffer: handing a new array to the runtime's SHA-256 costs as much as the hash. */
export function hashOfHeader(bytes: Uint8Array): Uint8Array {
  firstDigest.set(sha256(bytes));
  return sha256(firstDigest);
}

/** For text that is known to be hex. Only the codes of letters have bit 6, and their low bits are 9 short. */
function digitAt(hex: string, at: number): number {
  const code = hex.charCodeAt(at);
  return (code & 15) + 9 * (code >> 6);
}

/** An immutable 80-byte block header. */
export class BlockHeader implements BlockHeaderInit {
  readonly hash: string;
  // Not a typed array, since allocating one of this size takes nearly as long as the hash.
  readonly #words: number[] = new Array(HEADER_SIZE / 4);

  private constructor(bytes: Uint8Array) {
    for (let at = 0; at < HEADER_SIZE; at += 4) this.#words[at >> 2] = u32At(bytes, at) | 0;
    this.hash = hashToHex(hashOfHeader(bytes));
    Object.freeze(this);
  }

  static fromBytes(bytes: Uint8Array): BlockHeader {
    if (checkBytes('bytes', bytes).length !== HEADER_SIZE) {
      throw new SatchelError('INVALID_BLOCK', `Not a block header: it has ${bytes.length} bytes, not ${HEADER_SIZE}.`);
    }
    return new BlockHeader(bytes);
  }

  static fromHex(hex: string): BlockHeader {
    return BlockHeader.fromBytes(hexToBytes(hex));
  }

  static create(init: BlockHeaderInit): BlockHeader {
    const writer = new ByteWriter(HEADER_SIZE)
      .u32(checkInteger('version', init?.version, -(2 ** 31), MAX_UINT32))
      .bytes(hexToHash(checkHash('previousHash', init.previousHash)))
      .bytes(hexToHash(checkHash('merkleRoot', init.merkleRoot)));
    for (const field of ['time', 'bits', 'nonce'] as const) writer.u32(checkInteger(field, init[field], 0, MAX_UINT32));
    return new BlockHeader(writer.finish());
  }

  get version(): number {
    return this.#words[0]!;
  }

  get previousHash(): string {
    return hashToHex(this.#writeTo(scratch), 4);
  }

  get merkleRoot(): string {
    return hashToHex(this.#writeTo(scratch), 36);
  }

  get time(): number {
    return this.#words[17]! >>> 0;
  }

  get bits(): number {
    return this.#words[18]! >>> 0;
  }

  get nonce(): number {
    return this.#words[19]! >>> 0;
  }

  toBytes(): Uint8Array {
    return this.#writeTo(new Uint8Array(HEADER_SIZE));
  }

  /** @internal Writes out the header, and its hash in wire order, without allocating. */
  copyTo(bytes: Uint8Array, hash: Uint8Array): void {
    this.#writeTo(bytes);
    const hex = this.hash;
    for (let at = 0; at < 32; at++) hash[31 - at] = (digitAt(hex, 2 * at) << 4) | digitAt(hex, 2 * at + 1);
  }

  toHex(): string {
    return bytesToHex(this.#writeTo(scratch));
  }

  /** `JSON.stringify` gives the hex. */
  toJSON(): string {
    return this.toHex();
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](...context: InspectArguments): string {
    const { hash, version, previousHash, merkleRoot, time, bits, nonce } = this;
    return inspectAs('BlockHeader', { hash, version, previousHash, merkleRoot, time, bits, nonce }, context);
  }

  #writeTo(bytes: Uint8Array): Uint8Array {
    for (let at = 0; at < HEADER_SIZE; at += 4) {
      const word = this.#words[at >> 2]!;
      bytes[at] = word;
      bytes[at + 1] = word >> 8;
      bytes[at + 2] = word >> 16;
      bytes[at + 3] = word >> 24;
    }
    return bytes;
  }
}

/** The easiest target that each network allows, as a header's bits. */
export const EASIEST_BITS: Readonly<Record<Network, number>> = {
  mainnet: 0x1d00ffff,
  testnet: 0x1d00ffff,
  testnet4: 0x1d00ffff,
  signet: 0x1e0377ae,
  regtest: 0x207fffff,
};

const ERA_LENGTH = 50_000;

/**
 * Mainnet's easiest target is cheap to meet today. These are the leading zero bits that every target has had from the
 * start of each era on. The last holds for all later blocks, so it leaves room for an eightfold fall below 2023's work.
 */
const MAINNET_ZERO_BITS = [32, 34, 45, 52, 53, 56, 64, 67, 69, 70, 72, 74];

/** The number that a header's hash may not exceed. Zero for bits that stand for a negative number. */
export function targetOf(bits: number): bigint {
  return bits & 0x80_0000 ? 0n : BigInt(bits & 0x7f_ffff) << BigInt(8 * ((bits >>> 24) - 3));
}

/** Whether bits claim less work than a block at this height can have. */
export function isTooEasy(bits: number, height: number, network: Network): boolean {
  const target = targetOf(bits);
  if (target > targetOf(EASIEST_BITS[network])) return true;
  const era = Math.min(Math.floor(height / ERA_LENGTH), MAINNET_ZERO_BITS.length - 1);
  return network === 'mainnet' && target >> BigInt(256 - MAINNET_ZERO_BITS[era]!) > 0n;
}
