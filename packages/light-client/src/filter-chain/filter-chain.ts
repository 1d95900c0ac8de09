import { type BlockFilter, type BlockId, filterHeader, SatchelError } from '@satchel/primitives';
import { type Claim, fetchFilters, gatherClaims, unlessLost } from './claims.ts';
import { type FilteredChain, settleDispute } from './dispute.ts';

const MAX_REMEMBERED = 10_000;

/**
 * The chain of filter headers (BIP157). Blocks do not commit to it, so a filter is used only once every peer that
 * has its block has given the same chain up to it.
 */
export class FilterChain {
  /** By block hash: the filter header at the end of each span that was handed out. */
  readonly #agreed = new Map<string, string>();
  #lowestHeight = Infinity;

  /**
   * The filters of consecutive blocks, or `undefined` if no peer is left to serve them. A span that is not
   * `isFinal` has yet to be seen by some peer, and its headers are not held against later ones.
   */
  async filters(
    chain: FilteredChain,
    blocks: readonly BlockId[],
    isFinal: boolean,
  ): Promise<BlockFilter[] | undefined> {
    const [first, last] = [blocks[0]!, blocks.at(-1)!];
    const claims = await this.#agreedClaims(chain, first.height, last);
    if (claims.length === 0) return undefined;
    this.#checkLink(chain, first.height, claims);
    // Any of them will do, so the load is spread.
    const start = Math.floor(Math.random() * claims.length);
    for (const claim of [...claims.slice(start), ...claims.slice(0, start)]) {
      const filters = await unlessLost(fetchFilters(claim, blocks, chain.signal));
      if (!filters) continue;
      if (isFinal) this.#remember(blocks, claim);
      return filters;
    }
    return undefined;
  }

  async #agreedClaims(chain: FilteredChain, from: number, stop: BlockId): Promise<Claim[]> {
    let claims = await gatherClaims(chain.peersWith(stop.height), from, stop, chain.signal);
    while (claims.length > 1) {
      const cleared = await settleDispute(chain, from, claims);
      if (!cleared) break;
      claims = claims.filter(({ peer }) => cleared.includes(peer));
    }
    return claims;
  }

  /** If today's peers contradict those of earlier spans, a payment may have been hidden in one of them. */
  #checkLink(chain: FilteredChain, from: number, claims: readonly Claim[]): void {
    const earlier = from > chain.rootHeight ? this.#agreed.get(chain.at(from - 1).hash) : undefined;
    if (earlier === undefined || earlier === claims[0]!.previousHeader) return;
    const height = this.#lowestHeight;
    const peers = claims.map(({ peer }) => peer.address);
    const message = `The filters of ${peers.join(', ')} contradict those that were searched earlier, so a payment may have been missed. With peers that you trust, sync with rescanFrom: ${height}.`;
    throw new SatchelError('FILTER_CONFLICT', message, { height, peers });
  }

  #remember(blocks: readonly BlockId[], { previousHeader, filterHashes }: Claim): void {
    const agreed = this.#agreed;
    for (const { hash } of blocks) agreed.delete(hash);
    const header = filterHashes.reduce((previous, filterHash) => filterHeader(filterHash, previous), previousHeader);
    agreed.set(blocks.at(-1)!.hash, header);
    if (agreed.size > MAX_REMEMBERED) agreed.delete(agreed.keys().next().value!);
    this.#lowestHeight = Math.min(this.#lowestHeight, blocks[0]!.height);
  }
}
