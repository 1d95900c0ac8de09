import { secp256k1 } from '@noble/curves/secp256k1.js';
import { type Affine, negate } from './affine.ts';
import { PointPool } from './point-pool.ts';

const WIDTH = 4;
const DIGIT_COUNT = 256 / WIDTH;
/** A point's slots hold its odd multiples from 1 to 15, the running sum, and the next term. */
const SUM = 1 << (WIDTH - 1);
const TERM = SUM + 1;
const STRIDE = TERM + 1;

/** An odd scalar in base 16 with odd digits from -15 to 15, highest first. With no zero, every point takes the same steps. */
function oddDigitsOf(scalar: bigint): number[] {
  const digits: number[] = [];
  let rest = scalar;
  while (digits.length < DIGIT_COUNT - 1) {
    const digit = Number(BigInt.asUintN(WIDTH + 1, rest)) - (1 << WIDTH);
    digits.push(digit);
    rest = (rest - BigInt(digit)) >> BigInt(WIDTH);
  }
  return [Number(rest), ...digits.reverse()];
}

/**
 * `scalars[i] * points[i]` for each i, with each step's inversion shared by all. Scalars are from 1 to the order less 1.
 * Every addition is a chord: only the last could meet its own point, and with this order and width no scalar does.
 */
export function multiplyPoints(points: readonly Affine[], scalars: readonly bigint[]): Affine[] {
  const pool = new PointPool(STRIDE * points.length);
  const slots = (place: number): number[] => Array.from(points, (_, i) => i * STRIDE + place);
  const [sums, terms] = [slots(SUM), slots(TERM)];
  const digits = Array.from(scalars, (scalar, i) => {
    // The order is odd, so of k * P and -k * -P one has an odd scalar.
    pool.set(i * STRIDE, scalar & 1n ? points[i]! : negate(points[i]!));
    return oddDigitsOf(scalar & 1n ? scalar : secp256k1.Point.Fn.neg(scalar));
  });
  const load = (place: number, digitOf: (i: number) => number): void => {
    for (let i = 0; i < points.length; i++) {
      const digit = digitOf(i);
      pool.copy(i * STRIDE + place, pool, i * STRIDE + (Math.abs(digit) >> 1), digit > 0 ? 1 : -1);
    }
  };

  load(TERM, () => 1);
  pool.double(terms);
  for (let place = 1; place < SUM; place++) {
    load(place, () => 2 * place - 1);
    pool.addPairs(slots(place), terms);
  }

  load(SUM, (i) => digits[i]![0]!);
  for (let at = 1; at < DIGIT_COUNT; at++) {
    for (let bit = 0; bit < WIDTH; bit++) pool.double(sums);
    load(TERM, (i) => digits[i]![at]!);
    pool.addPairs(sums, terms);
  }
  return Array.from(sums, (slot) => pool.get(slot));
}
