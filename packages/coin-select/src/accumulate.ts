import { invalidArgument } from '@satchel/primitives';
import { type Lot, marginalRate } from './lots.ts';
import type { Payment } from './payment.ts';
import type { Coin, SelectionResult } from './types.ts';

/** How far a result is from having enough; zero if its coins suffice. */
export function missingFrom<C extends Coin>(result: SelectionResult<C>): number {
  return !result.ok && result.reason === 'insufficient-funds' ? Number(result.needed - result.available) : 0;
}

/** How far signature operations, and rounding to whole vbytes and satoshis, can put an estimate off. */
export function estimateSlack<C extends Coin>(payment: Payment<C>): number {
  return (8 + payment.sigopSurplus) * marginalRate(payment) + 1;
}

/** Takes lots in the given order until they suffice or run out. */
export function accumulate<C extends Coin>(payment: Payment<C>, lots: Iterable<Lot<C>>): SelectionResult<C> {
  const slack = estimateSlack(payment);
  const chosen: C[] = [];
  let missing = missingFrom(payment.settle(chosen));
  for (const lot of lots) {
    chosen.push(...lot.coins);
    // Another lot may have paid for the same ancestors.
    missing -= lot.value + lot.shortfall;
    // The exact check takes time in proportion to the coins, so it waits until the estimate is close.
    if (missing > slack) continue;
    const result = payment.settle(chosen);
    missing = missingFrom(result);
    if (missing === 0) return result;
  }
  return payment.settle(chosen);
}

/** Shuffles only as far as it is read. */
export function* inRandomOrder<Item>(items: readonly Item[], random: () => number): Generator<Item> {
  const left = [...items];
  while (left.length > 0) {
    const draw = random();
    if (typeof draw !== 'number' || !(draw >= 0 && draw < 1)) {
      throw invalidArgument("random's result", 'at least 0 and below 1', draw);
    }
    const index = Math.floor(draw * left.length);
    yield left[index]!;
    left[index] = left.at(-1)!;
    left.pop();
  }
}
