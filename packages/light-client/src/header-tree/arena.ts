import { BlockHeader, HEADER_SIZE, hashToHex, u32At } from '@satchel/primitives';
import { BITS_AT, PARENT_AT, PERIOD_LENGTH, TIME_AT } from './rules.ts';

/** A header's place in the arena. */
export type Slot = number;
export const NONE: Slot = -1;
export const ROOT: Slot = 0;

const PAGE_BITS = 12;
const PAGE_SIZE = 4096;
const IN_PAGE = 4095;

/** The whole numbers kept for each header. */
const PARENT = 0;
const HEIGHT = 1;
const PERIOD_START = 2;
const CHILD_COUNT = 3;
const NEXT = 4;
const LINK_COUNT = 5;

interface Page {
  /** Each header with its own hash in the place of its parent's. */
  readonly bytes: Uint8Array;
  readonly links: Int32Array;
  /** The low and high halves of the accumulated work. */
  readonly work: BigUint64Array;
}

/** Headers by hash, packed into typed arrays at about 125 bytes each: as objects they take four times that. */
export class Arena {
  size = 0;
  readonly #pages: Page[] = [];
  readonly #rootParent: Uint8Array;
  /** Secret, so that nobody can mine headers that all fall into one bucket. */
  readonly #salt = crypto.getRandomValues(new Int32Array(2));
  /** Each is a list of slots, linked by `NEXT`, as are the freed slots. */
  #buckets = new Int32Array(PAGE_SIZE).fill(NONE);
  #freed: Slot = NONE;
  /** The next header is usually a child of the last, whose work then need not be unpacked. */
  readonly #last = { slot: NONE, work: 0n };

  constructor(root: Uint8Array, hash: Uint8Array, height: number, work: bigint) {
    this.#rootParent = root.slice(PARENT_AT, PARENT_AT + 32);
    this.#place(root, hash, NONE, height, work);
  }

  /** The header whose hash is the 32 bytes at `at`. */
  find(hash: Uint8Array, at = 0): Slot {
    let slot = this.#buckets[this.#bucketOf(hash, at)]!;
    while (slot !== NONE && !this.#hasHash(slot, hash, at)) slot = this.#link(slot, NEXT);
    return slot;
  }

  add(header: Uint8Array, hash: Uint8Array, parent: Slot, ownWork: bigint): Slot {
    this.#setLink(parent, CHILD_COUNT, this.#link(parent, CHILD_COUNT) + 1);
    return this.#place(header, hash, parent, this.height(parent) + 1, this.work(parent) + ownWork);
  }

  /** Frees a header that has no children, and returns its parent. */
  remove(slot: Slot): Slot {
    const bucket = this.#bucketOf(this.#bytes(slot), offsetOf(slot) + PARENT_AT);
    let before = this.#buckets[bucket]!;
    if (before === slot) this.#buckets[bucket] = this.#link(slot, NEXT);
    else {
      while (this.#link(before, NEXT) !== slot) before = this.#link(before, NEXT);
      this.#setLink(before, NEXT, this.#link(slot, NEXT));
    }
    this.#setLink(slot, NEXT, this.#freed);
    this.#freed = slot;
    this.size--;
    const parent = this.parent(slot);
    this.#setLink(parent, CHILD_COUNT, this.#link(parent, CHILD_COUNT) - 1);
    return parent;
  }

  parent(slot: Slot): Slot {
    return this.#link(slot, PARENT);
  }

  height(slot: Slot): number {
    return this.#link(slot, HEIGHT);
  }

  /** The first header of this one's difficulty period. */
  periodStart(slot: Slot): Slot {
    return this.#link(slot, PERIOD_START);
  }

  isLeaf(slot: Slot): boolean {
    return this.#link(slot, CHILD_COUNT) === 0;
  }

  time(slot: Slot): number {
    return u32At(this.#bytes(slot), offsetOf(slot) + TIME_AT);
  }

  bits(slot: Slot): number {
    return u32At(this.#bytes(slot), offsetOf(slot) + BITS_AT);
  }

  work(slot: Slot): bigint {
    if (slot === this.#last.slot) return this.#last.work;
    const { work } = this.#pages[slot >> PAGE_BITS]!;
    const at = 2 * (slot & IN_PAGE);
    return (work[at + 1]! << 64n) | work[at]!;
  }

  hash(slot: Slot): string {
    return hashToHex(this.#bytes(slot), offsetOf(slot) + PARENT_AT);
  }

  /** A view of the header as it is kept: with its own hash in the place of its parent's. */
  packed(slot: Slot): Uint8Array {
    return this.#bytes(slot).subarray(offsetOf(slot), offsetOf(slot) + HEADER_SIZE);
  }

  header(slot: Slot): BlockHeader {
    const bytes = this.packed(slot).slice();
    const parent = this.parent(slot);
    bytes.set(parent === NONE ? this.#rootParent : this.packed(parent).subarray(PARENT_AT, PARENT_AT + 32), PARENT_AT);
    return BlockHeader.fromBytes(bytes);
  }

  #place(header: Uint8Array, hash: Uint8Array, parent: Slot, height: number, work: bigint): Slot {
    if (this.size === this.#buckets.length) this.#growBuckets();
    const slot = this.#freeSlot();
    const page = this.#pages[slot >> PAGE_BITS]!;
    page.bytes.set(header, offsetOf(slot));
    page.bytes.set(hash, offsetOf(slot) + PARENT_AT);
    page.work[2 * (slot & IN_PAGE)] = work;
    page.work[2 * (slot & IN_PAGE) + 1] = work >> 64n;
    this.#last.slot = slot;
    this.#last.work = work;
    this.#setLink(slot, PARENT, parent);
    this.#setLink(slot, HEIGHT, height);
    this.#setLink(
      slot,
      PERIOD_START,
      parent === NONE || height % PERIOD_LENGTH === 0 ? slot : this.periodStart(parent),
    );
    this.#index(slot);
    this.size++;
    return slot;
  }

  #freeSlot(): Slot {
    const freed = this.#freed;
    if (freed !== NONE) {
      this.#freed = this.#link(freed, NEXT);
      return freed;
    }
    if (this.size === this.#pages.length * PAGE_SIZE) {
      this.#pages.push({
        bytes: new Uint8Array(PAGE_SIZE * HEADER_SIZE),
        links: new Int32Array(PAGE_SIZE * LINK_COUNT),
        work: new BigUint64Array(PAGE_SIZE * 2),
      });
    }
    return this.size;
  }

  #index(slot: Slot): void {
    const bucket = this.#bucketOf(this.#bytes(slot), offsetOf(slot) + PARENT_AT);
    this.#setLink(slot, NEXT, this.#buckets[bucket]!);
    this.#buckets[bucket] = slot;
  }

  /** The arena is fuller than ever before, so every slot below its size is in use. */
  #growBuckets(): void {
    this.#buckets = new Int32Array(4 * this.#buckets.length).fill(NONE);
    for (let slot = 0; slot < this.size; slot++) this.#index(slot);
  }

  #bucketOf(hash: Uint8Array, at: number): number {
    const salt = this.#salt;
    const mixed = Math.imul(u32At(hash, at), salt[0]! | 1) + Math.imul(u32At(hash, at + 4), salt[1]! | 1);
    return mixed >>> (Math.clz32(this.#buckets.length) + 1);
  }

  #hasHash(slot: Slot, hash: Uint8Array, at: number): boolean {
    const bytes = this.#bytes(slot);
    const start = offsetOf(slot) + PARENT_AT;
    for (let index = 0; index < 32; index++) if (bytes[start + index] !== hash[at + index]) return false;
    return true;
  }

  #bytes(slot: Slot): Uint8Array {
    return this.#pages[slot >> PAGE_BITS]!.bytes;
  }

  #link(slot: Slot, field: number): number {
    return this.#pages[slot >> PAGE_BITS]!.links[(slot & IN_PAGE) * LINK_COUNT + field]!;
  }

  #setLink(slot: Slot, field: number, value: number): void {
    this.#pages[slot >> PAGE_BITS]!.links[(slot & IN_PAGE) * LINK_COUNT + field] = value;
  }
}

function offsetOf(slot: Slot): number {
  return (slot & IN_PAGE) * HEADER_SIZE;
}
