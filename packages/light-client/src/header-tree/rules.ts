import { BlockHeader, EASIEST_BITS, type Network, targetOf } from '@satchel/primitives';

/** The blocks from one change of difficulty to the next. */
export const PERIOD_LENGTH = 2016;
const PERIOD_SECONDS = 14 * 24 * 3600;

/** Where a header's fields start. */
export const PARENT_AT = 4;
export const MERKLE_ROOT_AT = 36;
export const TIME_AT = 68;
export const BITS_AT = 72;

const FIRST_COINBASE = '4a5e1e4baab89f3a32518a88c31bc87f618f76673e2cc77ab2127b7afdeda33b';
const TESTNET4_COINBASE = '7aa0a7ae1e223414cb807e40cd57e667b718e42aaf9306db9102fe28912b7b4e';

const GENESIS: Readonly<Record<Network, { merkleRoot: string; time: number; nonce: number }>> = {
  mainnet: { merkleRoot: FIRST_COINBASE, time: 1_231_006_505, nonce: 2_083_236_893 },
  testnet: { merkleRoot: FIRST_COINBASE, time: 1_296_688_602, nonce: 414_098_458 },
  testnet4: { merkleRoot: TESTNET4_COINBASE, time: 1_714_777_860, nonce: 393_743_547 },
  signet: { merkleRoot: FIRST_COINBASE, time: 1_598_918_400, nonce: 52_613_770 },
  regtest: { merkleRoot: FIRST_COINBASE, time: 1_296_688_602, nonce: 2 },
};

export function genesisOf(network: Network): BlockHeader {
  return BlockHeader.create({
    ...GENESIS[network],
    version: 1,
    previousHash: '0'.repeat(64),
    bits: EASIEST_BITS[network],
  });
}

/** How many hashes it takes, on average, to meet the target. */
export function workOf(bits: number): bigint {
  return 2n ** 256n / (targetOf(bits) + 1n);
}

/** The three leading bytes and the length. The top bit of the three is a sign, so it is kept clear. */
function bitsOf(target: bigint): number {
  const length = Math.floor(target.toString(2).length / 8) + 1;
  return length * 2 ** 24 + Number(target >> BigInt(8 * (length - 3)));
}

type Timed = Pick<BlockHeader, 'time' | 'bits'>;

/** The bits of a new period, from the first and last headers of the one before. */
export function retarget(network: Network, first: Timed, last: Timed): number {
  if (network === 'regtest') return last.bits;
  const seconds = Math.min(Math.max(last.time - first.time, PERIOD_SECONDS / 4), PERIOD_SECONDS * 4);
  // BIP94: the last block may be one of the easy ones, which on testnet3 resets the difficulty.
  const { bits } = network === 'testnet4' ? first : last;
  const target = (targetOf(bits) * BigInt(seconds)) / BigInt(PERIOD_SECONDS);
  return target > targetOf(EASIEST_BITS[network]) ? EASIEST_BITS[network] : bitsOf(target);
}
