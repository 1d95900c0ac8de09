const LEAST_CAPACITY = 4096;

/** Bytes that have come and are not read yet. Its cost follows their number, however they are cut up. */
export class ByteQueue {
  #buffer = new Uint8Array(0);
  #start = 0;
  #end = 0;

  get length(): number {
    return this.#end - this.#start;
  }

  push(bytes: Uint8Array): void {
    if (this.#end + bytes.length > this.#buffer.length) {
      const unread = this.peek(this.length);
      this.#buffer = new Uint8Array(Math.max(LEAST_CAPACITY, 2 * (unread.length + bytes.length)));
      this.#buffer.set(unread);
      this.#start = 0;
      this.#end = unread.length;
    }
    this.#buffer.set(bytes, this.#end);
    this.#end += bytes.length;
  }

  /** A view of up to `length` bytes, which stay in the queue. */
  peek(length: number): Uint8Array {
    return this.#buffer.subarray(this.#start, Math.min(this.#start + length, this.#end));
  }

  /** A copy of the next bytes, or `undefined` if there are not that many yet. */
  take(length: number): Uint8Array | undefined {
    if (length > this.length) return undefined;
    this.#start += length;
    return this.#buffer.slice(this.#start - length, this.#start);
  }
}
