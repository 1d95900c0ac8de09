import { Descriptor } from '@satchel/descriptor';
import { afterEach, expect, test, vi } from 'vitest';
import { IndexChangeSet } from '../src/index.ts';
import { external, internal, newIndex, payingExternal } from './support.ts';

afterEach(() => vi.restoreAllMocks());

function countDerivations() {
  const spy = vi.spyOn(Descriptor.prototype, 'scriptsInRange');
  return {
    scripts: () => spy.mock.calls.reduce((sum, [, count]) => sum + count, 0),
    batches: () => spy.mock.calls.length,
  };
}

/** The stored state of an index revealed to 40 and watched to 45, after `damage` to its external cache. */
function stored(damage) {
  const changeSet = newIndex().revealTo('external', 40);
  const cache = new Map(changeSet.scripts.get('external'));
  damage(cache);
  return { ...changeSet, scripts: new Map([...changeSet.scripts, ['external', cache]]) };
}

const watched = (index) => Array.from({ length: 46 }, (_, at) => index.ownerOf(external.scriptAt(at))?.index);
const FOREIGN = internal.scriptAt(99);

test('a reload derives only a few scripts, and no news stores nothing', () => {
  const live = newIndex();
  const tx = payingExternal(1500);
  const changeSet = IndexChangeSet.merge(live.revealTo('external', 2000), live.scanTx(tx));
  const derived = countDerivations();
  const index = newIndex({ changeSet });
  const results = [index.scanTx(tx), index.scanTx(tx), index.watchTo('external', 2005), index.revealTo('external', 7)];
  expect(derived.scripts()).toBeLessThan(20);
  expect(new Set(results).size).toBe(1);
  expect(IndexChangeSet.isEmpty(results[0])).toBe(true);
  expect(index.toChangeSet()).toEqual(changeSet);
});

test('revealing one at a time derives in batches, each script once, and stores only what is watched', () => {
  const index = newIndex();
  const derived = countDerivations();
  index.revealTo('external', 0);
  for (let at = 1; at < 1000; at++) {
    const { scripts } = index.revealTo('external', at);
    index.deriveScript('external', at);
    expect([...scripts.get('external').keys()]).toEqual([at + 5]);
  }
  expect(derived.batches()).toBeLessThan(10);
  expect(derived.scripts()).toBeLessThan(1100);
  expect(index.ownerOf(external.scriptAt(1005))).toBeUndefined();
});

test.each([
  ['a wrong first script', (cache) => cache.set(0, [FOREIGN])],
  ['a wrong last script', (cache) => cache.set(45, [FOREIGN])],
  ['a wrong middle script', (cache) => cache.set(22, [FOREIGN])],
  ['an extra script', (cache) => cache.set(0, [...cache.get(0), FOREIGN])],
  ['another descriptor', (cache) => [...cache.keys()].map((at) => cache.set(at, [internal.scriptAt(99 + at)]))],
  ['a hole', (cache) => cache.delete(7)],
  ['an emptied entry', (cache) => cache.set(7, [])],
  ['a stray far entry', (cache) => cache.set(4_000_000, [FOREIGN])],
  ['nothing in it', (cache) => cache.clear()],
])('a cache with %s is derived again', (_name, damage) => {
  const index = newIndex({ changeSet: stored(damage) });
  expect(watched(index)).toEqual([...Array(46).keys()]);
  expect([index.ownerOf(FOREIGN), index.lastWatched('external')]).toEqual([undefined, 45]);
});

test.each([
  ['a new address', 42, 43],
  ['a revealed address that is handed out again', 7, 7],
])('damage that the spot checks miss cannot misdirect %s', (_name, damaged, reach) => {
  const changeSet = stored((cache) => cache.set(damaged, [FOREIGN]));
  const index = newIndex({ changeSet });
  expect(index.deriveScript('external', damaged)).toEqual(external.scriptAt(damaged));
  const repair = index.revealTo('external', reach);
  for (const repaired of [index, newIndex({ changeSet: IndexChangeSet.merge(changeSet, repair) })]) {
    expect(watched(repaired)).toEqual([...Array(46).keys()]);
    expect(repaired.ownerOf(FOREIGN)).toBeUndefined();
  }
});

test("repairing an entry that held another keychain's script leaves that script with its real owner", () => {
  const shared = internal.scriptAt(1);
  const index = newIndex({ changeSet: stored((cache) => cache.set(42, [shared])) });
  index.revealTo('external', 42);
  expect(index.ownerOf(shared)).toEqual({ keychain: 'internal', index: 1 });
});
