import { type Block, type BlockId, filterHeader, groupDigits, SatchelError } from '@satchel/primitives';
import type { Peer } from '../peers/index.ts';
import { areAllEqual, type Claim, fetchFilters, gatherClaims, unlessLost } from './claims.ts';

const BEFORE_GENESIS = /* @__PURE__ */ '0'.repeat(64);

/** The chain whose filters are wanted. */
export interface FilteredChain {
  readonly rootHeight: number;
  readonly signal: AbortSignal;
  at(height: number): BlockId;
  /** The peers that have shown the chain up to this height. */
  peersWith(height: number): Peer[];
  block(id: BlockId): Promise<Block>;
}

const headerOf = ({ filterHashes, previousHeader }: Claim): string => filterHeader(filterHashes[0]!, previousHeader);

function undecided(height: number, claims: readonly Claim[], why: string): SatchelError {
  const peers = claims.map(({ peer }) => peer.address);
  const message = `The peers ${peers.join(', ')} disagree about the filter of block ${groupDigits(height)}, and ${why}. Leave out those that you do not trust.`;
  return new SatchelError('FILTER_CONFLICT', message, { height, peers });
}

/** Holds each peer's filter of one block against that block. */
async function judge(chain: FilteredChain, height: number, claims: readonly Claim[]): Promise<Peer[]> {
  const id = chain.at(height);
  const block = await chain.block(id);
  const examine = async (claim: Claim): Promise<Peer> => {
    const [filter] = await fetchFilters(claim, [id], chain.signal);
    if (filter!.isRefutedBy(block)) throw claim.peer.drop(`sent a false filter for block ${groupDigits(height)}`);
    return claim.peer;
  };
  const verdicts = await Promise.all(claims.map((claim) => unlessLost(examine(claim))));
  const cleared = verdicts.filter((peer) => peer !== undefined);
  if (cleared.length === claims.length) throw undecided(height, claims, 'the block proves none of them wrong');
  return cleared;
}

/** Drops the peers whose claim does not fit what they said before, and returns the rest. */
function consistent(claims: readonly Claim[], fits: (claim: Claim) => boolean): Peer[] {
  for (const claim of claims) if (!fits(claim)) claim.peer.drop('contradicted its own filter headers');
  return claims.filter(fits).map(({ peer }) => peer);
}

/** The chains of filter headers part somewhere below `from`. Bisection finds the block where they do. */
async function traceBack(chain: FilteredChain, from: number, claims: readonly Claim[]): Promise<Peer[]> {
  const peers = claims.map(({ peer }) => peer);
  // They agree on the header at `low`, and disagree on the one before `high`.
  let [low, high] = [chain.rootHeight - 1, from];
  let agreed = low < 0 ? BEFORE_GENESIS : undefined;
  let disputed = claims;
  while (high > low + 1) {
    const height = (low + high) >> 1;
    const answers = await gatherClaims(peers, height, chain.at(height), chain.signal);
    if (answers.length < peers.length) return answers.map(({ peer }) => peer);
    if (!areAllEqual(answers.map(({ previousHeader }) => previousHeader))) [high, disputed] = [height, answers];
    else if (!areAllEqual(answers.map(headerOf))) return judge(chain, height, answers);
    else [low, agreed] = [height, headerOf(answers[0]!)];
  }
  if (agreed === undefined) throw undecided(low, disputed, 'it lies below the checkpoint');
  return consistent(disputed, ({ previousHeader }) => previousHeader === agreed);
}

/**
 * Settles the first disagreement among claims that start at `from`, if there is one, and returns the peers
 * that are left: always fewer than before. If nothing tells them apart, it throws `FILTER_CONFLICT`.
 */
export function settleDispute(
  chain: FilteredChain,
  from: number,
  claims: readonly Claim[],
): Promise<Peer[]> | undefined {
  const index = claims[0]!.filterHashes.findIndex(
    (_, at) => !areAllEqual(claims.map(({ filterHashes }) => filterHashes[at])),
  );
  if (index >= 0) {
    const single = claims.map((claim) => ({ ...claim, filterHashes: [claim.filterHashes[index]!] }));
    return judge(chain, from + index, single);
  }
  return areAllEqual(claims.map(({ previousHeader }) => previousHeader)) ? undefined : traceBack(chain, from, claims);
}
