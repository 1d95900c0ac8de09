import { type BlockHeader, type BlockId, invalidArgument } from '@satchel/primitives';
import { blockAt, floorHeight, type HeightTree, MAX_HEIGHT, plant, unite, without } from './height-tree.ts';
import {
  type ChainBlock,
  checkBlock,
  conflictError,
  conflictWith,
  hashOf,
  headerOf,
  parentConflict,
} from './known-block.ts';

/** BIP113: a block and the ten before it. */
const MEDIAN_TIME_SPAN = 11;

/** Any whole number may be looked up; one that is no height just finds nothing. */
export function checkLookup(argument: string, height: number): number {
  if (!Number.isInteger(height)) throw invalidArgument(argument, 'a whole number', height);
  return height;
}

/** Adds ascending blocks on top of a tree whose highest height is `top`. */
function stack(base: HeightTree, top: number, blocks: Iterable<ChainBlock>): HeightTree {
  if (typeof blocks?.[Symbol.iterator] !== 'function') throw invalidArgument('blocks', 'an array or iterable', blocks);
  let added: HeightTree;
  let last = top;
  for (const given of blocks) {
    const [height, block] = checkBlock(given);
    if (height <= last) throw invalidArgument('height', `above ${last}, that of the block before it`, height);
    const conflict = parentConflict(added ?? base, height, block);
    if (conflict) throw conflictError(conflict);
    added = plant(added, height, block);
    last = height;
  }
  return unite(base, added);
}

/**
 * An immutable block together with the known blocks below it, which need not be adjacent.
 *
 * @example
 * const update = chain.tip.push({ height: 101, header });
 */
export class CheckPoint implements BlockId {
  readonly height: number;
  readonly hash: string;
  readonly header: BlockHeader | undefined;
  /** Shared with the checkpoint that this one was looked up in, so it may hold higher blocks. */
  readonly #tree: HeightTree;

  private constructor(tree: HeightTree, height: number) {
    const block = blockAt(tree, height)!;
    this.height = height;
    this.hash = hashOf(block);
    this.header = headerOf(block);
    this.#tree = tree;
    Object.freeze(this);
  }

  /** The last of one or more blocks, given in ascending order. */
  static from(blocks: Iterable<ChainBlock>): CheckPoint {
    const tree = stack(undefined, -1, blocks);
    if (!tree) throw invalidArgument('The number of blocks', 'at least 1', 0);
    return CheckPoint.tipOf(tree);
  }

  /** @internal The highest block of a tree that is not empty. */
  static tipOf(tree: HeightTree): CheckPoint {
    return new CheckPoint(tree, floorHeight(tree, MAX_HEIGHT)!);
  }

  /** @internal This block and those below it. */
  get tree(): HeightTree {
    return without(this.#tree, this.height + 1);
  }

  /** The next known block below this one. */
  get previous(): CheckPoint | undefined {
    return this.floorAt(this.height - 1);
  }

  /** Adds a higher block. A header whose parent hash contradicts this block is refused. */
  push(block: ChainBlock): CheckPoint {
    return this.extend([block]);
  }

  /** Pushes blocks in ascending order. */
  extend(blocks: Iterable<ChainBlock>): CheckPoint {
    return CheckPoint.tipOf(stack(this.tree, this.height, blocks));
  }

  /**
   * Adds a block at any height and returns the new tip. A block that it contradicts, by its own hash or by a
   * parent hash, is displaced with all above it. Genesis is never displaced.
   */
  insert(block: ChainBlock): CheckPoint {
    const [height, known] = checkBlock(block);
    const tree = this.tree;
    const conflict = conflictWith(tree, height, known);
    if (conflict?.height === 0) throw conflictError(conflict);
    return CheckPoint.tipOf(unite(conflict ? without(tree, conflict.height) : tree, plant(undefined, height, known)));
  }

  get(height: number): CheckPoint | undefined {
    const found = this.floorAt(height);
    return found?.height === height ? found : undefined;
  }

  /** The highest known block at or below `height`. */
  floorAt(height: number): CheckPoint | undefined {
    if (checkLookup('height', height) >= this.height) return this;
    const found = floorHeight(this.#tree, height);
    return found === undefined ? undefined : new CheckPoint(this.#tree, found);
  }

  /** The known blocks from height `from` to height `to`, both included, highest first. */
  range(from = 0, to: number = this.height): IterableIterator<CheckPoint> {
    return descend(this.floorAt(checkLookup('to', to)), checkLookup('from', from));
  }

  /** From this block down. */
  [Symbol.iterator](): IterableIterator<CheckPoint> {
    return this.range();
  }

  /** The median time of this block and the ten before it (BIP113), if all their headers are known. */
  medianTimePast(): number | undefined {
    const times: number[] = [];
    for (let height = Math.max(this.height + 1 - MEDIAN_TIME_SPAN, 0); height <= this.height; height++) {
      const header = headerOf(blockAt(this.#tree, height));
      if (!header) return undefined;
      times.push(header.time);
    }
    return times.sort((a, b) => a - b)[times.length >> 1];
  }
}

function* descend(top: CheckPoint | undefined, lowest: number): IterableIterator<CheckPoint> {
  for (let point = top; point && point.height >= lowest; point = point.previous) yield point;
}

export function checkCheckPoint(argument: string, value: unknown): CheckPoint {
  if (value instanceof CheckPoint) return value;
  throw invalidArgument(argument, 'a CheckPoint (see CheckPoint.from)', value);
}
