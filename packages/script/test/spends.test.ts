import { expect, test } from 'vitest';
import { outcomesOf, spendOf } from './spend-builder.ts';
import { SPEND_CASES } from './spend-cases.ts';

test.for(SPEND_CASES)('$name: $consensus in a block, $standard for relay', ({ lock, consensus, standard }) => {
  expect(outcomesOf(spendOf(lock))).toEqual({ consensus, standard });
});
