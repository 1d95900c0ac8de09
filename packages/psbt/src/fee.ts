import { MAX_MONEY } from '@satchel/primitives';
import { invalidPsbt, type Place } from './errors.ts';
import type { PsbtInput, PsbtOutput } from './fields.ts';

function checkRange(amount: bigint, place: Place): bigint {
  if (amount >= 0n && amount <= MAX_MONEY) return amount;
  throw invalidPsbt(`the amount ${amount} is not from 0 to 21 million BTC`, place);
}

/** Negative while the inputs do not cover the outputs. Throws for an impossible amount or a repeated input. */
export function feeOf(inputs: readonly PsbtInput[], outputs: readonly PsbtOutput[]): bigint | undefined {
  const outpoints = new Set<string>();
  let spent = 0n;
  for (const [input, { outpoint, spentOutput }] of inputs.entries()) {
    if (outpoints.size === outpoints.add(outpoint).size) throw invalidPsbt(`${outpoint} is spent again`, { input });
    spent += checkRange(spentOutput?.amount ?? 0n, { input });
  }
  const paid = outputs.reduce((sum, { amount }, output) => sum + checkRange(amount, { output }), 0n);
  if (inputs.some(({ spentOutput }) => !spentOutput)) return undefined;
  return spent - paid;
}
