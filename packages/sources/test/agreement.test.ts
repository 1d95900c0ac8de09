import { CheckPoint } from '@satchel/chain';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findAgreement } from '../src/shared/agreement.ts';

const hashAt = (height, branch = 0) => `${branch}${String(height).padStart(63, '0')}`;
const chainAt = (heights) => CheckPoint.from([0, ...heights].map((height) => ({ height, hash: hashAt(height) })));

test('finds the highest shared block and the one above it, for any fork and any gaps', async () => {
  const height = fc.integer({ min: 1, max: 80 });
  await fc.assert(
    fc.asyncProperty(
      fc.uniqueArray(height, { maxLength: 60, size: 'max' }),
      height,
      fc.nat(80),
      async (held, fork, top) => {
        held.sort((a, b) => a - b);
        const { agreed, next } = await findAgreement(chainAt(held), top, async (heights) => {
          expect(Math.max(...heights)).toBeLessThanOrEqual(top);
          return heights.map((height) => hashAt(height, height >= fork ? 1 : 0));
        });
        const isShared = (height) => height < fork && height <= top;
        expect(agreed.height).toBe(held.findLast(isShared) ?? 0);
        expect(next?.height).toBe(held.find((height) => !isShared(height)));
      },
    ),
  );
});

test('asks for one hash when nothing changed, and for few pages in a deep reorg', async () => {
  const tip = chainAt(Array.from({ length: 1000 }, (_, index) => index + 1));
  const pagesFor = async (branch) => {
    const pages = [];
    await findAgreement(tip, 1005, async (heights) => {
      pages.push(heights.length);
      return heights.map((height) => hashAt(height, branch));
    });
    return pages;
  };
  expect(await pagesFor(0)).toEqual([1]);
  expect((await pagesFor(1)).length).toBeLessThan(10);
});
