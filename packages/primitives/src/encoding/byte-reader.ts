import type { SatchelError } from '../errors/satchel-error.ts';

/** Reads Bitcoin's wire encoding. Every length is checked against the bytes that remain before it is used. */
export class ByteReader {
  readonly source: Uint8Array;
  offset: number;
  /** Makes the caller's kind of error from a reason. */
  readonly invalid: (reason: string) => SatchelError;

  constructor(source: Uint8Array, invalid: (reason: string) => SatchelError, offset = 0) {
    this.source = source;
    this.invalid = invalid;
    this.offset = offset;
  }

  get remaining(): number {
    return this.source.length - this.offset;
  }

  /** Moves past `length` bytes and returns where they start. */
  skip(length: number): number {
    const start = this.offset;
    if (length > this.remaining) {
      throw this.invalid(`it is cut short: ${length} bytes are needed at byte ${start}, and ${this.remaining} remain`);
    }
    this.offset += length;
    return start;
  }

  u8(): number {
    return this.source[this.skip(1)]!;
  }

  u16(): number {
    return this.u8() | (this.u8() << 8);
  }

  u32(): number {
    return u32At(this.source, this.skip(4));
  }

  i64(): bigint {
    return i64At(this.source, this.skip(8));
  }

  /** A CompactSize in its shortest form. Exact up to 2^53. */
  compactSize(): number {
    const first = this.u8();
    if (first < 0xfd) return first;
    const value = first === 0xfd ? this.u16() : first === 0xfe ? this.u32() : this.u32() + this.u32() * 2 ** 32;
    const least = first === 0xfd ? 0xfd : first === 0xfe ? 2 ** 16 : 2 ** 32;
    if (value < least) throw this.invalid(`the length before byte ${this.offset} is not in its shortest form`);
    return value;
  }

  /** The number of items that follow, given that each takes at least `minItemSize` bytes. */
  count(minItemSize: number): number {
    const count = this.compactSize();
    if (count * minItemSize > this.remaining) {
      throw this.invalid(`it claims ${count} items at byte ${this.offset}, but only ${this.remaining} bytes remain`);
    }
    return count;
  }

  /** A view of the next bytes, not a copy. */
  bytes(length: number): Uint8Array {
    return this.source.subarray(this.skip(length), this.offset);
  }

  /** A view of the next length-prefixed bytes, not a copy. */
  varBytes(): Uint8Array {
    return this.bytes(this.compactSize());
  }

  /** A count followed by that many length-prefixed items, as in a witness. */
  stack(): Uint8Array[] {
    return Array.from({ length: this.count(1) }, () => this.varBytes());
  }

  expectEnd(): void {
    if (this.remaining > 0) throw this.invalid(`${this.remaining} bytes follow its end`);
  }
}

export function u32At(bytes: Uint8Array, at: number): number {
  return (bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24)) >>> 0;
}

export function i64At(bytes: Uint8Array, at: number): bigint {
  const low = u32At(bytes, at);
  const high = u32At(bytes, at + 4);
  // Every valid amount fits a double, and one conversion is far cheaper than bigint arithmetic.
  if (high < 2 ** 21) return BigInt(high * 2 ** 32 + low);
  return BigInt.asIntN(64, (BigInt(high) << 32n) | BigInt(low));
}
