import { accumulate, missingFrom } from './accumulate.ts';
import { sumsFrom } from './branch-and-bound.ts';
import { type Lot, largestFirst, leastLaggingFirst } from './lots.ts';
import type { Payment } from './payment.ts';
import type { Coin, Selection, SelectionResult } from './types.ts';

/** Counted in coins and ancestors visited: enough to try every subset of a dozen entangled coins. */
const MAX_WORK = 400_000;

/** All coins worth spending. Those of one lagging parent share its shortfall, so they are judged together. */
function worthSpending<C extends Coin>(payment: Payment<C>, candidates: readonly C[]): Lot<C>[] {
  const { ancestry, feeRate, outputsPayFee, required } = payment;
  const rate = outputsPayFee ? 0 : feeRate.satPerVbyte / 4;
  const gainful = candidates
    .map((coin) => ({ coin, value: Number(coin.amount) - coin.weight * rate }))
    .filter(({ value }) => value > 0);
  const valueOfParent = new Map<string | undefined, number>();
  for (const { coin, value } of gainful) valueOfParent.set(coin.txid, (valueOfParent.get(coin.txid) ?? 0) + value);
  for (const coin of required) valueOfParent.set(coin.txid, Number.POSITIVE_INFINITY);
  return gainful
    .filter(({ coin }) => outputsPayFee || valueOfParent.get(coin.txid)! > ancestry.shortfallOf(coin))
    .map(({ coin, value }) => ({
      coins: [coin],
      value,
      waste: 0,
      shortfall: outputsPayFee ? ancestry.shortfallOf(coin) : 0,
    }));
}

/**
 * Tries every subset that could pay, most value for its weight first. The estimates leave out rounding, sigops,
 * witness overhead and ancestors, all of which only add to the fee, so no subset that pays is passed over.
 */
function searchSubsets<C extends Coin>(payment: Payment<C>, candidates: readonly C[]): Selection<C> | undefined {
  const { required, request, outputsPayFee, needsChange } = payment;
  const rate = outputsPayFee ? 0 : payment.feeRate.satPerVbyte / 4;
  const items = candidates
    .map((coin) => ({ coin, gain: Number(coin.amount) - coin.weight * rate }))
    .sort((a, b) => b.gain / b.coin.weight - a.gain / a.coin.weight);
  const reachable = sumsFrom(items.map((item) => Math.max(item.gain, 0)));
  const leastChange = needsChange ? payment.changeDustLimit : 0n;
  const held = required.reduce((sum, coin) => sum + coin.amount, 0n);
  const target = Number(payment.outputsTotal + leastChange - held);
  const fixedFee = outputsPayFee ? 0 : Number(request.fee ?? 0n);
  const floor = outputsPayFee ? undefined : request.replaces;

  const path: number[] = [];
  let amount = 0;
  let weight = required.reduce((sum, coin) => sum + coin.weight, payment.weightWithoutInputs);
  if (needsChange) weight += payment.changeWeight;
  // One satoshi is forgiven, for the error of doubles.
  const lacking = (): number => {
    const floorFee = floor ? Number(floor.fee) + (weight * floor.incrementalFeeRate.satPerVbyte) / 4 : 0;
    return target + Math.max(fixedFee + weight * rate, floorFee) - amount - 1;
  };
  let next = 0;
  const visitsBefore = payment.ancestry.visits;
  for (let work = 0; work + payment.ancestry.visits - visitsBefore < MAX_WORK; work++) {
    const item = items[next];
    const room = payment.maxWeight - weight;
    const mostGain = item ? Math.min(reachable[next]!, (room * Math.max(item.gain, 0)) / item.coin.weight) : 0;
    const canPay = target + fixedFee + weight * rate - amount - 1 <= mostGain;
    if (item && canPay) {
      next++;
      if (item.coin.weight > room) continue;
      path.push(next - 1);
      amount += Number(item.coin.amount);
      weight += item.coin.weight;
      if (lacking() > 0) continue;
      const result = payment.settle(path.map((at) => items[at]!.coin));
      if (result.ok) return result;
      work += required.length + path.length;
      continue;
    }
    const last = path.pop();
    if (last === undefined) break;
    amount -= Number(items[last]!.coin.amount);
    weight -= items[last]!.coin.weight;
    next = last + 1;
  }
  return undefined;
}

/** Finds any selection that pays, where the strategies found none, or else says why there is none. */
export function lastResort<C extends Coin>(
  payment: Payment<C>,
  candidates: readonly C[],
  lots: readonly Lot<C>[],
): SelectionResult<C> {
  const plain = accumulate(payment, largestFirst(lots));
  if (plain.ok) return plain;
  const sharing = accumulate(payment, leastLaggingFirst(worthSpending(payment, candidates)));
  if (sharing.ok) return sharing;
  return searchSubsets(payment, candidates) ?? (missingFrom(plain) > 0 ? sharing : plain);
}
