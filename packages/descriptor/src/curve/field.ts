// Arithmetic modulo p = 2^256 - 2^32 - 977 on doubles, which unlike bigints are not allocated. An element is 11 signed
// limbs of about 24 bits, lowest first, at an offset in a shared array. It is congruent to its value, not reduced.
// Limbs stay below 2^23.4, and twice that in a difference. With at most one factor a difference, no sum in a product
// passes 2^52, so every operation is exact.

export const LIMBS = 11;
export const FIELD_ORDER = 0xffffffff_ffffffff_ffffffff_ffffffff_ffffffff_ffffffff_fffffffe_fffffc2fn;

/** Every array of elements begins with one that stays zero, and one that `multiply` works in. */
export const RESERVED_ELEMENTS = 2;
const ZERO = 0;
const WORK = LIMBS;

const RADIX = 0x100_0000;
/** Adding this and taking it off again rounds a double to a whole number. */
const ROUNDER = 0x18_0000_0000_0000;
/** 2^264 is `FOLD_LOW + FOLD_HIGH * RADIX` in the field. */
const FOLD_LOW = 250_112;
const FOLD_HIGH = 0x1_0000;

function carryOf(limb: number): number {
  return limb * (1 / RADIX) + ROUNDER - ROUNDER;
}

/** `out = WORK - c - d`, with small limbs again. Two short carries overlap better in a processor than one long one. */
function settle(memory: Float64Array, out: number, c: number, d: number): void {
  let firstCarry = 0;
  let secondCarry = 0;
  for (let i = 0; i < LIMBS; i++) {
    const wide = memory[WORK + i]! - memory[c + i]! - memory[d + i]!;
    const first = carryOf(wide);
    const narrow = wide - first * RADIX + firstCarry;
    const second = carryOf(narrow);
    memory[out + i] = narrow - second * RADIX + secondCarry;
    firstCarry = first;
    secondCarry = second;
  }
  const overflow = firstCarry + secondCarry;
  const limb0 = memory[out]! + overflow * FOLD_LOW;
  const carry0 = carryOf(limb0);
  const limb1 = memory[out + 1]! + overflow * FOLD_HIGH + carry0;
  const carry1 = carryOf(limb1);
  memory[out] = limb0 - carry0 * RADIX;
  memory[out + 1] = limb1 - carry1 * RADIX;
  memory[out + 2] = memory[out + 2]! + carry1;
}

/** `out = a * b - c - d`. `out` may be any of the others. */
export function multiply(
  memory: Float64Array,
  out: number,
  a: number,
  b: number,
  c: number = ZERO,
  d: number = ZERO,
): void {
  const b0 = memory[b]!;
  const b1 = memory[b + 1]!;
  const b2 = memory[b + 2]!;
  const b3 = memory[b + 3]!;
  const b4 = memory[b + 4]!;
  const b5 = memory[b + 5]!;
  const b6 = memory[b + 6]!;
  const b7 = memory[b + 7]!;
  const b8 = memory[b + 8]!;
  const b9 = memory[b + 9]!;
  const b10 = memory[b + 10]!;
  let sum0 = 0;
  let sum1 = 0;
  let sum2 = 0;
  let sum3 = 0;
  let sum4 = 0;
  let sum5 = 0;
  let sum6 = 0;
  let sum7 = 0;
  let sum8 = 0;
  let sum9 = 0;
  let sum10 = 0;
  // Horner's rule: shift the sum up by one limb, fold what falls off the top back in, and add the next row.
  for (let i = LIMBS - 1; i >= 0; i--) {
    const limb = memory[a + i]!;
    const high = carryOf(sum10);
    const low = sum10 - high * RADIX;
    sum10 = sum9 + limb * b10;
    sum9 = sum8 + limb * b9;
    sum8 = sum7 + limb * b8;
    sum7 = sum6 + limb * b7;
    sum6 = sum5 + limb * b6;
    sum5 = sum4 + limb * b5;
    sum4 = sum3 + limb * b4;
    sum3 = sum2 + limb * b3;
    sum2 = sum1 + limb * b2 + high * FOLD_HIGH;
    sum1 = sum0 + limb * b1 + high * FOLD_LOW + low * FOLD_HIGH;
    sum0 = limb * b0 + low * FOLD_LOW;
  }
  memory[WORK] = sum0;
  memory[WORK + 1] = sum1;
  memory[WORK + 2] = sum2;
  memory[WORK + 3] = sum3;
  memory[WORK + 4] = sum4;
  memory[WORK + 5] = sum5;
  memory[WORK + 6] = sum6;
  memory[WORK + 7] = sum7;
  memory[WORK + 8] = sum8;
  memory[WORK + 9] = sum9;
  memory[WORK + 10] = sum10;
  settle(memory, out, c, d);
}

export function subtract(memory: Float64Array, out: number, a: number, b: number): void {
  for (let i = 0; i < LIMBS; i++) memory[out + i] = memory[a + i]! - memory[b + i]!;
}

/** Stores a value below 2^256. */
export function writeElement(memory: Float64Array, out: number, value: bigint): void {
  let rest = value;
  for (let i = 0; i < LIMBS - 1; i += 2, rest >>= 48n) {
    memory[WORK + i] = Number(BigInt.asUintN(48, rest));
    memory[WORK + i + 1] = 0;
  }
  memory[WORK + LIMBS - 1] = Number(rest);
  settle(memory, out, ZERO, ZERO);
}

/** The element's value, from 0 to p - 1. */
export function readElement(memory: Float64Array, at: number): bigint {
  let value = BigInt(memory[at + LIMBS - 1]!);
  for (let i = LIMBS - 3; i >= 0; i -= 2)
    value = (value << 48n) + BigInt(memory[at + i]! + memory[at + i + 1]! * RADIX);
  const rest = value % FIELD_ORDER;
  return rest < 0n ? rest + FIELD_ORDER : rest;
}
