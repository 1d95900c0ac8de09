import { BlockHeader } from '@satchel/primitives';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { runs } from '../../../test/support/needs.ts';
import { CheckPoint } from '../src/index.ts';
import { block, hashOf, header, points, show } from './support.ts';

describe('building', () => {
  test('a checkpoint holds a hash or a whole header, and links to the next known block', () => {
    const tip = points('0_ 2B 3C+');
    expect({ ...tip }).toEqual({ height: 3, hash: header('C').hash, header: header('C') });
    expect({ ...tip.previous }).toEqual({ height: 2, hash: header('B').hash, header: undefined });
    expect(tip.previous.previous.previous).toBeUndefined();
  });

  test('nothing changes a checkpoint', () => {
    const tip = points('0_ 1A 3C');
    tip.push(block('4D'));
    tip.insert(block('2B'));
    tip.insert(block('1x'));
    expect(show(tip)).toBe('0_ 1A 3C');
    expect(Object.isFrozen(tip)).toBe(true);
  });

  test('a checkpoint found below a tip knows nothing above itself', () => {
    const lower = points('0_ 1A 2B 3C+').get(1);
    expect(lower.get(2)).toBeUndefined();
    expect(lower.floorAt(9).height).toBe(1);
    expect(show(lower.push(block('2b+')))).toBe('0_ 1A 2b+');
    expect(show(lower.insert(block('2b')))).toBe('0_ 1A 2b');
    expect(show(lower.extend([]))).toBe('0_ 1A');
  });

  test.each([
    ['push', () => points('1A 2B').push(block('3c+'))],
    ['extend', () => points('1A').extend([block('2B'), block('3c+')])],
    ['from', () => points('2B+ 3c+')],
  ])('%s refuses a header whose parent is not the block below it', (_name, build) => {
    expect(thrownBy(build)).toMatchObject({ code: 'BLOCK_CONFLICT', height: 2 });
  });

  test('a parent hash says nothing about a block further down', () => {
    expect(show(points('1A').push(block('3C+')))).toBe('1A 3C+');
  });

  test('hashes are kept in lower case', () => {
    expect(CheckPoint.from([{ height: 1, hash: 'AB'.repeat(32) }]).hash).toBe('ab'.repeat(32));
  });

  test.each([
    ['no blocks', () => CheckPoint.from([])],
    ['no list', () => CheckPoint.from(undefined)],
    ['descending heights', () => points('2B 1A')],
    ['a push at the same height', () => points('2B').push(block('2B'))],
    ['no block', () => points('2B').push(null)],
    ['a short hash', () => CheckPoint.from([{ height: 1, hash: 'ab' }])],
    ['a header as text', () => CheckPoint.from([{ height: 1, header: header('A').toHex() }])],
    ['a hash and header of two blocks', () => CheckPoint.from([{ ...block('1A'), header: header('x') }])],
    ['a negative height', () => points('2B').insert({ height: -1, hash: hashOf(1) })],
    ['a height past 2^31-1', () => points('2B').push({ height: 2 ** 31, hash: hashOf(1) })],
    ['a lookup by text', () => points('2B').get('2')],
    ['a range to NaN', () => points('2B').range(0, Number.NaN)],
  ])('refuses %s', (_name, call) => {
    expect(thrownBy(call).code).toBe('INVALID_ARGUMENT');
  });
});

describe('insert', () => {
  test.each([
    ['fills a gap', '0_ 3C', '1A', '0_ 1A 3C'],
    ['goes on top', '0_ 1A', '3C', '0_ 1A 3C'],
    ['goes below the lowest', '3C', '1A', '1A 3C'],
    ['ignores a known block', '0_ 1A+ 2B', '1A', '0_ 1A+ 2B'],
    ['adds the header of a known block', '0_ 1A 2B', '1A+', '0_ 1A+ 2B'],
    ['sits below a header that names it', '0_ 3C+', '2B', '0_ 2B 3C+'],
    ['displaces a rival and all above it', '0_ 1A 2B 4D', '2b', '0_ 1A 2b'],
    ['displaces the block that its parent hash contradicts', '0_ 1A 2B 5E', '3c+', '0_ 1A 3c+'],
    ['displaces a header that names another parent', '0_ 1A 3C+ 5E', '2b', '0_ 1A 2b'],
    ['displaces a wrong parent when a known block gets its header', '0_ 2b 3C 4D', '3C+', '0_ 3C+'],
    ['displaces the only block', '2B', '2b', '2b'],
  ])('%s', (_name, before, added, after) => {
    expect(show(points(before).insert(block(added)))).toBe(after);
  });

  test.each([
    ['0_ 1A', { height: 0, hash: hashOf(1) }],
    ['1A+', { height: 0, hash: hashOf(1) }],
    ['0_', { height: 1, header: header('B') }],
  ])('never displaces the genesis of %s', (before, added) => {
    expect(thrownBy(() => points(before).insert(added))).toMatchObject({ code: 'BLOCK_CONFLICT', height: 0 });
  });
});

test('lookups equal those on a sorted list, at any heights', () => {
  const edges = [0, 32, 1024, 2 ** 20, 2 ** 30, 2 ** 31 - 3];
  const near = fc.tuple(fc.constantFrom(...edges), fc.integer({ min: -2, max: 2 })).map(([edge, step]) => edge + step);
  const probe = fc.oneof(near, fc.nat(), fc.constant(2 ** 32));
  const height = probe.filter((value) => value >= 0 && value < 2 ** 31);
  const heightsOf = (list) => Array.from(list, (point) => point.height);
  fc.assert(
    fc.property(fc.uniqueArray(height, { minLength: 1, maxLength: 20 }), probe, probe, (heights, from, to) => {
      const [first, ...rest] = heights.map((height) => ({ height, hash: hashOf(height) }));
      const tip = rest.reduce((point, next) => point.insert(next), CheckPoint.from([first]));
      const descending = heights.toSorted((a, b) => b - a);
      expect(heightsOf(tip)).toEqual(descending);
      expect(tip.get(to)?.hash).toBe(heights.includes(to) ? hashOf(to) : undefined);
      expect(tip.floorAt(to)?.height).toBe(descending.find((held) => held <= to));
      expect(heightsOf(tip.range(from, to))).toEqual(descending.filter((held) => held >= from && held <= to));
      const rival = tip.insert({ height: first.height || 1, hash: 'ff'.repeat(32) });
      if (first.height > 0) expect(heightsOf(rival)).toEqual(descending.filter((held) => held <= first.height));
    }),
    { numRuns: runs(300, 5000) },
  );
});

describe('median time past', () => {
  function timed(times, firstHeight = 0) {
    let previousHash = hashOf(0);
    return times.map((time, offset) => {
      const header = BlockHeader.create({ version: 1, previousHash, merkleRoot: hashOf(0), time, bits: 0, nonce: 0 });
      previousHash = header.hash;
      return { height: firstHeight + offset, header };
    });
  }
  const times = [9, 100, 20, 1000, 30, 8, 7, 200, 300, 40, 50, 2000];

  test('is the middle of the last eleven times, in numeric order', () => {
    const tip = CheckPoint.from(timed(times, 500));
    expect([tip.medianTimePast(), tip.previous.medianTimePast()]).toEqual([50, 40]);
  });

  test('takes fewer blocks near genesis, and the later of two middles', () => {
    const tip = CheckPoint.from(timed(times));
    expect([0, 1, 2, 3].map((height) => tip.get(height).medianTimePast())).toEqual([9, 100, 20, 100]);
  });

  test('is unknown while a header is missing', () => {
    const blocks = timed(times, 500);
    expect(CheckPoint.from(blocks).get(509).medianTimePast()).toBeUndefined();
    expect(CheckPoint.from(blocks.toSpliced(5, 1)).medianTimePast()).toBeUndefined();
    expect(
      CheckPoint.from(blocks.with(5, { height: 505, hash: blocks[5].header.hash })).medianTimePast(),
    ).toBeUndefined();
  });
});
