import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { IndexChangeSet } from '../src/index.ts';
import { combo, external, fixedAt, internal, newIndex, owners, paying, payingExternal, secret } from './support.ts';

const positions = (index, keychain = 'external') => [
  index.lastUsed(keychain),
  index.lastRevealed(keychain),
  index.lastWatched(keychain),
];

describe('revealing', () => {
  test('a new index watches the lookahead and has revealed nothing', () => {
    const index = newIndex();
    expect([...positions(index), index.nextIndex('external')]).toEqual([undefined, undefined, 4, 0]);
    expect(index.ownerOf(internal.scriptAt(4))).toEqual({ keychain: 'internal', index: 4 });
    expect(index.ownerOf(internal.scriptAt(5))).toBeUndefined();
    expect(newIndex({ lookahead: 0 }).lastWatched('external')).toBeUndefined();
  });

  test('the next index never falls, whatever is scanned, revealed or merged', () => {
    const index = newIndex();
    const early = index.revealTo('external', 1);
    index.revealTo('external', 14);
    const later = [index.scanTx(payingExternal(2)), index.revealTo('external', 3), index.applyChangeSet(early)];
    expect(later.map(IndexChangeSet.isEmpty)).toEqual([true, true, true]);
    expect([...positions(index), index.nextIndex('external')]).toEqual([2, 14, 19, 15]);
  });

  test('a payment far below the last revealed index is found', () => {
    const index = newIndex();
    index.revealTo('external', 99);
    index.scanTx(payingExternal(90));
    expect(positions(index)).toEqual([90, 99, 104]);
  });

  test('a stop gap watches further without revealing, and finds a payment scanned before', () => {
    const index = newIndex({ lookahead: 0 });
    index.scanTx(payingExternal(3));
    index.watchTo('external', 2);
    expect(positions(index)).toEqual([undefined, undefined, 2]);
    expect(index.watchTo('external', 3).lastRevealed).toEqual(new Map([['external', 3]]));
    expect(positions(index)).toEqual([3, 3, 3]);
  });

  test('unused lists revealed indexes that are neither paid nor marked', () => {
    const index = newIndex();
    index.scanTx(payingExternal(0, 1, 4));
    const mark = (at) => index.markUsed('external', at);
    expect([2, 2, 4, 5].map(mark)).toEqual([true, false, false, false]);
    expect([...index.unused('external')]).toEqual([3]);
    expect([2, 3, 4].map((at) => index.unmarkUsed('external', at))).toEqual([true, false, false]);
    expect([...index.unused('external')]).toEqual([2, 3]);
    mark(2);
    index.scanTx(payingExternal(2));
    expect([index.unmarkUsed('external', 2), index.isUsed('external', 2)]).toEqual([false, true]);
  });

  test('a descriptor without * stays at index 0', () => {
    const index = newIndex({ keychains: { external: fixedAt(7) } });
    for (const reach of [0, 1, 2 ** 32]) {
      index.revealTo('external', reach);
      index.scanTx(payingExternal(7));
      expect([...positions(index), index.nextIndex('external')]).toEqual([0, 0, 0, 0]);
    }
    expect(index.deriveScript('external', 3)).toEqual(external.scriptAt(7));
    expect([...index.scriptsFrom('external')]).toHaveLength(1);
  });

  test('iteration ends at 2^31-1 and does not wrap', () => {
    const index = newIndex();
    const last = 2 ** 31 - 1;
    expect([...index.scriptsFrom('external', last - 2)]).toEqual(
      [last - 2, last - 1, last].map((at) => ({ index: at, scripts: [external.scriptAt(at)] })),
    );
    expect([...index.scriptsFrom('external', 2 ** 32 - 1)]).toEqual([]);
    expect(thrownBy(() => index.scriptsAt('external', last + 1)).code).toBe('INVALID_ARGUMENT');
  });

  test.each([5_000_000, 2 ** 31 - 1, 2 ** 31])('a reach of %i is refused at once', (reach) => {
    const index = newIndex();
    const stored = { lastRevealed: new Map(Object.entries({ internal: 9, external: reach })), scripts: new Map() };
    for (const call of ['revealTo', 'watchTo']) {
      expect(thrownBy(() => index[call]('external', reach))).toMatchObject({
        code: 'KEYCHAIN_EXHAUSTED',
        limit: 4_999_999,
      });
    }
    expect(thrownBy(() => index.applyChangeSet(stored)).code).toBe('KEYCHAIN_EXHAUSTED');
    expect(index.toChangeSet()).toEqual(newIndex().toChangeSet());
  });
});

describe('the lookahead', () => {
  test.each([
    ['the last watched index', [[4]], 4],
    ['one past it', [[5]], undefined],
    ['one inside and one just beyond, in a transaction', [[4, 5]], 5],
    ['the far one first', [[9, 4]], 9],
    ['a ladder of transactions from the top', [[19], [14], [9], [4]], 19],
    ['a ladder with a missing rung', [[20], [14], [9], [4]], 14],
  ])('paying %s', (_name, payments, lastUsed) => {
    const index = newIndex();
    for (const indexes of payments) index.scanTx(payingExternal(...indexes));
    expect(positions(index)).toEqual([lastUsed, lastUsed, (lastUsed ?? -1) + 5]);
  });

  test('an output just beyond it is ours before and after a reload, so its spend is seen both times', () => {
    const funding = payingExternal(5, 4);
    const spend = paying([Uint8Array.of(0x51)], [`${funding.txid}:0`]);
    const live = newIndex();
    const reloaded = newIndex({ changeSet: live.scanTx(funding) });
    reloaded.scanTx(funding);
    for (const index of [live, reloaded]) {
      expect(owners(index, funding)).toEqual(['0 external/5', '1 external/4']);
      expect([index.isRelevant(spend), index.netValue(spend)]).toEqual([true, -1000n]);
    }
  });

  test('a long ladder in one transaction needs no recursion', () => {
    const scripts = external.scriptsInRange(0, 5000).flat().reverse();
    const index = newIndex({ lookahead: 1 });
    index.scanTx(paying(scripts));
    expect(positions(index)).toEqual([4999, 4999, 5000]);
    expect([...index.unused('external')]).toEqual([]);
  });
});

describe('keychains that overlap', () => {
  test('count a coin once, for the earlier keychain, and as used in both', () => {
    const index = newIndex({ keychains: { fixed: fixedAt(2), external } });
    const tx = payingExternal(2);
    index.scanTx(tx);
    expect(owners(index, tx)).toEqual(['0 fixed/0']);
    expect([index.netValue(tx), index.isUsed('external', 2), index.nextIndex('external')]).toEqual([1000n, true, 3]);
    expect(index.keychains.map((name) => index.outputsInRange(name).length)).toEqual([1, 0]);
  });

  test('hand an output over when the earlier keychain reaches its script', () => {
    const heard = [];
    const onOutput = (output) => heard.push([output, output.keychain]);
    const index = newIndex({ keychains: { external, fixed: fixedAt(9) }, onOutput });
    index.scanTx(payingExternal(9));
    index.revealTo('external', 4);
    expect(heard.map(([, keychain]) => keychain)).toEqual(['fixed', 'external']);
    expect(heard[1][0]).toBe(heard[0][0]);
    expect([index.lastUsed('external'), index.lastUsed('fixed')]).toEqual([9, 0]);
  });

  test('are refused if they are the same descriptor, however it is written', () => {
    const bare = external
      .toString()
      .split('#')[0]
      .replace(/\[.*\]/, '');
    for (const again of [external, secret.split()[0], bare]) {
      const error = thrownBy(() => newIndex({ keychains: { external, internal, again } }));
      expect(error).toMatchObject({ code: 'DUPLICATE_KEYCHAIN', keychain: 'again', other: 'external' });
    }
    expect(newIndex({ keychains: { external, first: fixedAt(0) } }).keychains).toEqual(['external', 'first']);
  });
});

test('every form of a combo is watched under one index', () => {
  const index = newIndex({ keychains: { combo } });
  const tx = paying(combo.scriptsInRange(3, 1)[0]);
  index.scanTx(tx);
  expect(owners(index, tx)).toEqual([0, 1, 2, 3].map((vout) => `${vout} combo/3`));
  expect([3, 4].map((from) => index.outputsInRange('combo', from).length)).toEqual([4, 0]);
});

test('it keeps no secret of a private descriptor', () => {
  const index = newIndex({ keychains: { external: secret.split()[0].toSecretString() } });
  expect(index.descriptorOf('external').hasSecrets).toBe(false);
  expect(inspect(index, { depth: null }) + JSON.stringify(index)).not.toContain('tprv');
});

test.each([
  ['an unknown keychain', 'UNKNOWN_KEYCHAIN', () => newIndex().nextIndex('change')],
  [
    'a changeset of other keychains',
    'UNKNOWN_KEYCHAIN',
    () => newIndex({ changeSet: newIndex({ keychains: { combo } }).toChangeSet() }),
  ],
  ['no keychains', 'INVALID_ARGUMENT', () => newIndex({ keychains: {} })],
  ['a descriptor for the keychains', 'INVALID_ARGUMENT', () => newIndex({ keychains: external })],
  ['a multipath descriptor', 'INVALID_ARGUMENT', () => newIndex({ keychains: { secret } })],
  ['a bad descriptor', 'INVALID_DESCRIPTOR', () => newIndex({ keychains: { a: 'wpkh(' } })],
  ['a misspelt option', 'INVALID_ARGUMENT', () => newIndex({ lookAhead: 1 })],
  ['a huge lookahead', 'INVALID_ARGUMENT', () => newIndex({ lookahead: 2 ** 31 })],
  ['a negative index', 'INVALID_ARGUMENT', () => newIndex().revealTo('external', -1)],
  [
    'a plain object for a changeset',
    'INVALID_ARGUMENT',
    () => newIndex({ changeSet: { lastRevealed: {}, scripts: {} } }),
  ],
  ['a number for an amount', 'INVALID_AMOUNT', () => newIndex().scanTxOut(`${'00'.repeat(32)}:0`, { amount: 1 })],
])('refuses %s', (_name, code, call) => {
  expect(thrownBy(call).code).toBe(code);
});
