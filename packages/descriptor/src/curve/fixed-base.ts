import { type Affine, isScalar, type MaybeAffine } from './affine.ts';
import { PointPool } from './point-pool.ts';
import { powersOfGenerator, tweakPoint } from './single-tweak.ts';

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
  for (let bit = 0; bit < rowCount * width; bit++) {
    points.set(slotOf(width, Math.floor(bit / width), 1 << (bit % width)), powersOfGenerator()[bit]!);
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

/**
 * A wider table saves additions on each key but takes longer to build, so it grows only as the demand does. A few
 * keys get none: the first table, with compiling the code that uses it, costs as much as 80 keys do without.
 */
function tableFor(count: number): BaseTable | undefined {
  pointsAskedFor += count;
  if (count < 16 && pointsAskedFor <= 80) return sharedTable;
  const width = pointsAskedFor < 2500 ? 8 : 11;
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
function sumRuns(terms: PointPool, stride: number, lengths: Int32Array): boolean {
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

/**
 * `points[i] + tweaks[i] * G` for each i: the step that BIP32 and BIP341 share. An entry is `undefined` if its
 * 32-byte tweak is not below the order of the curve, or the sum is at infinity.
 */
export function tweakPoints(
  points: readonly Affine[],
  tweaks: readonly Uint8Array[],
  table: BaseTable | undefined = tableFor(points.length),
): MaybeAffine[] {
  if (!table) return points.map((point, i) => tweakPoint(point, tweaks[i]!));
  const stride = table.rowCount + 1;
  const terms = new PointPool(stride * Math.min(points.length, POINTS_PER_BATCH));
  const sums: MaybeAffine[] = [];
  for (let start = 0; start < points.length; start += POINTS_PER_BATCH) {
    const batch = tweaks.slice(start, start + POINTS_PER_BATCH);
    const lengths = Int32Array.from(batch, (tweak, i) => {
      terms.set(i * stride, points[start + i]!);
      return 1 + loadTerms(terms, i * stride + 1, tweak, table);
    });
    const isSummed = sumRuns(terms, stride, lengths);
    for (const [i, tweak] of batch.entries()) {
      sums.push(isSummed && isScalar(tweak) ? terms.get(i * stride) : tweakPoint(points[start + i]!, tweak));
    }
  }
  return sums;
}
