import { effectiveValue, selectCoins } from '@satchel/coin-select';
import { Transaction } from '@satchel/primitives';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { amounts, coin, PKH, pay, rate, select, WPKH } from './coins.ts';

describe('weight and fee', () => {
  test('the fee covers the vsize rounded up', () => {
    const result = select({ candidates: [coin(50_000)], outputs: [pay(10_000)] });
    expect(result).toMatchObject({ weight: 562, vsize: 141, fee: 141n, change: 39_859n, excess: 0n });
  });

  test.each([
    [1, 0, 1],
    [0, 3, 1],
    [2, 3, 1],
    [252, 0, 251],
    [250, 3, 252],
    [0, 253, 253],
  ])(
    '%i segwit and %i legacy inputs with %i payments weigh what the real transaction does',
    (segwit, legacy, payments) => {
      const required = Array.from({ length: segwit + legacy }, (_, at) =>
        coin(1e6, at < segwit ? {} : { weight: 592, segwit: false }),
      );
      const outputs = Array.from({ length: payments }, () => pay(1000, { script: PKH }));
      const inputs = required.map(({ segwit }, at) => ({
        outpoint: `${'11'.repeat(32)}:${at}`,
        ...(segwit ? { witness: [new Uint8Array(72), new Uint8Array(33)] } : { scriptSig: new Uint8Array(107) }),
      }));
      const tx = Transaction.create({ inputs, outputs: [...outputs, pay(1000)] });
      expect(select({ required, outputs, feeRate: rate(3) })).toMatchObject({
        weight: tx.weight,
        fee: BigInt(3 * tx.vsize),
      });
    },
  );

  test('change is kept at its dust limit and becomes fee one satoshi below', () => {
    const outputs = [pay(10_000)];
    expect(select({ candidates: [coin(10_435)], outputs })).toMatchObject({ change: 294n, fee: 141n });
    expect(select({ candidates: [coin(10_434)], outputs })).toMatchObject({
      change: undefined,
      fee: 434n,
      excess: 324n,
    });
    const change = { script: WPKH, spendWeight: 272, dustLimit: 1000n };
    expect(select({ candidates: [coin(11_000)], outputs, change })).toMatchObject({ change: undefined, fee: 1000n });
  });

  test('an absolute fee is paid exactly, with the fewest inputs', () => {
    const result = select({ candidates: [coin(6000), coin(7000), coin(20_000)], outputs: [pay(10_000)], fee: 777n });
    expect(result).toMatchObject({ fee: 777n, change: 9223n });
  });

  test('a replacement pays the evicted fees and its own relay, or the asked rate if that is more', () => {
    const request = {
      required: [coin(50_000)],
      outputs: [pay(10_000)],
      replaces: { fee: 1000n, incrementalFeeRate: rate(1) },
    };
    expect(select({ ...request, feeRate: rate(2) })).toMatchObject({ fee: 1141n, floorFee: 859n });
    expect(select({ ...request, fee: 1140n })).toMatchObject({ fee: 1141n, floorFee: 1n });
    expect(select({ ...request, feeRate: rate(10) })).toMatchObject({ fee: 1410n, floorFee: 0n });
    const replaces = { ...request.replaces, minFeeRate: rate(12) };
    expect(select({ ...request, replaces, feeRate: rate(10) })).toMatchObject({ fee: 1692n, floorFee: 282n });
  });

  test('a drain sends all that is left to change, and fails if that is dust', () => {
    expect(select({ required: [coin(5000), coin(6000)], outputs: [] })).toMatchObject({ change: 10_822n, fee: 178n });
    expect(select({ required: [coin(403)], outputs: [] })).toMatchObject({
      reason: 'insufficient-funds',
      needed: 404n,
      available: 403n,
    });
  });

  test('effective value is the amount less the fee of the input', () => {
    expect(effectiveValue(coin(1000), rate(10))).toBe(320n);
    expect(effectiveValue(coin(100), rate(10))).toBe(-580n);
  });
});

describe('taking the fee out of outputs', () => {
  const paying = (amount) => pay(amount, { paysFee: true });

  test('shares it evenly, the first paying the remainder', () => {
    const result = select({ candidates: [coin(50_000)], outputs: [paying(10_000), pay(5000), paying(10_000)] });
    expect(result).toMatchObject({ fee: 203n, outputAmounts: [9898n, 5000n, 9899n], change: 25_000n });
  });

  test('counts dropped change towards it, and never raises an output', () => {
    const outputs = [paying(10_000)];
    expect(select({ candidates: [coin(10_100)], outputs })).toMatchObject({ fee: 110n, outputAmounts: [9990n] });
    expect(select({ candidates: [coin(10_200)], outputs })).toMatchObject({ fee: 200n, outputAmounts: [10_000n] });
  });

  test('can send the whole balance, even a coin worth less than its fee', () => {
    expect(select({ candidates: [coin(10_000), coin(50)], outputs: [paying(10_050)] }).outputAmounts).toEqual([9872n]);
  });

  test('fails if an output would become dust', () => {
    expect(select({ candidates: [coin(9000)], outputs: [paying(434)] })).toMatchObject({
      reason: 'fee-exceeds-outputs',
      fee: 141n,
    });
  });
});

describe('unconfirmed ancestors', () => {
  const tx = (txid, fee, ...parents) => ({ txid, fee: BigInt(fee), vsize: 100, parents });
  const ancestorFee = (unconfirmed, ...txids) =>
    select({ required: txids.map((txid) => coin(50_000, { txid })), outputs: [], unconfirmed, feeRate: rate(10) })
      .ancestorFee;

  test('an ancestor shared by two parents counts once', () => {
    expect(ancestorFee([tx('root', 100), tx('a', 200, 'root'), tx('b', 300, 'root')], 'a', 'b', 'b')).toBe(2400n);
  });

  test('a generous parent pays for its own ancestors, but not for a stranger or a child', () => {
    expect(ancestorFee([tx('root', 100), tx('a', 1900, 'root')], 'a')).toBe(0n);
    expect(ancestorFee([tx('root', 100), tx('a', 1500, 'root')], 'a')).toBe(400n);
    expect(ancestorFee([tx('a', 9000), tx('b', 100)], 'a', 'b')).toBe(900n);
    expect(ancestorFee([tx('root', 9000), tx('a', 100, 'root')], 'a')).toBe(900n);
  });

  test('a coin without a shortfall is preferred', () => {
    const candidates = [coin(60_000, { txid: 'a' }), coin(50_000)];
    expect(amounts(select({ candidates, outputs: [pay(10_000)], unconfirmed: [tx('a', 0)] }))).toEqual([50_000]);
  });

  test('another child counts if it lifts the parent all the way, with its own other parents', () => {
    const root = tx('root', 100);
    expect(ancestorFee([root, tx('other', 1900, 'root')], 'root')).toBe(0n);
    expect(ancestorFee([root, tx('other', 1899, 'root')], 'root')).toBe(900n);
    expect(ancestorFee([root, tx('slow', 999), tx('other', 1900, 'root', 'slow')], 'root')).toBe(900n);
  });

  test('a surplus that is mined first does not lift what comes after it, in whatever order they are listed', () => {
    const line = [tx('rich', 9000), tx('slow', 100, 'rich'), tx('last', 1000, 'slow')];
    for (const listed of [line, line.toReversed()]) {
      expect([ancestorFee(listed, 'rich', 'last'), ancestorFee(listed, 'last', 'rich')]).toEqual([900n, 900n]);
    }
    const twins = [tx('root', 0), tx('a', 1900, 'root'), tx('b', 1900, 'root')];
    const joined = [...twins, tx('slow', 100), tx('join', 1100, 'a', 'b', 'slow')];
    expect(ancestorFee(joined, 'slow')).toBe(0n);
    expect(ancestorFee([...joined, tx('first', 9000, 'root')], 'slow')).toBe(900n);
  });

  describe('that lack much', () => {
    const heavy = (txid, vsize) => ({ txid, fee: 0n, vsize, parents: [] });
    const chosen = (candidates, amount, unconfirmed, more) =>
      amounts(select({ candidates, outputs: [pay(amount)], unconfirmed, ...more }));

    test('are not paid for where two smaller coins do', () => {
      const candidates = [coin(900_000, { txid: 'a' }), coin(2000), coin(30_000), coin(31_000)];
      expect(chosen(candidates, 50_000, [heavy('a', 20_000)])).toEqual([30_000, 31_000]);
    });

    test('are not paid for just to keep a reused address together', () => {
      const candidates = [coin(90_000, { txid: 'a', group: 1 }), coin(60_000, { group: 1 }), coin(900, { group: 1 })];
      expect(chosen(candidates, 50_000, [heavy('a', 20_000)])).toEqual([900, 60_000]);
    });

    test('cost a further coin nothing once they are paid for', () => {
      const unconfirmed = [heavy('a', 20_000), heavy('b', 5000)];
      const [first, other] = [coin(40_000, { txid: 'a' }), coin(6000, { txid: 'b' })];
      const required = [first];
      expect(chosen([other, coin(900, { txid: 'a' })], 20_200, unconfirmed, { required })).toEqual([900, 40_000]);
      const candidates = [first, coin(30_000, { txid: 'a' }), other];
      expect(chosen(candidates, 45_000, unconfirmed, { strategy: 'largest-first' })).toEqual([30_000, 40_000]);
    });

    test('are the last resort of a recipient that pays the fee', () => {
      const candidates = [coin(100_000), coin(5000, { txid: 'a' }), coin(60)];
      const outputs = [pay(100_050, { paysFee: true })];
      expect(amounts(select({ candidates, outputs, unconfirmed: [heavy('a', 20_000)] }))).toEqual([60, 100_000]);
    });
  });

  test('coins too small to pay for their parent alone do so together', () => {
    const candidates = Array.from({ length: 300 }, () => coin(1000, { txid: 'a' }));
    const unconfirmed = [{ txid: 'a', fee: 0n, vsize: 100_000, parents: [] }];
    expect(select({ candidates, outputs: [pay(170_000)], unconfirmed })).toMatchObject({
      ok: true,
      ancestorFee: 100_000n,
    });
  });

  test('no more of them are spent than it takes, however many there are', () => {
    const candidates = Array.from({ length: 8000 }, () => coin(168, { txid: 'a' }));
    const unconfirmed = [{ txid: 'a', fee: 0n, vsize: 100_000, parents: [] }];
    expect(select({ candidates, outputs: [pay(10_000)], unconfirmed }).coins).toHaveLength(1101);
  });

  test('a chain of 20,000 needs no recursion', () => {
    const chain = Array.from({ length: 20_000 }, (_, at) => tx(`${at}`, 999, `${at + 1}`));
    expect(ancestorFee(chain, '0')).toBe(20_000n);
  });
});

describe('strategies', () => {
  const candidates = [coin(3068, { height: 5 }), coin(90_000), coin(7110, { height: 9 }), coin(20_000, { height: 7 })];
  const request = { candidates, outputs: [pay(10_000)] };

  test.each([
    ['branch-and-bound', [3068, 7110]],
    ['largest-first', [90_000]],
    ['oldest-first', [3068, 20_000]],
  ])('%s', (strategy, expected) => {
    expect(amounts(select({ ...request, strategy }))).toEqual(expected);
  });

  test('a random draw follows its source', () => {
    const drawn = (value) => amounts(select({ ...request, strategy: 'random-draw', random: () => value }));
    expect(drawn(0.3)).toEqual([90_000]);
    expect(drawn(0.99)).toEqual([20_000]);
  });

  test('the default avoids change when that wastes less, and not otherwise', () => {
    expect(select(request)).toMatchObject({ change: undefined, fee: 178n, waste: 68n });
    // 141 now and 34 for the change later, less 41 for the bare payment and 35 for the input at the long-term rate.
    expect(select({ ...request, outputs: [pay(9800)] })).toMatchObject({ fee: 141n, waste: 99n });
  });

  test('a high long-term rate makes it consolidate', () => {
    const small = [coin(50_000), ...Array.from({ length: 10 }, () => coin(1100))];
    expect(select({ ...request, candidates: small, random: () => 0.99 }).coins).toHaveLength(1);
    expect(
      select({ ...request, candidates: small, random: () => 0.99, longTermFeeRate: rate(20) }).coins.length,
    ).toBeGreaterThan(9);
  });

  test('branch and bound reports when nothing is changeless', () => {
    expect(select({ ...request, outputs: [pay(50_000)], strategy: 'branch-and-bound' }).reason).toBe('no-match');
  });

  test('required coins come first, in order, and once', () => {
    const required = [candidates[2], candidates[0], candidates[2]];
    const { coins } = select({ ...request, required, outputs: [pay(50_000)] });
    expect(coins).toEqual([candidates[2], candidates[0], candidates[1]]);
    expect(select({ ...request, required, outputs: [pay(1000)] }).coins).toHaveLength(2);
  });

  test("a caller's strategy is followed, and checked", () => {
    const strategy = ({ candidates, evaluate }) => [candidates.findLast((coin) => evaluate([coin]).ok)];
    expect(amounts(select({ ...request, strategy }))).toEqual([20_000]);
    expect(select({ ...request, strategy: () => [candidates[0]] }).reason).toBe('no-match');
    expect(select({ ...request, outputs: [pay(1e6)], strategy: () => [] })).toMatchObject({
      reason: 'insufficient-funds',
      available: 120_178n,
    });
    for (const choice of [[coin(1e6)], [candidates[1], candidates[1]], undefined]) {
      expect(thrownBy(() => select({ ...request, strategy: () => choice })).code).toBe('INVALID_ARGUMENT');
    }
  });
});

describe('a reused address', () => {
  const reused = [20_000, 30_000, 40_000, 50].map((amount) => coin(amount, { group: 'a' }));

  test('is spent whole, but for coins worth less than their fee', () => {
    expect(amounts(select({ candidates: reused, outputs: [pay(1000)] }))).toEqual([20_000, 30_000, 40_000]);
  });

  test('is split when the whole is too heavy', () => {
    expect(select({ candidates: reused, outputs: [pay(1000)], maxWeight: 600 }).coins).toHaveLength(1);
  });

  test('gives at most 100 coins at a time', () => {
    const candidates = Array.from({ length: 1000 }, () => coin(10_000, { group: 'a' }));
    expect(select({ candidates, outputs: [pay(1000)] }).coins).toHaveLength(100);
  });
});

describe('failure', () => {
  test('says what is needed and available, leaving out coins not worth their fee', () => {
    const result = select({ candidates: [coin(4000), coin(5000), coin(60)], outputs: [pay(10_000)] });
    expect(result).toMatchObject({ ok: false, reason: 'insufficient-funds', needed: 10_178n, available: 9000n });
  });

  test('there is no transaction without an input', () => {
    expect(select({ outputs: [pay(0)], fee: 0n }).reason).toBe('insufficient-funds');
  });

  test('8,000 small coins pay up to the weight limit and no further', () => {
    const candidates = Array.from({ length: 8000 }, (_, at) => coin(1068 + (at % 2)));
    expect(select({ candidates, outputs: [pay(1_470_000)] }).coins).toHaveLength(1469);
    expect(select({ candidates, outputs: [pay(1_471_000)] }).reason).toBe('too-heavy');
  });

  test('light coins are found when the largest are too heavy', () => {
    const candidates = Array.from({ length: 4000 }, (_, at) => (at % 20 ? coin(9000, { weight: 4000 }) : coin(5000)));
    expect(select({ candidates, outputs: [pay(900_000)], maxWeight: 55_000 }).ok).toBe(true);
  });

  test.each([
    [{ candidates: [{ ...coin(1), amount: 1 }] }, 'INVALID_AMOUNT'],
    [{ candidates: [null] }, 'INVALID_AMOUNT'],
    [{ candidates: [coin(1, { weight: 68 })] }, 'INVALID_ARGUMENT'],
    [{ required: [coin(1, { segwit: undefined })] }, 'INVALID_ARGUMENT'],
    [{ required: [coin(1, { sigopCost: -1 })] }, 'INVALID_ARGUMENT'],
    [{ outputs: [pay(1000, { sigopCost: '80' })] }, 'INVALID_ARGUMENT'],
    [{ outputs: undefined }, 'INVALID_ARGUMENT'],
    [{ change: undefined }, 'INVALID_ARGUMENT'],
    [{ feeRate: 2 }, 'INVALID_FEE_RATE'],
    [{ feeRate: undefined }, 'INVALID_ARGUMENT'],
    [{ feeRate: rate(1), fee: 1n }, 'INVALID_ARGUMENT'],
    [{ unconfirmed: [{}] }, 'INVALID_ARGUMENT'],
    [{ strategy: 'best' }, 'INVALID_ARGUMENT'],
    [{ random: () => 1 }, 'INVALID_ARGUMENT'],
    [{ maxweight: 1 }, 'INVALID_ARGUMENT'],
  ])('bad input %# is a typed error', (change, code) => {
    expect(thrownBy(() => select({ candidates: [coin(9000)], outputs: [pay(1000)], ...change })).code).toBe(code);
  });

  test('no request is a typed error', () => {
    expect(thrownBy(() => selectCoins(undefined)).code).toBe('INVALID_ARGUMENT');
  });
});
