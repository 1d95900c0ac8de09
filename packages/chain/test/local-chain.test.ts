import { NETWORKS } from '@satchel/primitives';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { runs } from '../../../test/support/needs.ts';
import { ChainChangeSet, CheckPoint, LocalChain } from '../src/index.ts';
import { block, chainOf, hashOf, header, points, show, showChanges } from './support.ts';

/** Checks that a call fails as described and leaves the chain exactly as it was. */
function expectRefusal(chain, call, error) {
  const state = () => [chain.tip, chain.revision, showChanges(chain.toChangeSet())];
  const before = state();
  expect(thrownBy(call)).toMatchObject(error);
  expect(state()).toEqual(before);
}

describe('applyUpdate', () => {
  test.each([
    ['extends the tip', '0_ 1A', '1A 2B', '0_ 1A 2B', '2B'],
    ['fills gaps below an agreement', '0_ 3C', '1A 3C', '0_ 1A 3C', '1A'],
    ['keeps our blocks below an agreement', '0_ 1A 2B 3C', '3C 5E', '0_ 1A 2B 3C 5E', '5E'],
    ['returns nothing for no news', '0_ 1A+ 2B', '0_ 1A 2B', '0_ 1A+ 2B', ''],
    ['learns a header', '0_ 1A 2B', '2B+', '0_ 1A 2B+', '2B+'],
    ['removes nothing when shorter and in agreement', '0_ 2B 3C 4D 5E', '2B 3C', '0_ 2B 3C 4D 5E', ''],
    ['drops all above a new hash at its lower tip', '0_ 1A 2B 3C 4D 5E', '2B 3c', '0_ 1A 2B 3c', '3c 4- 5-'],
    ['drops blocks that it skips above a conflict', '0_ 1A 2B 3C 5E', '1A 2b 4d', '0_ 1A 2b 4d', '2b 3- 4d 5-'],
    ['replaces everything but genesis', '0_ 2B 4D', '0_ 1x 2y 3z', '0_ 1x 2y 3z', '1x 2y 3z 4-'],
    ['corrects a block below an agreement', '0_ 1A 2b 3C', '2B 3C', '0_ 1A 2B 3C', '2B'],
    ['connects by its parent hash', '0_ 2B', '3C+', '0_ 2B 3C+', '3C+'],
    ['connects by our parent hash', '0_ 3C+', '2B', '0_ 2B 3C+', '2B'],
    ['connects by a parent that both name', '0_ 1A 4D+', '4Q+', '0_ 1A 4Q+', '4Q+'],
    ['displaces the block that its parent hash contradicts', '0_ 1A 2B', '1A 3c+', '0_ 1A 3c+', '2- 3c+'],
    ['displaces our header that names another parent', '0_ 1A 3C+ 5E', '1A 2b', '0_ 1A 2b', '2b 3- 5-'],
    ['displaces by parent hashes alone', '0_ 1A 3C+', '1A 3c+', '0_ 1A 3c+', '3c+'],
  ])('%s', (_name, ours, update, after, changes) => {
    const chain = chainOf(ours);
    expect(showChanges(chain.applyUpdate(points(update)))).toBe(changes);
    expect(show(chain.tip)).toBe(after);
  });

  test.each([
    ['passes over our tip', '0_ 2B 3C', '0_ 1A 2B 4D', 3],
    ['shares only genesis', '0_ 1A', '0_ 2B', 1],
    ['stops in a gap of ours', '0_ 1A 5E', '1A 3C', 5],
    ['conflicts above a block that it does not mention', '0_ 1A 2B 3C', '1A 3c', 2],
    ['conflicts by parent hash above such a block', '0_ 1A 2B 3C', '1A 4d+', 2],
    ['conflicts and agrees nowhere', '0_ 1A 2B', '2b 3c', 1],
    ['does not show which network it is on', '0_', '5E', 0],
  ])('names the height to include when it %s', (_name, ours, update, height) => {
    const chain = chainOf(ours);
    expectRefusal(chain, () => chain.applyUpdate(points(update)), { code: 'CANNOT_CONNECT', height });
  });
});

describe('applyHeader', () => {
  test.each([
    ['connects by parent hash', '0_ 2B', '3C', '0_ 2B 3C+'],
    ['starts at any height', '0_', '5E', '0_ 5E+'],
    ['changes nothing for a known block', '0_ 1A 2B+ 3C', '1A', '0_ 1A 2B+ 3C'],
    ['replaces a rival and all above it', '0_ 1A 2B 3C 5E', '2b', '0_ 1A 2b+'],
    ['replaces a rival that names the same parent', '0_ 1A 4D+ 5E+', '4Q', '0_ 1A 4Q+'],
    ['replaces the first block that it was given', '0_ 3C+ 4D+', '3c', '0_ 3c+'],
    ['restarts below the first block after a deeper fork', '0_ 3C+ 4D+', '2b', '0_ 2b+'],
    ['takes an old block that its child names', '0_ 1A 4D+', '3C', '0_ 1A 3C+ 4D+'],
  ])('%s', (_name, ours, fed, after) => {
    const chain = chainOf(ours);
    const changes = chain.applyHeader(header(fed[1]), Number(fed[0]));
    expect(show(chain.tip)).toBe(after);
    expect(ChainChangeSet.isEmpty(changes)).toBe(ours === after);
  });

  test.each([
    ['a gap above the tip', '0_ 1A', '3C', 1],
    ['a parent that is not our tip', '0_ 1A 2B', '3c', 2],
    ['a skipped block just above genesis', '0_ 1A', '2y', 1],
    ['a rival whose fork could be anywhere', '0_ 1A 3C', '3c', 1],
    ['an old block that could be stale', '0_ 1A 5E', '2b', 5],
  ])('refuses %s', (_name, ours, fed, height) => {
    const chain = chainOf(ours);
    expectRefusal(chain, () => chain.applyHeader(header(fed[1]), Number(fed[0])), { code: 'CANNOT_CONNECT', height });
  });
});

describe('insertBlock', () => {
  test('adds a block at any height, once', () => {
    const chain = chainOf('0_ 4D');
    const changes = ['2B', '2B', '2B+', '2B', '6F'].map((text) => showChanges(chain.insertBlock(block(text))));
    expect(changes).toEqual(['2B', '', '2B+', '', '6F']);
    expect(show(chain.tip)).toBe('0_ 2B+ 4D 6F');
  });

  test.each([
    ['a rival', '0_ 2B', '2b'],
    ['a header with another parent', '0_ 2B', '3c+'],
    ['another parent for a header', '0_ 3C+', '2b'],
  ])('refuses %s', (_name, ours, added) => {
    const chain = chainOf(ours);
    expectRefusal(chain, () => chain.insertBlock(block(added)), { code: 'BLOCK_CONFLICT', height: 2 });
  });
});

describe('disconnectFrom', () => {
  test.each([
    ['removes the block and all above it', '2B', '2- 4-'],
    ['removes the child of a block known only as a parent', '3C', '4-'],
    ['ignores a block of another branch', '2b', ''],
    ['ignores an unknown height', '1A', ''],
  ])('%s', (_name, from, changes) => {
    expect(showChanges(chainOf('0_ 2B 4D+').disconnectFrom(block(from)))).toBe(changes);
  });
});

test('a disconnect with an update is one change, or none', () => {
  const chain = chainOf('0_ 1A 2B 4D');
  const refused = () => chain.disconnectAndUpdate(block('2B'), points('5e'));
  expectRefusal(chain, refused, { code: 'CANNOT_CONNECT', height: 1 });
  expect(showChanges(chain.disconnectAndUpdate(block('2B'), points('1A 2B 5E')))).toBe('4- 5E');
  expect(showChanges(chain.disconnectAndUpdate(block('5E'), undefined))).toBe('5-');
});

describe('genesis never changes', () => {
  const mainnet = { height: 0, hash: NETWORKS.mainnet.genesisHash };
  const mismatch = { code: 'NETWORK_MISMATCH', expected: 'testnet' };

  test.each([
    ['an update', (chain) => chain.applyUpdate(CheckPoint.from([mainnet, block('1A')]))],
    ['an insertion', (chain) => chain.insertBlock(mainnet)],
    ['a changeset', (chain) => chain.applyChangeSet(LocalChain.forNetwork('mainnet').toChangeSet())],
  ])('%s from mainnet is a wrong-network error on testnet', (_name, call) => {
    const chain = LocalChain.forNetwork('testnet');
    expectRefusal(chain, () => call(chain), { ...mismatch, actual: 'mainnet' });
  });

  test.each([
    ['in an update', (chain) => chain.applyUpdate(points('1A+ 2B'))],
    ['in a feed', (chain) => chain.applyHeader(header('A'), 1)],
    ['in a changeset', (chain) => chain.applyChangeSet(chainOf('0_').insertBlock(block('1A+')))],
  ])("the first block's parent gives another network away %s", (_name, call) => {
    const chain = LocalChain.forNetwork('testnet');
    expectRefusal(chain, () => call(chain), mismatch);
  });

  test('on a network of its own it is a conflict at height 0', () => {
    const chain = chainOf('0_ 1A');
    expectRefusal(chain, () => chain.applyHeader(header('x'), 0), { code: 'BLOCK_CONFLICT', height: 0 });
  });

  test('it cannot be removed, but may gain its header', () => {
    const chain = chainOf('0_ 1A');
    const removal = { blocks: new Map([[0, { counter: 9, hash: null }]]) };
    expectRefusal(chain, () => chain.disconnectFrom(block('0_')), { code: 'INVALID_ARGUMENT' });
    expectRefusal(chain, () => chain.applyChangeSet(removal), { code: 'INVALID_ARGUMENT' });
    const gained = chain.applyUpdate(points('0_+ 1A'));
    const other = chainOf('0_');
    other.applyChangeSet(gained);
    expect(show(other.tip)).toBe('0_+');
  });
});

describe('changesets', () => {
  test('one change has one counter, above all before it, also after a reload', () => {
    const chain = chainOf('0_ 1A 2B 3C');
    chain.disconnectFrom(block('3C'));
    const { blocks } = LocalChain.fromChangeSet(chain.toChangeSet()).applyUpdate(points('0_ 1x'));
    expect([...blocks.values()].map((entry) => entry.counter)).toEqual([3, 3]);
  });

  test('an old changeset does not bring back a removed block', () => {
    const chain = chainOf('0_ 1A');
    const added = chain.insertBlock(block('2B'));
    chain.disconnectFrom(block('2B'));
    expect(showChanges(chain.applyChangeSet(added))).toBe('');
    expect(show(LocalChain.fromChangeSet(ChainChangeSet.merge(chain.toChangeSet(), added)).tip)).toBe('0_ 1A');
  });

  test('entries that contradict each other or the chain are refused', () => {
    const chain = chainOf('0_ 2B');
    const stray = chainOf('0_').insertBlock(block('3c+'));
    const conflict = { code: 'BLOCK_CONFLICT', height: 2 };
    expectRefusal(chain, () => chain.applyChangeSet(stray), conflict);
    expectRefusal(chain, () => LocalChain.fromChangeSet(ChainChangeSet.merge(chain.toChangeSet(), stray)), conflict);
  });
});

test.each([
  ['an unknown network', () => LocalChain.forNetwork('bitcoin')],
  ['a bad genesis hash', () => LocalChain.fromGenesis('00')],
  ['a changeset without genesis', () => LocalChain.fromChangeSet(ChainChangeSet.empty())],
  ['a plain object for a changeset', (chain) => chain.applyChangeSet({ blocks: {} })],
  ['an entry without a counter', (chain) => chain.applyChangeSet({ blocks: new Map([[1, block('1A')]]) })],
  ['a null entry', (chain) => chain.applyChangeSet({ blocks: new Map([[1, null]]) })],
  ['a list for an update', (chain) => chain.applyUpdate([block('1A')])],
  ['a header without a height', (chain) => chain.applyHeader(header('A'))],
  ['a hash for a header', (chain) => chain.applyHeader(header('A').hash, 1)],
  ['a block id without a hash', (chain) => chain.contains({ height: 1 })],
  ['no block id', (chain) => chain.contains()],
  ['a revision from the future', (chain) => chain.heightsChangedSince(chain.revision + 1)],
])('refuses %s', (_name, call) => {
  const chain = chainOf('0_');
  expectRefusal(chain, () => call(chain), { code: 'INVALID_ARGUMENT' });
});

test('a very long chain is built, searched, updated and reorganized without walking it', () => {
  const length = runs(200_000, 1_000_000);
  const id = (height, branch = 0) => ({ height, hash: hashOf(2 * height + branch) });
  const chain = LocalChain.fromGenesis(hashOf(0));
  let feed = CheckPoint.from(Array.from({ length }, (_, height) => id(height)));
  chain.applyUpdate(feed);
  // Were any step linear in the length, these would be billions of steps.
  for (let i = 0; i < 10_000; i++) {
    if (chain.get(i).hash !== id(i).hash) expect.unreachable();
    feed = feed.push(id(length + i));
    if (chain.applyUpdate(feed).blocks.size !== 1) expect.unreachable();
  }
  expect([...chain.range(10, 12)].map((point) => point.height)).toEqual([12, 11, 10]);
  expect(chain.applyUpdate(chain.tip.insert(id(5, 1))).blocks.size).toBe(length + 10_000 - 5);
  expect([chain.tip.height, feed.get(5).hash]).toEqual([5, id(5).hash]);
});
