import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, vectorJson } from '../../../test/support/needs.ts';
import { BlockFilter, scaleToRange } from '../src/block-filter.ts';
import { Block, hexToBytes, sha256, utf8ToBytes } from '../src/index.ts';

const HASH = 'ab'.repeat(32);
const strangers = Array.from({ length: 200 }, (_, index) => sha256(utf8ToBytes(`stranger ${index}`)));

describeVectors('BIP158 vectors', () => {
  const rows = vectorJson('chain/bip158-testnet-19.json').slice(1);

  test.each(rows)('the filter of block %i', (_height, hash, blockHex, spent, previousHeader, filterHex, header) => {
    const filter = BlockFilter.fromBytes(hexToBytes(filterHex), hash);
    expect(filter.headerAfter(previousHeader)).toBe(header);

    const paid = Block.fromHex(blockHex).transactions.flatMap((tx) => tx.outputs.map(({ script }) => script));
    for (const script of [...paid, ...spent.map(hexToBytes)]) {
      const isListed = script.length > 0 && script[0] !== 0x6a;
      expect(filter.matchesAny([script])).toBe(isListed);
      expect(filter.matchesAny([...strangers, script])).toBe(isListed);
    }
    expect(filter.isRefutedBy(Block.fromHex(blockHex))).toBe(false);
    // Under another key it holds as many items, but not the block's.
    const paysAny = paid.some((script) => script.length > 0 && script[0] !== 0x6a);
    expect(BlockFilter.fromBytes(hexToBytes(filterHex), HASH).isRefutedBy(Block.fromHex(blockHex))).toBe(paysAny);
  });
});

describe('BlockFilter', () => {
  test('an empty filter matches nothing', () => {
    expect(BlockFilter.fromBytes(Uint8Array.of(0), HASH).matchesAny(strangers)).toBe(false);
  });

  test.each([
    ['no bytes', ''],
    ['a count that the bytes cannot hold', 'feffffff7f000000'],
    ['a value that is cut short', '01ffffff'],
    ['bytes after the last value', '0100000000'],
  ])('refuses %s', (_, hex) => {
    expect(thrownBy(() => BlockFilter.fromBytes(hexToBytes(hex), HASH)).code).toBe('INVALID_BLOCK');
  });

  test('scaling with floats equals scaling with big integers, also next to a whole number', () => {
    const ranges = fc.integer({ min: 1, max: 2_000_000 }).map((items) => BigInt(items) * 784_931n);
    const hashes = fc.bigInt(0n, 2n ** 64n - 1n);
    fc.assert(
      fc.property(ranges, hashes, fc.bigInt(-2n, 2n), (range, anywhere, offset) => {
        const edge = (((anywhere * range) >> 64n) << 64n) / range;
        for (const hash of [anywhere, BigInt.asUintN(64, edge + offset)]) {
          const scaled = scaleToRange(Number(hash >> 32n), Number(BigInt.asUintN(32, hash)), Number(range));
          expect(scaled).toBe(Number((hash * range) >> 64n));
        }
      }),
      { numRuns: 2000 },
    );
  });
});
