import { normalizeZ } from '@noble/curves/abstract/curve.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { type Affine, addPairs, isScalar, type MaybeAffine, negate, normalize } from './affine.ts';

/** `rows[r][d - 1]` is `d * 2^(r * width) * G`, for d from 1 to `2^(width - 1)`. */
export interface BaseTable {
  readonly width: number;
  readonly rows: readonly (readonly Affine[])[];
}

/** Enough to make the shared inversions cheap, and few enough that the terms die young. */
const POINTS_PER_BATCH = 64;

export function buildBaseTable(width: number): BaseTable {
  // One bit more than a scalar has, for the carry out of its top digit.
  const rowCount = Math.ceil(257 / width);
  const doublings = [secp256k1.Point.BASE];
  while (doublings.length < rowCount * width) doublings.push(doublings.at(-1)!.double());
  const powers = normalizeZ(secp256k1.Point, doublings).map((point) => point.toAffine());

  const rows = Array.from({ length: rowCount }, (_, row) => [powers[row * width]!]);
  for (let bit = 1; bit < width; bit++) {
    const lower = rows.flatMap((row) => row.slice(0, -1));
    const highest = rows.flatMap((row) => new Array<Affine>(row.length - 1).fill(row.at(-1)!));
    const sums = addPairs(lower, highest) as Affine[];
    const perRow = sums.length / rowCount;
    for (const [r, row] of rows.entries()) {
      row.push(...sums.slice(r * perRow, (r + 1) * perRow), powers[r * width + bit]!);
    }
  }
  return { width, rows };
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

function tweakBatch(points: readonly Affine[], tweaks: readonly Uint8Array[], table: BaseTable): MaybeAffine[] {
  const { width, rows } = table;
  const count = points.length;
  // One layer of `count` terms for each digit, and one for the points themselves.
  let terms = new Array<MaybeAffine>((rows.length + 1) * count);
  for (let i = 0; i < count; i++) {
    let carry = 0;
    for (let r = 0; r < rows.length; r++) {
      const unsigned = bitsAt(tweaks[i]!, r * width, width) + carry;
      carry = unsigned > 1 << (width - 1) ? 1 : 0;
      const digit = unsigned - (carry << width);
      if (digit !== 0) terms[r * count + i] = digit > 0 ? rows[r]![digit - 1] : negate(rows[r]![-digit - 1]!);
    }
    terms[rows.length * count + i] = points[i];
  }
  while (terms.length > count) {
    const half = Math.floor(terms.length / count / 2) * count;
    terms = addPairs(terms.slice(0, half), terms.slice(half, 2 * half)).concat(terms.slice(2 * half));
  }
  return terms.map((sum, i) => (sum && isScalar(tweaks[i]!) ? normalize(sum) : undefined));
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
  const sums: MaybeAffine[] = [];
  for (let start = 0; start < points.length; start += POINTS_PER_BATCH) {
    const end = start + POINTS_PER_BATCH;
    sums.push(...tweakBatch(points.slice(start, end), tweaks.slice(start, end), table));
  }
  return sums;
}
