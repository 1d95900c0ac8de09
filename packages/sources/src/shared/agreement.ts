import type { CheckPoint } from '@satchel/chain';
import { groupDigits, SatchelError } from '@satchel/primitives';

const MAX_PAGE_SIZE = 256;

export interface Agreement {
  /** The wallet's highest block that is in the source's chain. */
  readonly agreed: CheckPoint;
  /**
   * The wallet's next block above it, if any. Up to the source's height it has left the chain. Above that the
   * source has not contradicted it, and may only be behind.
   */
  readonly next: CheckPoint | undefined;
}

/**
 * Compares the wallet's blocks with a source's, from the top, asking for one at first and then for ever more.
 * The caller has checked the genesis, so it is not asked for.
 */
export async function findAgreement(
  tip: CheckPoint,
  sourceHeight: number,
  hashesAt: (heights: number[]) => Promise<string[]>,
): Promise<Agreement> {
  let next: CheckPoint | undefined;
  for (const point of tip.range(sourceHeight + 1)) next = point;
  let top = tip.floorAt(sourceHeight)!;
  for (let size = 1; top.height > 0; size = Math.min(4 * size, MAX_PAGE_SIZE)) {
    const page: CheckPoint[] = [];
    for (; page.length < size && top.height > 0; top = top.previous!) page.push(top);
    const hashes = await hashesAt(page.map(({ height }) => height));
    for (const [index, point] of page.entries()) {
      if (point.hash === hashes[index]) return { agreed: point, next };
      next = point;
    }
  }
  return { agreed: top, next };
}

export function sourceBehind(sourceHeight: number, neededHeight: number): SatchelError {
  const message = `The server is at height ${groupDigits(sourceHeight)}, and the chain has reached ${groupDigits(neededHeight)}. Sync again when it has caught up.`;
  return new SatchelError('SOURCE_BEHIND', message, { sourceHeight, neededHeight });
}
