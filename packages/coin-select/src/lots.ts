import { checkFeeRate, type FeeRate } from '@satchel/primitives';
import { checkCoin } from './check-request.ts';
import type { Payment } from './payment.ts';
import type { Coin } from './types.ts';

/** Bounds what keeping a much reused address together can add to the fee. */
const MAX_GROUP_SIZE = 100;

/** Coins that a search takes or leaves together. Its figures are estimates in doubles, which hold any amount. */
export interface Lot<C extends Coin> {
  readonly coins: readonly C[];
  /** What the coins bring towards the payment, net of what spending them costs. */
  readonly value: number;
  /** The cost of spending them now rather than at the long-term rate. */
  readonly waste: number;
  /** What their ancestors lack. It is part of the cost, though another lot may share it. */
  readonly shortfall: number;
}

/** A coin's amount less the fee for its own input, rounded against the coin. */
export function effectiveValue(coin: Coin, feeRate: FeeRate): bigint {
  checkCoin(coin);
  return coin.amount - checkFeeRate('feeRate', feeRate).feeForWeight(coin.weight);
}

/** What one more weight unit adds to the fee. While a replacement's floor decides the fee, that is the floor's rate. */
export function marginalRate<C extends Coin>(payment: Payment<C>): number {
  const { replaces, fee } = payment.request;
  const weight = payment.required.reduce((sum, coin) => sum + coin.weight, payment.weightWithoutInputs);
  const floorDecides =
    replaces &&
    replaces.fee + replaces.incrementalFeeRate.feeForWeight(weight) > (fee ?? payment.feeRate.feeForWeight(weight));
  return (floorDecides ? replaces.incrementalFeeRate : payment.feeRate).satPerVbyte / 4;
}

/** One lot for each coin that is worth more than spending it costs. */
export function worthwhileLots<C extends Coin>(payment: Payment<C>, candidates: readonly C[]): Lot<C>[] {
  const rate = marginalRate(payment);
  const fullRate = Math.max(rate, payment.feeRate.satPerVbyte / 4);
  const longTermRate = payment.longTermFeeRate.satPerVbyte / 4;
  const lots: Lot<C>[] = [];
  for (const coin of candidates) {
    const amount = Number(coin.amount);
    const shortfall = payment.ancestry.shortfallOf(coin);
    if (amount <= coin.weight * fullRate + shortfall) continue;
    const cost = coin.weight * rate + shortfall;
    const value = payment.outputsPayFee ? amount : amount - cost;
    lots.push({ coins: [coin], value, waste: cost - coin.weight * longTermRate, shortfall });
  }
  return lots;
}

/** Joins the single-coin lots of each group, but for those whose ancestors would have to be paid for too. */
export function groupLots<C extends Coin>(singles: readonly Lot<C>[]): Lot<C>[] {
  const lots: Lot<C>[] = [];
  const placeOfGroup = new Map<Coin['group'], number>();
  for (const single of singles) {
    const group = single.shortfall > 0 ? undefined : single.coins[0]!.group;
    const place = group === undefined ? undefined : placeOfGroup.get(group);
    const open = place === undefined ? undefined : lots[place];
    if (open && open.coins.length < MAX_GROUP_SIZE) {
      const { coins, value, waste } = single;
      lots[place!] = {
        coins: open.coins.concat(coins),
        value: open.value + value,
        waste: open.waste + waste,
        shortfall: 0,
      };
    } else {
      if (group !== undefined) placeOfGroup.set(group, lots.length);
      lots.push(single);
    }
  }
  return lots;
}

export function leastLaggingFirst<C extends Coin>(lots: readonly Lot<C>[]): Lot<C>[] {
  return largestFirst(lots).sort((a, b) => a.shortfall - b.shortfall);
}

export function largestFirst<C extends Coin>(lots: readonly Lot<C>[]): Lot<C>[] {
  return [...lots].sort((a, b) => b.value - a.value || a.waste - b.waste);
}
