import {
  abbreviate,
  BlockHeader,
  type BlockId,
  checkHash,
  checkInteger,
  invalidArgument,
  networkOfGenesis,
  SatchelError,
} from '@satchel/primitives';
import { blockAt, type HeightTree, type KnownBlock, MAX_HEIGHT } from './height-tree.ts';

/** A block at its height, by hash or by header. */
export type ChainBlock = BlockId | { readonly height: number; readonly header: BlockHeader };

export function hashOf(block: KnownBlock): string {
  return typeof block === 'string' ? block : block.hash;
}

export function headerOf(block: KnownBlock | undefined): BlockHeader | undefined {
  return typeof block === 'string' ? undefined : block;
}

export function checkHeight(argument: string, value: unknown): number {
  return checkInteger(argument, value, 0, MAX_HEIGHT);
}

export function checkHeader(value: unknown): BlockHeader {
  if (value instanceof BlockHeader) return value;
  throw invalidArgument('header', 'a BlockHeader (see BlockHeader.fromHex)', value);
}

/** Checks a caller's hash or header. Where both are given, they must be of one block. */
export function checkKnownBlock({ hash, header }: { readonly hash?: unknown; readonly header?: unknown }): KnownBlock {
  if (header === undefined) return checkHash('hash', hash);
  const checked = checkHeader(header);
  if (hash === undefined || hash === checked.hash || checkHash('hash', hash) === checked.hash) return checked;
  throw invalidArgument('hash', `its header's hash, ${checked.hash}`, hash);
}

export function checkBlock(block: ChainBlock): [height: number, block: KnownBlock] {
  if (typeof block !== 'object' || block === null) {
    throw invalidArgument('block', '{ height, hash } or { height, header }', block);
  }
  return [checkHeight('height', block.height), checkKnownBlock(block)];
}

/** The hash that a tree puts at a height: that of its block there, or else the parent hash of the next header. */
export function hashAt(tree: HeightTree, height: number): string | undefined {
  const block = blockAt(tree, height);
  return block === undefined ? headerOf(blockAt(tree, height + 1))?.previousHash : hashOf(block);
}

/** Two hashes claimed for one height. */
export interface Conflict {
  readonly height: number;
  readonly held: string;
  readonly offered: string;
}

function conflictAt(tree: HeightTree, height: number, offered: string): Conflict | undefined {
  const held = hashAt(tree, height);
  return held === undefined || held === offered ? undefined : { height, held, offered };
}

/** Where a header's parent hash contradicts a tree. */
export function parentConflict(tree: HeightTree, height: number, block: KnownBlock): Conflict | undefined {
  return typeof block === 'string' || height === 0 ? undefined : conflictAt(tree, height - 1, block.previousHash);
}

/** The lowest height at which a block, by its parent hash or its own, contradicts a tree. */
export function conflictWith(tree: HeightTree, height: number, block: KnownBlock): Conflict | undefined {
  return parentConflict(tree, height, block) ?? conflictAt(tree, height, hashOf(block));
}

export function conflictError({ height, held, offered }: Conflict): SatchelError {
  const expected = height === 0 ? networkOfGenesis(held) : undefined;
  if (!expected) {
    const message = `The chain has block ${abbreviate(held)} at height ${height}, where ${abbreviate(offered)} is claimed.`;
    return new SatchelError('BLOCK_CONFLICT', message, { height });
  }
  const actual = networkOfGenesis(offered);
  const origin = actual ?? `a network whose genesis is ${abbreviate(offered)}`;
  const message = `The chain is on ${expected}, but the blocks are from ${origin}.`;
  return new SatchelError('NETWORK_MISMATCH', message, actual ? { expected, actual } : { expected });
}
