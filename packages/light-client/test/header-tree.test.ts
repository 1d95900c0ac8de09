import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { runs } from '../../../test/support/needs.ts';
import { HeaderTree } from '../src/header-tree/index.ts';
import { mineHeader, mineHeaders, REGTEST_GENESIS } from './mining.ts';

const network = 'regtest';
const main = mineHeaders(REGTEST_GENESIS, 13_000);
const hashesOf = (blocks) => blocks.map(({ hash }) => hash);

function treeOf(headers, options = {}) {
  const tree = new HeaderTree({ network, ...options });
  tree.add(headers);
  return tree;
}

test('random trees agree with a plain model on tips, changes, lookups and fork points', () => {
  const branches = fc.array(fc.tuple(fc.nat(), fc.integer({ min: 1, max: 5 }), fc.nat(9)), { maxLength: 25 });
  fc.assert(
    fc.property(branches, (steps) => {
      const tree = new HeaderTree({ network });
      // Every header as the whole chain that ends in it.
      const chains = [[REGTEST_GENESIS]];
      let active = chains[0];
      const sharedLength = (a, b) => a.filter((header, height) => header === b[height]).length;
      for (const [label, [pick, length, luck]] of steps.entries()) {
        const base = chains[pick % chains.length];
        const added = mineHeaders(base.at(-1), length, label + 1);
        if (luck === 0) {
          thrownBy(() => tree.add([...added, mineHeader(added.at(-1), { hasWork: false })]));
          expect(tree.get(added[0].hash)).toBeUndefined();
          continue;
        }
        chains.push(...added.map((_, at) => [...base, ...added.slice(0, at + 1)]));
        const best = chains.at(-1).length > active.length ? chains.at(-1) : active;
        const ids = (chain) => chain.map(({ hash }, height) => ({ height, hash })).slice(sharedLength(active, best));
        expect(tree.add(added)).toEqual({ disconnected: ids(active).reverse(), connected: ids(best) });
        active = best;
      }
      expect(tree.size).toBe(chains.length);
      expect(active.map((_, height) => tree.at(height).header)).toEqual(active);
      expect(tree.at(active.length)).toBeUndefined();
      for (const [index, chain] of chains.entries()) {
        const [{ hash }, other] = [chain.at(-1), chains[(7 * index) % chains.length]];
        expect(tree.get(hash)).toMatchObject({ height: chain.length - 1, work: 2n * BigInt(chain.length) });
        expect(tree.forkPoint(hash).hash).toBe(chain[sharedLength(chain, active) - 1].hash);
        expect(tree.forkPoint(hash, other.at(-1).hash).hash).toBe(chain[sharedLength(chain, other) - 1].hash);
      }
    }),
    { numRuns: runs(40, 600) },
  );
});

test('a header without a known parent is refused, and known ones are passed over', () => {
  const tree = treeOf(main.slice(0, 3));
  const unconnected = { code: 'HEADER_UNCONNECTED', hash: main[5].hash, previousHash: main[4].hash };
  expect(thrownBy(() => tree.add([main[3], main[5]]))).toMatchObject(unconnected);
  expect(tree.add(main.slice(0, 4)).connected).toEqual([{ height: 4, hash: main[3].hash }]);
  expect([tree.get(main[5].hash), tree.forkPoint(main[5].hash)]).toEqual([undefined, undefined]);
});

test('a locator is dense at the top, then doubles its steps, and ends at the root', () => {
  const tree = treeOf(main.slice(0, 100));
  const heightsOf = (locator) => locator.map((hash) => tree.get(hash).height);
  expect(heightsOf(tree.locator())).toEqual([100, 99, 98, 97, 96, 95, 94, 93, 92, 91, 90, 88, 84, 76, 60, 28, 0]);
  const fork = mineHeaders(main[0], 2, 1);
  tree.add(fork);
  expect(tree.locator(fork[1].hash)).toEqual(hashesOf([fork[1], fork[0], main[0], REGTEST_GENESIS]));
});

test('a tree from a checkpoint counts from there, and knows nothing below', () => {
  const tree = treeOf(main.slice(50, 53), { checkpoint: { height: 50, header: main[49], work: 102n } });
  expect(tree.root).toEqual({ height: 50, hash: main[49].hash, header: main[49], work: 102n });
  expect(tree.tip).toMatchObject({ height: 53, work: 108n });
  expect([tree.at(49), tree.locator().at(-1)]).toEqual([undefined, main[49].hash]);
  expect(thrownBy(() => tree.add([mineHeader(main[48], { label: 1 })])).code).toBe('HEADER_UNCONNECTED');
});

describe('limits', () => {
  test('a fork is kept until it is 2,016 blocks behind', () => {
    const rival = mineHeader(main[8], { label: 1 });
    const tree = treeOf([...main.slice(0, 10), rival, ...main.slice(10, 2026)]);
    expect(tree.get(rival.hash).height).toBe(10);
    tree.add([main[2026]]);
    expect([tree.get(rival.hash), tree.size]).toEqual([undefined, 2028]);
  });

  test('a flood of short forks is cut down to the strongest', () => {
    const tree = treeOf(main.slice(0, 200));
    const strong = mineHeaders(main[150], 40, 1);
    tree.add(strong);
    for (let label = 2; label < 2000; label++) tree.add([mineHeader(main[label % 150], { label })]);
    expect(tree.size).toBeLessThanOrEqual(201 + 40 + 100);
    expect(hashesOf(strong).every((hash) => tree.get(hash))).toBe(true);
    expect(hashesOf(main.slice(0, 200)).every((hash) => tree.get(hash))).toBe(true);
  });

  test('a flood of long forks keeps 10,000 headers beside the one that is growing', () => {
    const tree = treeOf(main.slice(0, 1501));
    for (let label = 1; label <= 10; label++) tree.add(mineHeaders(REGTEST_GENESIS, 1500, label));
    expect([tree.tip.hash, tree.size]).toEqual([main[1500].hash, 1502 + 7 * 1500]);
  });

  test('a better chain of any depth wins, though it arrives in pieces that are far behind', () => {
    const cheap = mineHeaders(REGTEST_GENESIS, 12_500, 1);
    const tree = treeOf(cheap);
    for (let at = 0; at < 12_000; at += 2000) expect(tree.add(main.slice(at, at + 2000)).connected).toEqual([]);
    const { disconnected, connected } = tree.add(main.slice(12_000));
    expect([hashesOf(disconnected), hashesOf(connected)]).toEqual([hashesOf(cheap).reverse(), hashesOf(main)]);
    expect(tree.size).toBe(13_001);
  });

  test('a chain cannot outgrow maxHeaders', () => {
    const tree = treeOf(main.slice(0, 90), { maxHeaders: 100 });
    expect(thrownBy(() => tree.add(main.slice(90, 101)))).toMatchObject({ code: 'HEADER_LIMIT', limit: 100 });
    expect(tree.add(main.slice(90, 100)).connected).toHaveLength(10);
  });

  test('settling on a fork forgets what had more work, also where that branches', () => {
    const [twig, fork] = [mineHeaders(main[7], 1, 2), mineHeaders(main[2], 3, 1)];
    const tree = treeOf([...main.slice(0, 10), ...twig, ...fork]);
    tree.settleOn(fork[2].hash);
    expect([tree.tip.hash, tree.size]).toEqual([fork[2].hash, 10]);
    expect(hashesOf(tree.add(main.slice(6, 8)).connected)).toEqual(hashesOf(main.slice(3, 8)));
  });
});

test.each([
  ['network', () => new HeaderTree({ network: 'testnet3' })],
  ['options', () => new HeaderTree({ network, dataDir: 'chain' })],
  ['maxHeaders', () => new HeaderTree({ network, maxHeaders: 0 })],
  ['checkpoint.height', () => new HeaderTree({ network: 'signet', checkpoint: { height: 7, header: main[6] } })],
  ['checkpoint.header', () => new HeaderTree({ network: 'mainnet', checkpoint: { height: 2016, header: main[6] } })],
  ['checkpoint.header', () => new HeaderTree({ network, checkpoint: { height: 0, header: main[6] } })],
  ['checkpoint.header', () => new HeaderTree({ network, checkpoint: { height: 7 } })],
  ['checkpoint.work', () => new HeaderTree({ network, checkpoint: { height: 7, header: main[6], work: 16 } })],
  ['headers', () => treeOf(main[0])],
  ['Each of headers', () => treeOf([main[0].toHex()])],
  ['hash', () => treeOf([]).get('abc')],
  ['height', () => treeOf([]).at(-1)],
  ['from', () => treeOf([]).locator(main[0].hash)],
])('a bad %s is named', (argument, call) => {
  expect(thrownBy(call)).toMatchObject({ code: 'INVALID_ARGUMENT', argument });
});
