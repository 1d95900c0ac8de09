import { Block } from '@satchel/primitives';

const CAPACITY_BYTES = 16_000_000;

/** The latest blocks. A restore passes over the chain twice, and need not download twice what it finds. */
export class BlockCache {
  /** As bytes, since a block that has been read takes many times its size. */
  readonly #blocks = new Map<string, Uint8Array>();
  #size = 0;

  get(hash: string): Block | undefined {
    const bytes = this.#blocks.get(hash);
    return bytes && Block.fromBytes(bytes);
  }

  add(block: Block): void {
    if (this.#blocks.has(block.hash)) return;
    const bytes = block.toBytes();
    this.#blocks.set(block.hash, bytes);
    this.#size += bytes.length;
    for (const [hash, { length }] of this.#blocks) {
      if (this.#size <= CAPACITY_BYTES) break;
      this.#blocks.delete(hash);
      this.#size -= length;
    }
  }
}
