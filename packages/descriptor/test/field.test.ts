import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../../../test/support/needs.ts';
import { FIELD_ORDER, LIMBS, multiply, RESERVED_ELEMENTS, readElement, writeElement } from '../src/curve/field.ts';

const LARGEST_LIMB = Math.floor(2 ** 23.4);
const [A, B, C, OUT] = [0, 1, 2, 3].map((place) => (RESERVED_ELEMENTS + place) * LIMBS);

const reduced = (value) => ((value % FIELD_ORDER) + FIELD_ORDER) % FIELD_ORDER;
const valueOfLimbs = (limbs) => limbs.reduceRight((value, limb) => (value << 24n) + BigInt(limb), 0n);

/** Limbs at the bounds are where a double would lose a bit, and real keys almost never reach them. */
const limbsUpTo = (most) =>
  fc.oneof(
    fc.constantFrom(most, -most).map((limb) => new Array(LIMBS).fill(limb)),
    fc.array(fc.oneof(fc.constantFrom(most, -most, 0), fc.integer({ min: -most, max: most })), {
      minLength: LIMBS,
      maxLength: LIMBS,
    }),
  );

test('multiplying equals bigint arithmetic up to the largest limbs, and keeps the limbs small', () => {
  const memory = new Float64Array(OUT + LIMBS);
  fc.assert(
    fc.property(limbsUpTo(LARGEST_LIMB), limbsUpTo(2 * LARGEST_LIMB), limbsUpTo(LARGEST_LIMB), (a, b, c) => {
      memory.set([...a, ...b, ...c], A);
      multiply(memory, OUT, A, B, C, C);
      expect(readElement(memory, OUT)).toBe(reduced(valueOfLimbs(a) * valueOfLimbs(b) - 2n * valueOfLimbs(c)));
      expect(Math.max(...memory.subarray(OUT).map(Math.abs))).toBeLessThanOrEqual(LARGEST_LIMB);
    }),
    { numRuns: runs(500, 20_000) },
  );
});

test('an element reads back as it was written, reduced', () => {
  const memory = new Float64Array(OUT + LIMBS);
  const values = fc.oneof(
    fc.bigInt(0n, 2n ** 256n - 1n),
    fc.constantFrom(0n, FIELD_ORDER - 1n, FIELD_ORDER, 2n ** 256n - 1n),
  );
  fc.assert(
    fc.property(values, (value) => {
      writeElement(memory, OUT, value);
      expect(readElement(memory, OUT)).toBe(reduced(value));
      expect(Math.max(...memory.subarray(OUT).map(Math.abs))).toBeLessThanOrEqual(LARGEST_LIMB);
    }),
  );
});
