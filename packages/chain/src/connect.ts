import { SatchelError } from '@satchel/primitives';
import {
  blockAt,
  ceilingHeight,
  floorHeight,
  forEachUnshared,
  type HeightTree,
  MAX_HEIGHT,
  unite,
  without,
} from './height-tree.ts';
import { type Conflict, conflictError, conflictWith, hashAt, headerOf } from './known-block.ts';

export function cannotConnect(height: number): SatchelError {
  const message = `The blocks do not connect to the chain: they must show whether its block at height ${height} still stands.`;
  return new SatchelError('CANNOT_CONNECT', message, { height });
}

/** The lowest height at which two chains differ. Throws where that is genesis. */
function firstConflict(ours: HeightTree, update: HeightTree): number | undefined {
  let conflict: Conflict | undefined;
  forEachUnshared(update, ours, (height, block) => {
    conflict ??= conflictWith(ours, height, block);
  });
  if (conflict?.height === 0) throw conflictError(conflict);
  return conflict?.height;
}

/** The highest height at which two chains name the same block, parent hashes included. */
function lastAgreement(ours: HeightTree, update: HeightTree): number | undefined {
  for (let height = floorHeight(update, MAX_HEIGHT); height !== undefined; height = floorHeight(update, height - 1)) {
    if (hashAt(ours, height) === hashAt(update, height)) return height;
    const header = height > 0 ? headerOf(blockAt(update, height)) : undefined;
    if (header && hashAt(ours, height - 1) === header.previousHash) return height - 1;
  }
  return undefined;
}

/**
 * The height of a block of ours whose fate the update leaves open, if there is one. Our blocks up to the last
 * agreement stand, and those from the first conflict on fall. Any between the two could be on either branch,
 * unless the update ends at the agreement and so names no other branch.
 */
function undecidedHeight(ours: HeightTree, update: HeightTree, fork: number | undefined): number | undefined {
  const lastUnrefuted = floorHeight(ours, fork === undefined ? MAX_HEIGHT : fork - 1)!;
  const agreement = lastAgreement(ours, update);
  if (agreement === undefined) return lastUnrefuted;
  const isSettled = lastUnrefuted <= agreement || agreement === floorHeight(update, MAX_HEIGHT);
  return isSettled ? undefined : ceilingHeight(ours, agreement + 1);
}

/** Our chain after an update, or else the height that the update would have to include. */
export function connect(ours: HeightTree, update: HeightTree): HeightTree | number {
  const fork = firstConflict(ours, update);
  return undecidedHeight(ours, update, fork) ?? unite(fork === undefined ? ours : without(ours, fork), update);
}

/** One chain from those of two writers. Where they fork the higher wins, and ours on a tie. */
export function reconcile(ours: HeightTree, theirs: HeightTree): HeightTree {
  const oursWins = floorHeight(ours, MAX_HEIGHT)! >= floorHeight(theirs, MAX_HEIGHT)!;
  const joined = oursWins ? connect(theirs, ours) : connect(ours, theirs);
  return typeof joined === 'number' ? theirs : joined;
}
