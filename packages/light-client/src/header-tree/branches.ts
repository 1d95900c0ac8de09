import { type Arena, NONE, ROOT, type Slot } from './arena.ts';

/** A fork is far behind once it has less work than the active chain had this many blocks ago. */
const MAX_FORK_LAG = 2016;
const MAX_FORKS = 100;
const MAX_FORK_HEADERS = 10_000;

/** Which of the arena's headers are the active chain, and which forks are worth keeping. */
export class Branches {
  readonly rootHeight: number;
  readonly #arena: Arena;
  /** By height, from the root. */
  readonly #active: Slot[] = [ROOT];
  /** The last header of each fork. */
  #forks: Slot[] = [];

  constructor(arena: Arena) {
    this.#arena = arena;
    this.rootHeight = arena.height(ROOT);
  }

  get tip(): Slot {
    return this.#active.at(-1)!;
  }

  get height(): number {
    return this.rootHeight + this.#active.length - 1;
  }

  at(height: number): Slot {
    return this.#active[height - this.rootHeight] ?? NONE;
  }

  isActive(slot: Slot): boolean {
    return this.at(this.#arena.height(slot)) === slot;
  }

  ancestor(from: Slot, height: number): Slot {
    let slot = from;
    while (this.#arena.height(slot) > height) {
      if (this.isActive(slot)) return this.at(height);
      slot = this.#arena.parent(slot);
    }
    return slot;
  }

  /** The highest header that both descend from. */
  forkPoint(one: Slot, other: Slot): Slot {
    const arena = this.#arena;
    const height = Math.min(arena.height(one), arena.height(other));
    let [a, b] = [this.ancestor(one, height), this.ancestor(other, height)];
    while (a !== b) [a, b] = [arena.parent(a), arena.parent(b)];
    return a;
  }

  /** Puts a child of the tip on the active chain. */
  extend(slot: Slot): void {
    this.#active.push(slot);
  }

  /** Takes note of new headers, and returns the tip with the most work. Among equals it is the first seen. */
  noteAdded(added: readonly Slot[]): Slot {
    const arena = this.#arena;
    const leaves = added.filter((slot) => arena.isLeaf(slot));
    this.#forks = this.#forks.concat(leaves);
    return leaves.reduce((best, slot) => (arena.work(slot) > arena.work(best) ? slot : best), this.tip);
  }

  /** Makes the chain that ends in `tip` the active one. The headers that leave it stay, as a fork. */
  activate(tip: Slot): { disconnected: Slot[]; connected: Slot[] } {
    const connected: Slot[] = [];
    let base = tip;
    for (; !this.isActive(base); base = this.#arena.parent(base)) connected.push(base);
    const disconnected = this.#active.splice(this.#arena.height(base) - this.rootHeight + 1).reverse();
    for (const slot of connected.reverse()) this.extend(slot);
    if (disconnected.length > 0) this.#forks.push(disconnected[0]!);
    return { disconnected, connected };
  }

  /** Cuts every fork back until it has no more work than the active chain. */
  cutStrongerForks(): void {
    const arena = this.#arena;
    const most = arena.work(this.tip);
    this.#forks = this.#liveForks().flatMap((end) => {
      let slot = end;
      while (arena.isLeaf(slot) && arena.work(slot) > most) slot = arena.remove(slot);
      return arena.isLeaf(slot) ? slot : [];
    });
  }

  /**
   * Drops the forks that are far behind, and the weakest of the rest while there are too many. The fork that has
   * just grown is spared, since a better chain arrives piece by piece and is behind until its last.
   */
  prune(growing: Slot): void {
    const arena = this.#arena;
    const floor = arena.work(this.#active.at(-1 - MAX_FORK_LAG) ?? ROOT);
    const strongestFirst = this.#liveForks().sort((a, b) => Number(arena.work(b) - arena.work(a)));
    const isCrowded = arena.size - this.#active.length > MAX_FORK_HEADERS;
    let [forksLeft, headersLeft] = [MAX_FORKS, MAX_FORK_HEADERS];
    this.#forks = strongestFirst.filter((end) => {
      if (end === growing) return true;
      const isWanted = forksLeft > 0 && arena.work(end) >= floor;
      const length = isWanted && isCrowded ? this.#lengthOf(end, headersLeft + 1) : 0;
      if (!isWanted || length > headersLeft) {
        for (let slot = end; arena.isLeaf(slot) && !this.isActive(slot); ) slot = arena.remove(slot);
        return false;
      }
      forksLeft--;
      headersLeft -= length;
      return true;
    });
  }

  #liveForks(): Slot[] {
    return [...new Set(this.#forks)].filter((slot) => this.#arena.isLeaf(slot) && !this.isActive(slot));
  }

  #lengthOf(end: Slot, most: number): number {
    let length = 0;
    for (let slot = end; length < most && !this.isActive(slot); slot = this.#arena.parent(slot)) length++;
    return length;
  }
}
