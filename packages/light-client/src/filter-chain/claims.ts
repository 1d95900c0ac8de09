import { BlockFilter, type BlockId, groupDigits, hash256, hashToHex, isSatchelError } from '@satchel/primitives';
import { type Peer, PeerError } from '../peers/index.ts';

/** What a peer says of the filters of consecutive blocks. */
export interface Claim {
  readonly peer: Peer;
  /** The filter header before the first of them. */
  readonly previousHeader: string;
  readonly filterHashes: readonly string[];
}

/** The outcome of work with a peer, or `undefined` if the peer failed, and so is gone. */
export async function unlessLost<Value>(work: Promise<Value>): Promise<Value | undefined> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof PeerError) return undefined;
    throw error;
  }
}

/** Asks all at once, and leaves out those that fail. */
export async function gatherClaims(
  peers: readonly Peer[],
  from: number,
  stop: BlockId,
  signal: AbortSignal,
): Promise<Claim[]> {
  const ask = async (peer: Peer): Promise<Claim> => ({ peer, ...(await peer.getFilterHashes(from, stop, signal)) });
  const claims = await Promise.all(peers.map((peer) => unlessLost(ask(peer))));
  return claims.filter((claim) => claim !== undefined);
}

export const areAllEqual = (values: readonly unknown[]): boolean => values.every((value) => value === values[0]);

/** The filters of consecutive blocks, each checked against the peer's claim. A peer that fails this is dropped. */
export async function fetchFilters(
  { peer, filterHashes }: Claim,
  blocks: readonly BlockId[],
  signal: AbortSignal,
): Promise<BlockFilter[]> {
  const hashes = blocks.map(({ hash }) => hash);
  const isClaimed = (bytes: Uint8Array, index: number): boolean => hashToHex(hash256(bytes)) === filterHashes[index];
  const encoded = await peer.getFilters(blocks[0]!.height, hashes, signal, isClaimed);
  return blocks.map(({ height, hash }, index) => {
    try {
      return BlockFilter.fromBytes(encoded[index]!, hash);
    } catch (error) {
      if (!isSatchelError(error)) throw error;
      throw peer.drop(`sent a malformed filter for block ${groupDigits(height)}`);
    }
  });
}
