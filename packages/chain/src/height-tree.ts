import type { BlockHeader } from '@satchel/primitives';

/** What is known of a block: its header, or only its hash. */
export type KnownBlock = BlockHeader | string;

/**
 * A persistent map from height to block: a 32-way radix tree, seven levels deep, in which no node is empty.
 * A height has the same place in every tree, so two trees are compared by skipping the nodes they share.
 */
export type HeightTree = TreeNode | undefined;

type TreeNode = (TreeNode | KnownBlock | undefined)[];

export const MAX_HEIGHT = 0x7fff_ffff;

const BITS = 5;
const LAST_SLOT = 31;
const ROOT_SHIFT = 30;

export function blockAt(tree: HeightTree, height: number): KnownBlock | undefined {
  let node = tree;
  for (let shift = ROOT_SHIFT; shift > 0; shift -= BITS) node = node?.[(height >>> shift) & LAST_SLOT] as HeightTree;
  return node?.[height & LAST_SLOT] as KnownBlock | undefined;
}

/** Sets a height in place, so only for a tree that is still being built and shares nothing. */
export function plant(tree: HeightTree, height: number, block: KnownBlock): HeightTree {
  const root = tree ?? [];
  let node = root;
  for (let shift = ROOT_SHIFT; shift > 0; shift -= BITS) {
    const slot = (height >>> shift) & LAST_SLOT;
    node[slot] ??= [];
    node = node[slot] as TreeNode;
  }
  node[height & LAST_SLOT] = block;
  return root;
}

/** The highest height held at or below `height`. */
export function floorHeight(tree: HeightTree, height: number): number | undefined {
  return nearest(tree, height, -1, ROOT_SHIFT, 0);
}

/** The lowest height held at or above `height`. */
export function ceilingHeight(tree: HeightTree, height: number): number | undefined {
  return nearest(tree, height, 1, ROOT_SHIFT, 0);
}

function nearest(node: HeightTree, height: number, step: 1 | -1, shift: number, base: number): number | undefined {
  if (!node) return undefined;
  const span = 1 << shift;
  const home = Math.floor((height - base) / span);
  const first = step > 0 ? Math.max(home, 0) : Math.min(home, node.length - 1);
  for (let slot = first; slot >= 0 && slot < node.length; slot += step) {
    if (node[slot] === undefined) continue;
    const start = base + slot * span;
    const found = shift === 0 ? start : nearest(node[slot] as TreeNode, height, step, shift - BITS, start);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** The tree without the heights from `from` to `to`. */
export function without(tree: HeightTree, from: number, to: number = MAX_HEIGHT): HeightTree {
  const first = ceilingHeight(tree, from);
  return first === undefined || first > to ? tree : prune(tree!, from, to, ROOT_SHIFT, 0);
}

function prune(node: TreeNode, from: number, to: number, shift: number, base: number): HeightTree {
  const span = 1 << shift;
  const kept = node.map((child, slot) => {
    const start = base + slot * span;
    const end = start + span - 1;
    if (child === undefined || end < from || start > to) return child;
    return start >= from && end <= to ? undefined : prune(child as TreeNode, from, to, shift - BITS, start);
  });
  return kept.some((child) => child !== undefined) ? kept : undefined;
}

/**
 * The blocks of two trees that do not contradict each other, keeping a header over a bare hash. It adopts the
 * nodes of `added` where it can, so that a later tree grown from `added` still shares them with the result.
 */
export function unite(held: HeightTree, added: HeightTree, shift: number = ROOT_SHIFT): HeightTree {
  if (!held || !added || held === added) return added ?? held;
  const united = held.slice();
  let isAdded = held.length <= added.length;
  for (let slot = 0; slot < added.length; slot++) {
    const ours = held[slot];
    const theirs = added[slot];
    if (theirs !== undefined) {
      if (shift > 0) united[slot] = unite(ours as HeightTree, theirs as TreeNode, shift - BITS);
      else if (typeof theirs !== 'string' || ours === undefined) united[slot] = theirs;
    }
    isAdded &&= united[slot] === theirs;
  }
  return isAdded ? added : united;
}

type Visit = (height: number, block: KnownBlock, other: KnownBlock | undefined) => void;

/** Visits, in ascending order, the blocks of `tree` that `other` does not hold in the very same form. */
export function forEachUnshared(
  tree: HeightTree,
  other: HeightTree,
  visit: Visit,
  shift: number = ROOT_SHIFT,
  base = 0,
): void {
  if (!tree || tree === other) return;
  for (let slot = 0; slot < tree.length; slot++) {
    const child = tree[slot];
    const rival = other?.[slot];
    if (child === undefined || child === rival) continue;
    if (shift === 0) visit(base + slot, child as KnownBlock, rival as KnownBlock | undefined);
    else forEachUnshared(child as TreeNode, rival as HeightTree, visit, shift - BITS, base + slot * (1 << shift));
  }
}
