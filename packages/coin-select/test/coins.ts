import { selectCoins } from '@satchel/coin-select';
import { FeeRate, p2pkhScript, witnessScriptOf } from '@satchel/primitives';

export const WPKH = witnessScriptOf(0, new Uint8Array(20));
export const PKH = p2pkhScript(new Uint8Array(20));
export const rate = FeeRate.satPerVbyte;

export const coin = (amount, more = {}) => ({ amount: BigInt(amount), weight: 272, segwit: true, ...more });
export const pay = (amount, more = {}) => ({ amount: BigInt(amount), script: WPKH, ...more });
export const amounts = (result) => result.coins.map(({ amount }) => Number(amount)).sort((a, b) => a - b);

/** At 1 sat/vB, one P2WPKH input and output take 110 vB, change 31 more and each further input 68. */
export const select = (request) =>
  selectCoins({
    change: { script: WPKH, spendWeight: 272 },
    random: () => 0,
    ...(request.fee === undefined && { feeRate: rate(1) }),
    ...request,
  });
