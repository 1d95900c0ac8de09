import { AbsoluteLockTime, bytesToHex, hexToBytes, RelativeLockTime } from '@satchel/primitives';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { runs } from '../../../test/support/needs.ts';
import { inferCosts } from '../src/cost.ts';
import { Miniscript } from '../src/index.ts';
import { holdings, keyOf, miniscripts, PREIMAGES } from './random.ts';

const parse = (text, context = 'wsh') => Miniscript.parse(text, { context, allowInsane: true });
const shapeOf = (plan) => plan?.witness.map((item) => item.key ?? item.algorithm ?? bytesToHex(item.bytes));
const signers = (names) => (key) => names.includes(key);
const [HASH] = PREIMAGES.keys();

describe('plans', () => {
  test('take the cheapest open path, and name only its locks', () => {
    const vault = parse('or_d(multi(2,A,B,C),and_v(v:pk(D),and_v(v:older(10),and_v(v:older(144),after(900)))))');
    const early = vault.plan({ canSign: () => true });
    expect(shapeOf(early)).toEqual(['', 'A', 'B']);
    expect(early).toMatchObject({ size: 147, absoluteLock: undefined, relativeLock: undefined });
    const late = vault.plan({ canSign: () => true, isOpen: () => true });
    expect(shapeOf(late)).toEqual(['D', '', '', '']);
    expect(late).toMatchObject({ size: 76, absoluteLock: { value: 900 }, relativeLock: { value: 144 } });
    expect(vault.plan({ canSign: signers('AD') })).toBeUndefined();
  });

  test('put the signatures of multi_a in reverse, with gaps', () => {
    const plan = parse('multi_a(2,A,B,C)', 'tap').plan({ canSign: signers('AB'), signatureSize: 64 });
    expect(shapeOf(plan)).toEqual(['', 'B', 'A']);
    expect(plan.size).toBe(131);
  });

  test('give a malleable witness only on request', () => {
    const either = parse(`and_v(v:pk(A),or_i(sha256(${HASH}),older(5)))`);
    const means = { canSign: () => true, hasPreimage: () => true, isOpen: () => true };
    expect(either.plan(means)).toBeUndefined();
    expect(shapeOf(either.plan({ ...means, allowMalleable: true }))).toEqual(['', 'A']);
    expect(shapeOf(either.plan({ ...means, isOpen: () => false }))).toEqual(['sha256', '01', 'A']);
  });

  test('count a lock with no signature as malleable', () => {
    expect(parse('older(5)').plan({ isOpen: () => true })).toBeUndefined();
    expect(parse('older(5)').plan({ isOpen: () => true, allowMalleable: true }).witness).toEqual([]);
  });

  test('never need one kind of lock in two units', () => {
    const mixed = parse('and_v(v:after(100),or_i(and_v(v:pk(A),after(500000001)),multi(2,B,C)))');
    const plan = mixed.plan({ canSign: () => true, isOpen: () => true });
    expect(shapeOf(plan)).toEqual(['', 'B', 'C', '']);
    expect(plan.absoluteLock).toEqual(AbsoluteLockTime.fromHeight(100));
    expect(mixed.plan({ canSign: signers('A'), isOpen: () => true })).toBeUndefined();
  });
});

describe('witnesses', () => {
  const signature = () => new Uint8Array(71);

  test.each([
    ['after(100)', { lockTime: 100 }, true],
    ['after(100)', { lockTime: 99 }, false],
    ['after(100)', { lockTime: 500_000_000 }, false],
    ['after(100)', { lockTime: 100, sequence: 0xffff_ffff }, false],
    ['older(10)', { sequence: 10 }, true],
    ['older(10)', { sequence: 9 }, false],
    ['older(10)', { sequence: 0x1_0009 }, false],
    ['older(10)', { sequence: 0x40_000a }, false],
    ['older(10)', { sequence: 0x8000_000a }, false],
    ['older(10)', { sequence: 10, version: 1 }, false],
    ['older(10)', {}, false],
  ])('%s with %o is met: %s', (lock, fields, met) => {
    expect(parse(`and_v(v:pk(A),${lock})`).satisfy({ signature, ...fields })).toEqual(met ? [signature()] : undefined);
  });

  test('are refused when the lock time lets a third party alter them', () => {
    const miniscript = parse('or_d(and_b(ndv:after(1),sndv:after(500000001)),pk(A))');
    expect(miniscript.satisfy({ signature, lockTime: 0 })).toHaveLength(3);
    expect(miniscript.satisfy({ signature, lockTime: 1 })).toBeUndefined();
  });

  test('take the shortest signatures', () => {
    const lengths = { A: 72, B: 70, C: 71 };
    const witness = parse('multi(2,A,B,C)').satisfy({ signature: (key) => new Uint8Array(lengths[key]) });
    expect(witness.map((item) => item.length)).toEqual([0, 70, 71]);
  });

  test('hold the x-only key for pkh in tapscript', () => {
    expect(parse(`pkh(${keyOf(0)})`, 'tap').satisfy({ signature })).toEqual([signature(), hexToBytes(keyOf(0, 'tap'))]);
  });

  test('use neither an empty signature nor a preimage of another length', () => {
    expect(parse('pk(A)').satisfy({ signature: () => new Uint8Array() })).toBeUndefined();
    expect(parse(`sha256(${HASH})`).satisfy({ preimage: () => new Uint8Array(31) })).toBeUndefined();
  });

  test.each([
    { signature: () => 'ab' },
    { signature: 1 },
    { signatures: {} },
    { sequence: -1 },
    { allowMalleable: 'no' },
    null,
  ])('are not made from the options %o', (options) =>
    expect(thrownBy(() => parse('pk(A)').satisfy(options)).code).toBe('INVALID_ARGUMENT'),
  );

  test('a preimage given in hex is refused without being quoted', () => {
    const error = thrownBy(() => parse(`sha256(${HASH})`).satisfy({ preimage: () => 'ab'.repeat(32) }));
    expect(error.code).toBe('INVALID_ARGUMENT');
    expect(error.message).not.toContain('abab');
  });
});

/** Every witness of a node, needed or not, as its size and the keys that sign in it. */
function allWitnesses(node, means) {
  const item = (size, signed = []) => [{ size, signed }];
  const all = (...lists) =>
    lists.reduce((a, b) =>
      a.flatMap((x) => b.map((y) => ({ size: x.size + y.size, signed: [...x.signed, ...y.signed] }))),
    );
  const sign = (key) => (means.canSign(key) ? item(73, [key]) : []);
  const count = (options) => {
    let byCount = [item(0)];
    for (const [sat, dsat] of options) {
      byCount = [...byCount, []].map((same, i) => [...all(same, dsat), ...all(byCount[i - 1] ?? [], sat)]);
    }
    return [byCount[node.value], byCount.filter((_, i) => i !== node.value).flat()];
  };
  const children = node.children.map((child) => allWitnesses(child, means));
  const [[X, x] = [], [Y, y] = [], [Z, z] = []] = children;
  const [zero, one] = [item(1), item(2)];
  const lock = (kind) => [means.isOpen(kind.fromConsensus(node.value)) ? item(0) : [], []];
  const table = {
    0: () => [[], item(0)],
    1: () => [item(0), []],
    pk_k: () => [sign(node.keys[0]), zero],
    pk_h: () => [all(sign(node.keys[0]), item(34)), item(35)],
    after: () => lock(AbsoluteLockTime),
    older: () => lock(RelativeLockTime),
    multi: () => [all(count(node.keys.map((key) => [sign(key), item(0)]))[0], zero), item(node.value + 1)],
    thresh: () => count(children),
    and_v: () => [all(X, Y), all(X, y)],
    and_b: () => [all(X, Y), [...all(x, y), ...all(X, y), ...all(x, Y)]],
    or_b: () => [[...all(X, y), ...all(x, Y), ...all(X, Y)], all(x, y)],
    or_c: () => [[...X, ...all(x, Y)], []],
    or_d: () => [[...X, ...all(x, Y)], all(x, y)],
    or_i: () => [
      [...all(X, one), ...all(Y, zero)],
      [...all(x, one), ...all(y, zero)],
    ],
    andor: () => [
      [...all(X, Y), ...all(x, Z)],
      [...all(x, z), ...all(X, y)],
    ],
    d: () => [all(X, one), zero],
    v: () => [X, []],
    j: () => [X, [...zero, ...x]],
  };
  if (node.hash) return [means.hasPreimage(node.fragment, node.hash) ? item(33) : [], [...item(33), ...item(33)]];
  return table[node.fragment]?.() ?? [X, x];
}

function holds(policy, means) {
  if (policy.type === 'threshold') return policy.policies.filter((part) => holds(part, means)).length >= policy.k;
  if (policy.type === 'preimage') return means.hasPreimage(policy.algorithm, hexToBytes(policy.hash));
  return policy.key ? means.canSign(policy.key) : policy.lock ? means.isOpen(policy.lock) : policy.type === 'always';
}

function meansOf({ keys, hashes, lockTime, sequence }) {
  return {
    canSign: keys,
    hasPreimage: (_, hash) => hashes.includes(bytesToHex(hash)),
    isOpen: (lock) =>
      lock instanceof AbsoluteLockTime
        ? lock.isImpliedBy(AbsoluteLockTime.fromConsensus(lockTime))
        : sequence < 2 ** 31 && lock.isImpliedBy(RelativeLockTime.fromConsensus(sequence)),
  };
}

describe('against trying everything', () => {
  test('a plan is the smallest witness that its signatures leave no alternative to', () => {
    const small = miniscripts('wsh', ({ keys, needsSignature }) => keys.length <= 8 && needsSignature);
    let planned = 0;
    fc.assert(
      fc.property(small, holdings.map(meansOf), (miniscript, means) => {
        const [witnesses] = allWitnesses(miniscript.nodes()[0], means);
        const safe = witnesses.filter((own) =>
          witnesses.every((other) => other === own || other.signed.some((key) => !own.signed.includes(key))),
        );
        const plan = miniscript.plan(means);
        expect(plan?.size ?? Infinity).toBe(Math.min(...safe.map(({ size }) => size)));
        expect(holds(miniscript.lift(), means)).toBe(witnesses.length > 0);
        expect(miniscript.plan({ ...means, allowMalleable: true }) !== undefined).toBe(witnesses.length > 0);
        if (miniscript.isSane) expect(plan !== undefined).toBe(witnesses.length > 0);
        if (plan) planned++;
      }),
      { numRuns: runs(600, 10_000) },
    );
    expect(planned).toBeGreaterThan(150);
  });

  test('the cost of a threshold is that of its worst choice of children', () => {
    const cost = fc
      .record({ bytes: fc.nat(99), multisigKeys: fc.nat(3), drop: fc.integer({ min: -1, max: 5 }), peak: fc.nat(9) })
      .map((cost) => ({ ...cost, peak: cost.peak + Math.max(cost.drop, 0) }));
    const maybe = fc.option(cost, { nil: undefined, freq: 8 });
    const children = fc.array(fc.record({ sat: maybe, dsat: maybe }), { minLength: 1, maxLength: 6 });
    fc.assert(
      fc.property(children, fc.nat(), (costs, pick) => {
        const k = 1 + (pick % costs.length);
        let worst = null;
        for (let mask = 0; mask < 2 ** costs.length; mask++) {
          const chosen = costs.map(({ sat, dsat }, i) => (mask & (1 << i) ? sat : dsat));
          if (chosen.includes(undefined) || mask.toString(2).replaceAll('0', '').length !== k) continue;
          const sum = (field, from = 0) => chosen.slice(from).reduce((total, cost) => total + cost[field], 0);
          const addsFrom = (i) => chosen.length - Math.max(i, 1);
          const peak = Math.max(1, ...chosen.map((cost, i) => cost.peak + sum('drop', i + 1) + addsFrom(i)));
          const own = { bytes: sum('bytes'), multisigKeys: sum('multisigKeys'), drop: sum('drop') + addsFrom(0), peak };
          worst = Object.fromEntries(
            Object.entries(own).map(([f, value]) => [f, Math.max(value, worst?.[f] ?? value)]),
          );
        }
        const term = { fragment: 'thresh', children: costs.map((costs) => ({ costs })), keys: [], value: k };
        expect(inferCosts(term, 'wsh').sat ?? null).toEqual(worst);
      }),
      { numRuns: runs(500, 20_000) },
    );
  });
});
