export function compactSizeLength(value: number): number {
  return value < 0xfd ? 1 : value < 2 ** 16 ? 3 : value < 2 ** 32 ? 5 : 9;
}

/** Writes Bitcoin's wire encoding into a buffer that grows as needed. */
export class ByteWriter {
  #buffer: Uint8Array;
  #length = 0;

  constructor(capacity = 256) {
    this.#buffer = new Uint8Array(capacity);
  }

  u8(value: number): this {
    const at = this.#reserve(1);
    this.#buffer[at] = value;
    return this;
  }

  u16(value: number): this {
    return this.u8(value & 0xff).u8(value >>> 8);
  }

  u32(value: number): this {
    return this.u16(value & 0xffff).u16(value >>> 16);
  }

  i64(value: bigint): this {
    return this.u32(Number(BigInt.asUintN(32, value))).u32(Number(BigInt.asUintN(32, value >> 32n)));
  }

  compactSize(value: number): this {
    if (value < 0xfd) return this.u8(value);
    if (value < 2 ** 16) return this.u8(0xfd).u16(value);
    return value < 2 ** 32 ? this.u8(0xfe).u32(value) : this.u8(0xff).i64(BigInt(value));
  }

  bytes(bytes: Uint8Array): this {
    const at = this.#reserve(bytes.length);
    this.#buffer.set(bytes, at);
    return this;
  }

  varBytes(bytes: Uint8Array): this {
    return this.compactSize(bytes.length).bytes(bytes);
  }

  /** A count followed by length-prefixed items, as in a witness. */
  stack(items: readonly Uint8Array[]): this {
    this.compactSize(items.length);
    for (const item of items) this.varBytes(item);
    return this;
  }

  finish(): Uint8Array {
    return this.#buffer.slice(0, this.#length);
  }

  #reserve(length: number): number {
    const start = this.#length;
    this.#length += length;
    if (this.#length > this.#buffer.length) {
      const grown = new Uint8Array(2 * this.#length);
      grown.set(this.#buffer);
      this.#buffer = grown;
    }
    return start;
  }
}
