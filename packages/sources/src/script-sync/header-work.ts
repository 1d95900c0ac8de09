import { type BlockHeader, groupDigits, type Network } from '@satchel/primitives';
import { badReply } from '../shared/replies.ts';
import type { PlacedHeader } from './script-server.ts';

/** The easiest target that each network allows, as a header's bits. */
const EASIEST_BITS: Readonly<Record<Network, number>> = {
  mainnet: 0x1d00ffff,
  testnet: 0x1d00ffff,
  testnet4: 0x1d00ffff,
  signet: 0x1e0377ae,
  regtest: 0x207fffff,
};

const ERA_LENGTH = 50_000;

/**
 * Mainnet's easiest target is cheap to meet today. These are the leading zero bits that every target has had from the
 * start of each era on. The last holds for all later blocks, so it leaves room for an eightfold fall below 2023's work.
 */
const MAINNET_ZERO_BITS = [32, 34, 45, 52, 53, 56, 64, 67, 69, 70, 72, 74];

/** Zero for bits that stand for a negative number. */
function targetOf(bits: number): bigint {
  return bits & 0x80_0000 ? 0n : BigInt(bits & 0x7f_ffff) << BigInt(8 * ((bits >>> 24) - 3));
}

/** Refuses a header that lacks the work that it claims, or claims less than a block at its height can have. */
export function checkWork({ height, header }: PlacedHeader, network: Network): BlockHeader {
  const target = targetOf(header.bits);
  const era = Math.min(Math.floor(height / ERA_LENGTH), MAINNET_ZERO_BITS.length - 1);
  const isTooEasy =
    target > targetOf(EASIEST_BITS[network]) ||
    (network === 'mainnet' && target >> BigInt(256 - MAINNET_ZERO_BITS[era]!) > 0n);
  if (!isTooEasy && BigInt(`0x${header.hash}`) <= target) return header;
  throw badReply(`its header at height ${groupDigits(height)} lacks the proof of work of a ${network} block`);
}
