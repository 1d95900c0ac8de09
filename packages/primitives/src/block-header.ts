import { hash256 } from './crypto/hash.ts';
import { u32At } from './encoding/byte-reader.ts';
import { ByteWriter } from './encoding/byte-writer.ts';
import { bytesToHex, checkHash, hashToHex, hexToBytes, hexToHash } from './encoding/bytes.ts';
import { checkBytes, checkInteger, MAX_UINT32 } from './errors/arguments.ts';
import { SatchelError } from './errors/satchel-error.ts';
import { type InspectArguments, inspectAs } from './inspect.ts';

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

/** An immutable 80-byte block header. */
export class BlockHeader implements BlockHeaderInit {
  readonly hash: string;
  readonly #bytes: Uint8Array;

  private constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.hash = hashToHex(hash256(bytes));
    Object.freeze(this);
  }

  static fromBytes(bytes: Uint8Array): BlockHeader {
    if (checkBytes('bytes', bytes).length !== HEADER_SIZE) {
      throw new SatchelError('INVALID_BLOCK', `Not a block header: it has ${bytes.length} bytes, not ${HEADER_SIZE}.`);
    }
    return new BlockHeader(new Uint8Array(bytes));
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
    return u32At(this.#bytes, 0) | 0;
  }

  get previousHash(): string {
    return hashToHex(this.#bytes, 4);
  }

  get merkleRoot(): string {
    return hashToHex(this.#bytes, 36);
  }

  get time(): number {
    return u32At(this.#bytes, 68);
  }

  get bits(): number {
    return u32At(this.#bytes, 72);
  }

  get nonce(): number {
    return u32At(this.#bytes, 76);
  }

  toBytes(): Uint8Array {
    return this.#bytes.slice();
  }

  toHex(): string {
    return bytesToHex(this.#bytes);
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
}
