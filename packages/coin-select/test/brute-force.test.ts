import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../../../test/support/needs.ts';
import { coin, pay, rate, select, WPKH } from './coins.ts';

const between = (min, max) => fc.integer({ min, max });
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const sum = (numbers) => numbers.reduce((total, number) => total + Number(number), 0);
const subsets = (items) => items.reduce((all, item) => all.flatMap((set) => [set, [...set, item]]), [[]]);

const anyCoin = fc
  .tuple(
    fc.oneof(between(0, 900), between(0, 20_000)),
    fc.constantFrom(
      {},
      { weight: 230 },
      { weight: 419, sigopCost: 3 },
      { weight: 200, sigopCost: 50 },
      { weight: 592, segwit: false },
      { weight: 164, segwit: false },
    ),
    fc.record({ txid: maybe(fc.constantFrom('a', 'b', 'c')), group: maybe(fc.constantFrom('x', 'y')) }),
  )
  .map(([amount, kind, more]) => coin(amount, { ...kind, ...more }));

const anyOutputCost = fc.constantFrom(0, 0, 4, 80);

const scenarios = fc.record({
  required: fc.array(anyCoin, { maxLength: 2 }),
  candidates: fc.array(anyCoin, { maxLength: 8, size: 'max' }),
  satPerVbyte: fc.constantFrom(0, 0.25, 1, 2.5, 11),
  fee: fc.oneof({ arbitrary: fc.constant(undefined), weight: 4 }, between(0, 3000)),
  evicted: maybe(between(0, 3000)),
  maxWeight: maybe(between(400, 2500)),
  paysFee: fc.constantFrom(false, false, true),
  outputCosts: fc.tuple(anyOutputCost, anyOutputCost),
  ancestorShare: fc.tuple(between(0, 9), between(0, 9), between(0, 9)),
  // The amount lies close to the most that some subset can pay, where mistakes show.
  pick: fc.nat(),
  offset: fc.oneof(between(-2, 2), between(-600, 50)),
});

/** The rules again, as plainly as possible. Transaction a is the parent of b and c, and none pays above the rate. */
function model(scenario) {
  const { satPerVbyte, fee, evicted, maxWeight = 400_000, paysFee, outputCosts } = scenario;
  const unconfirmed = ['a', 'b', 'c'].map((txid, at) => ({
    txid,
    vsize: 200,
    fee: BigInt(Math.floor(20 * satPerVbyte * scenario.ancestorShare[at])),
    parents: txid === 'a' ? [] : ['a'],
  }));
  const weightOf = (coins, outputs) => {
    const witnessOverhead = coins.some((c) => c.segwit) ? 2 + coins.filter((c) => !c.segwit).length : 0;
    const sigopCost = sum([...coins.map((c) => c.sigopCost ?? 0), ...outputCosts.slice(0, outputs)]);
    return Math.max(40 + 124 * outputs + sum(coins.map((c) => c.weight)) + witnessOverhead, 20 * sigopCost);
  };
  const feeOf = (coins, outputs) => {
    const vsize = Math.ceil(weightOf(coins, outputs) / 4);
    const ancestors = unconfirmed.filter((tx) => coins.some((c) => c.txid === tx.txid || (c.txid && tx.txid === 'a')));
    const asked = fee ?? Math.ceil(satPerVbyte * (vsize + 200 * ancestors.length)) - sum(ancestors.map((tx) => tx.fee));
    return Math.max(asked, evicted === undefined ? 0 : evicted + vsize);
  };
  const held = (coins) => sum(coins.map((c) => c.amount));
  const all = subsets(scenario.candidates).map((set) => [...scenario.required, ...set]);
  const most = (coins) => held(coins) - (paysFee ? 0 : feeOf(coins, 1));
  const limits = all.map(most).sort((a, b) => b - a);
  const amount = Math.max(294, limits[scenario.pick % 2 ? 0 : scenario.pick % limits.length] + scenario.offset);
  const outputsOf = (coins) => (held(coins) - amount - (paysFee ? 0 : feeOf(coins, 2)) >= 294 ? 2 : 1);
  const pays = (coins) => {
    const outputs = outputsOf(coins);
    const received = outputs === 2 ? amount - feeOf(coins, 2) : held(coins) - feeOf(coins, 1);
    return (
      coins.length > 0 &&
      most(coins) >= amount &&
      weightOf(coins, outputs) <= maxWeight &&
      (!paysFee || received >= 294)
    );
  };
  const request = {
    required: scenario.required,
    candidates: scenario.candidates,
    outputs: [pay(amount, { paysFee, sigopCost: outputCosts[0] })],
    change: { script: WPKH, spendWeight: 272, sigopCost: outputCosts[1] },
    ...(fee === undefined ? { feeRate: rate(satPerVbyte) } : { fee: BigInt(fee) }),
    replaces: evicted === undefined ? undefined : { fee: BigInt(evicted), incrementalFeeRate: rate(1) },
    unconfirmed,
    maxWeight,
  };
  return { request, all, pays, outputsOf, feeOf, held };
}

test.each(['least-waste', 'random-draw', 'largest-first', 'oldest-first'])(
  '%s pays whenever any subset can, and overpays only by dropped change',
  (strategy) => {
    const outcomes = new Set();
    const property = fc.property(scenarios, (scenario) => {
      const { request, all, pays, outputsOf, feeOf, held } = model(scenario);
      const result = select({ ...request, strategy });
      outcomes.add(result.reason);
      expect(result.ok).toBe(all.some(pays));
      if (!result.ok) {
        expect(result.needed > result.available).toBe(result.reason === 'insufficient-funds');
        return;
      }
      const { coins, change, fee, excess, outputAmounts } = result;
      expect(new Set(coins).size).toBe(coins.length);
      expect(pays(coins)).toBe(true);
      expect(sum([...outputAmounts, change ?? 0, fee])).toBe(held(coins));
      expect(change === undefined ? 1 : 2).toBe(outputsOf(coins));
      expect(Number(fee - excess)).toBe(feeOf(coins, outputsOf(coins)));
      if (change !== undefined) expect(excess).toBe(0n);
    });
    fc.assert(property, { numRuns: runs(strategy === 'least-waste' ? 1000 : 300, 20_000) });
    expect(outcomes).toEqual(new Set([undefined, 'insufficient-funds', 'too-heavy', 'fee-exceeds-outputs']));
  },
);

test('branch and bound finds the least wasteful changeless subset, and the default does no worse', () => {
  const coins = fc.array(between(800, 9000).map(coin), { minLength: 1, maxLength: 7, size: 'max' });
  const property = fc.property(
    coins,
    between(300, 15_000),
    between(1, 10),
    between(0, 10),
    anyOutputCost,
    (candidates, amount, now, later, sigopCost) => {
      const request = { outputs: [pay(amount, { sigopCost })], feeRate: rate(now), longTermFeeRate: rate(later) };
      const wastes = subsets(candidates)
        .map((required) => select({ ...request, required }))
        .filter((result) => result.ok && result.change === undefined)
        .map((result) => Number(result.waste));
      const result = select({ ...request, candidates, strategy: 'branch-and-bound' });
      expect(result.ok ? Number(result.waste) : Infinity).toBe(Math.min(...wastes));
      if (result.ok) expect(select({ ...request, candidates }).waste).toBeLessThanOrEqual(result.waste);
    },
  );
  fc.assert(property, { numRuns: runs(200, 5000) });
});
