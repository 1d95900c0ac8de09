import { checkInteger, invalidArgument } from '@satchel/primitives';
import type { BlockEntry, ChainChangeSet } from './changeset.ts';
import { blockAt, forEachUnshared, type HeightTree, type KnownBlock, plant, unite, without } from './height-tree.ts';
import { checkHeight, checkKnownBlock, conflictError, conflictWith, hashOf, parentConflict } from './known-block.ts';

export type Entries = ReadonlyMap<number, BlockEntry>;

/** Checks a changeset that may have come from anywhere, and returns its entries. */
export function checkEntries(changes: ChainChangeSet): Entries {
  if (typeof changes?.blocks?.get !== 'function') throw invalidArgument('changes', 'a ChainChangeSet', changes);
  for (const [height, entry] of changes.blocks) {
    checkHeight('height', height);
    checkInteger('counter', entry?.counter);
    if (entry.hash === null) {
      if (height === 0) throw invalidArgument('The hash at height 0', 'the genesis hash', null);
    } else if (hashOf(checkKnownBlock(entry)) !== entry.hash) {
      throw invalidArgument('hash', '64 lower-case hex digits', entry.hash);
    }
  }
  return changes.blocks;
}

/** The tree with entries written over it, whatever their counters. Throws if that makes it contradict itself. */
export function withEntries(tree: HeightTree, entries: Entries): HeightTree {
  let kept = tree;
  let added: HeightTree;
  for (const [height, { hash, header }] of entries) {
    if (height > 0 && blockAt(kept, height) !== undefined) kept = without(kept, height, height);
    if (hash !== null) added = plant(added, height, header ?? hash);
  }
  forEachUnshared(added, undefined, (height, block) => {
    const conflict = conflictWith(kept, height, block) ?? parentConflict(added, height, block);
    if (conflict) throw conflictError(conflict);
  });
  return unite(kept, added);
}

function entryOf(block: KnownBlock, counter: number): BlockEntry {
  return typeof block === 'string' ? { counter, hash: block } : { counter, hash: block.hash, header: block };
}

/** The entries that take one tree to another. */
export function entriesBetween(before: HeightTree, after: HeightTree, counter: number): Entries {
  const entries = new Map<number, BlockEntry>();
  forEachUnshared(after, before, (height, block, old) => {
    const isSame = old !== undefined && typeof old === typeof block && hashOf(old) === hashOf(block);
    if (!isSame) entries.set(height, entryOf(block, counter));
  });
  const removed = { counter, hash: null };
  forEachUnshared(before, after, (height, _block, successor) => {
    if (successor === undefined) entries.set(height, removed);
  });
  return entries;
}
