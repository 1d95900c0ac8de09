import { type BlockId, groupDigits, SatchelError } from '@satchel/primitives';
import type { HeaderEntry, HeaderTree } from '../header-tree/index.ts';

/** Mainnet is known to have come this far. Peers with less are still catching up, or have made their chain up. */
const MAINNET_MILESTONE = { height: 832_608, work: 0x6cba_5548_5138_89a0_030b_d7b4n };

function behind(best: BlockId, neededHeight: number, than: string): SatchelError {
  const message = `The peers' best chain, at height ${groupDigits(best.height)}, has less work than ${than} at height ${groupDigits(neededHeight)}. Sync again when they have caught up, or use other peers.`;
  return new SatchelError('SOURCE_BEHIND', message, { sourceHeight: best.height, neededHeight });
}

/**
 * The peers' tip with the most work. Headers that no peer stands behind do not count, since their blocks cannot be
 * had, but a wallet is never moved to less work than it has seen.
 */
export function chooseTip(tree: HeaderTree, tips: readonly HeaderEntry[], wallet: BlockId): HeaderEntry {
  const standing = ({ hash, height }: BlockId): number =>
    hash === wallet.hash ? 2 : Number(tree.at(height)?.hash === hash);
  const best = tips.toSorted((a, b) => Number(b.work - a.work) || standing(b) - standing(a))[0]!;
  const { root } = tree;
  if (tree.network === 'mainnet' && root.height === 0 && best.work < MAINNET_MILESTONE.work) {
    throw behind(best, MAINNET_MILESTONE.height, 'mainnet had');
  }
  // Of a block that the tree lacks, only the height is known.
  const seen = tree.get(wallet.hash);
  if (seen ? seen.work > best.work : wallet.height > best.height) throw behind(best, wallet.height, "the wallet's");
  return best;
}
