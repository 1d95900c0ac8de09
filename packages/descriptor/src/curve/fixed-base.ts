import { normalizeZ } from '@noble/curves/abstract/curve.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { bytesToNumberBE } from '@noble/curves/utils.js';
import { type Affine, fromNoble, isScalar, type MaybeAffine, toNoble } from './affine.ts';
import { PointPool } from './point-pool.ts';

/** Row r holds `d * 2^(r * width) * G`, for each digit d from 1 to `2^(width - 1)`. */
export interface BaseTable {
  readonly width: number;
  readonly rowCount: number;
  readonly points: PointPool;
}

/** Enough to make the shared inversions cheap, and few enough that the terms stay in the processor's cache. */
const POINTS_PER_BATCH = 128;

function slotOf(width: number, row: number, digit: number): number {
  return (row << (width - 1)) + digit - 1;
}

export function buildBaseTable(width: number): BaseTable {
  // One bit more than a scalar has, for the carry out of its top digit.
  const rowCount = Math.ceil(257 / width);
  const points = new PointPool(rowCount << (width - 1));
  const powers = [secp256k1.Point.BASE];
  while (powers.length < rowCount * width) powers.push(powers.at(-1)!.double());
  for (const [bit, power] of normalizeZ(secp256k1.Point, powers).entries()) {
    points.set(slotOf(width, Math.floor(bit / width), 1 << (bit % width)), power.toAffine());
  }
  // Each digit between two powers of two is the lower power plus a smaller digit.
  for (let power = 2; power < 1 << (width - 1); power *= 2) {
    const targets: number[] = [];
    const addends: number[] = [];
    for (let row = 0; row < rowCount; row++) {
      for (let digit = 1; digit < power; digit++) {
        points.copy(slotOf(width, row, power + digit), points, slotOf(width, row, digit), 1);
        targets.push(slotOf(width, row, power + digit));
        addends.push(slotOf(width, row, power));
      }
    }
    points.addPairs(targets, addends);
  }
  return { width, rowCount, points };
}

let sharedTable: BaseTable | undefined;
let pointsAskedFor = 0;

/** A wider table saves additions on each key but takes longer to build, so it grows only as the demand does. */
function tableFor(count: number): BaseTable {
  pointsAskedFor += count;
  const width = pointsAskedFor < 200 ? 5 : pointsAskedFor < 2500 ? 8 : 11;
  if (sharedTable?.width !== width) sharedTable = buildBaseTable(width);
  return sharedTable;
}

function bitsAt(scalar: Uint8Array, lowestBit: number, width: number): number {
  const byte = 31 - (lowestBit >> 3);
  const middle = byte >= 1 ? scalar[byte - 1]! : 0;
  const high = byte >= 2 ? scalar[byte - 2]! : 0;
  const window = (byte >= 0 ? scalar[byte]! : 0) | (middle << 8) | (high << 16);
  return (window >> (lowestBit & 7)) & ((1 << width) - 1);
}

/** Puts the table's point for each signed digit of a tweak in the slots from `first`, and gives their number. */
function loadTerms(terms: PointPool, first: number, tweak: Uint8Array, { width, rowCount, points }: BaseTable): number {
  let count = 0;
  let carry = 0;
  for (let row = 0; row < rowCount; row++) {
    const unsigned = bitsAt(tweak, row * width, width) + carry;
    carry = unsigned > 1 << (width - 1) ? 1 : 0;
    const digit = unsigned - (carry << width);
    if (digit !== 0) terms.copy(first + count++, points, slotOf(width, row, Math.abs(digit)), digit > 0 ? 1 : -1);
  }
  return count;
}

/** Sums each run of terms into its first slot, halving all the runs at once. False if an addition was not a chord. */
function sumRuns(terms: PointPool, stride: number, lengths: number[]): boolean {
  for (;;) {
    const targets: number[] = [];
    const addends: number[] = [];
    for (let run = 0; run < lengths.length; run++) {
      const kept = Math.ceil(lengths[run]! / 2);
      for (let term = kept; term < lengths[run]!; term++) {
        targets.push(run * stride + term - kept);
        addends.push(run * stride + term);
      }
      lengths[run] = kept;
    }
    if (targets.length === 0) return true;
    if (!terms.addPairs(targets, addends)) return false;
  }
}

function tweakPlainly(point: Affine, tweak: Uint8Array): MaybeAffine {
  return fromNoble(toNoble(point).add(secp256k1.Point.BASE.multiplyUnsafe(bytesToNumberBE(tweak))));
}

/**
 * `points[i] + tweaks[i] * G` for each i: the step that BIP32 and BIP341 share. An entry is `undefined` if its
 * 32-byte tweak is not below the order of the curve, or the sum is at infinity.
 */
export function tweakPoints(
  points: readonly Affine[],
  tweaks: readonly Uint8Array[],
  table: BaseTable = tableFor(points.length),
): MaybeAffine[] {
  const stride = table.rowCount + 1;
  const terms = new PointPool(stride * Math.min(points.length, POINTS_PER_BATCH));
  const sums: MaybeAffine[] = [];
  for (let start = 0; start < points.length; start += POINTS_PER_BATCH) {
    const batch = tweaks.slice(start, start + POINTS_PER_BATCH);
    const lengths = batch.map((tweak, i) => {
      terms.set(i * stride, points[start + i]!);
      return 1 + loadTerms(terms, i * stride + 1, tweak, table);
    });
    const isSummed = sumRuns(terms, stride, lengths);
    for (const [i, tweak] of batch.entries()) {
      if (!isScalar(tweak)) sums.push(undefined);
      else sums.push(isSummed ? terms.get(i * stride) : tweakPlainly(points[start + i]!, tweak));
    }
  }
  return sums;
}
