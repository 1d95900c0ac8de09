import type { WeierstrassPoint } from '@noble/curves/abstract/weierstrass.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { bytesToNumberBE } from '@noble/curves/utils.js';

// Everything in this folder takes time that depends on its inputs. It is for public keys, never for a secret.

/** A point of secp256k1. In the middle of a sum, coordinates may lie a little outside the field's range. */
export interface Affine {
  readonly x: bigint;
  readonly y: bigint;
}

/** `undefined` is the point at infinity. */
export type MaybeAffine = Affine | undefined;

const FIELD_ORDER = 0xffffffff_ffffffff_ffffffff_ffffffff_ffffffff_ffffffff_fffffffe_fffffc2fn;
const LOW_256_BITS = 0xffffffff_ffffffff_ffffffff_ffffffff_ffffffff_ffffffff_ffffffff_ffffffffn;
const TWO_TO_256_IN_FIELD = 0x1_000003d1n;

/** Folds the high bits back in, which is faster than dividing. The result is congruent, but not always least. */
function shrink(value: bigint): bigint {
  const folded = (value >> 256n) * TWO_TO_256_IN_FIELD + (value & LOW_256_BITS);
  return (folded >> 256n) * TWO_TO_256_IN_FIELD + (folded & LOW_256_BITS);
}

function leastResidue(value: bigint): bigint {
  const rest = value % FIELD_ORDER;
  return rest < 0n ? rest + FIELD_ORDER : rest;
}

export function normalize({ x, y }: Affine): Affine {
  return { x: leastResidue(x), y: leastResidue(y) };
}

export function negate({ x, y }: Affine): Affine {
  return { x, y: FIELD_ORDER - y };
}

export function toNoble(point: Affine): WeierstrassPoint<bigint> {
  return secp256k1.Point.fromAffine(normalize(point));
}

export function fromNoble(point: WeierstrassPoint<bigint>): MaybeAffine {
  return point.is0() ? undefined : point.toAffine();
}

/** Reads a compressed, uncompressed or x-only key. Gives `undefined` for one that is not on the curve. */
export function decodePoint(bytes: Uint8Array): MaybeAffine {
  try {
    return secp256k1.Point.fromBytes(bytes.length === 32 ? Uint8Array.of(2, ...bytes) : bytes).toAffine();
  } catch {
    return undefined;
  }
}

const words = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(33));
const wordBytes = /* @__PURE__ */ (() => new Uint8Array(words.buffer))();

/** The 33-byte form of a normalized point. */
export function compress({ x, y }: Affine): Uint8Array {
  words.setUint8(0, y & 1n ? 3 : 2);
  words.setBigUint64(1, x >> 192n);
  words.setBigUint64(9, x >> 128n);
  words.setBigUint64(17, x >> 64n);
  words.setBigUint64(25, x);
  return wordBytes.slice();
}

/** Whether 32 bytes are below the order of the curve, as BIP32 and BIP341 ask of a tweak. */
export function isScalar(bytes: Uint8Array): boolean {
  return bytes[0] !== 0xff || secp256k1.Point.Fn.isValid(bytesToNumberBE(bytes));
}

/** `left[i] + right[i]` for each i, with one field inversion for them all (Montgomery's trick). */
export function addPairs(left: readonly MaybeAffine[], right: readonly MaybeAffine[]): MaybeAffine[] {
  const productsBefore = new Array<bigint>(left.length);
  let product = 1n;
  for (let i = 0; i < left.length; i++) {
    const a = left[i];
    const b = right[i];
    if (!a || !b) continue;
    productsBefore[i] = product;
    product = shrink(product * (b.x - a.x));
  }
  product = leastResidue(product);
  // Some pair shares its x: a doubling, or a sum at infinity. The chord formula covers neither.
  if (product === 0n) return left.map((a, i) => addPlainly(a, right[i]));

  const sums = new Array<MaybeAffine>(left.length);
  let inverse = secp256k1.Point.Fp.inv(product);
  for (let i = left.length - 1; i >= 0; i--) {
    const a = left[i];
    const b = right[i];
    if (!a || !b) {
      sums[i] = a ?? b;
      continue;
    }
    const slope = shrink(shrink(inverse * productsBefore[i]!) * (b.y - a.y));
    inverse = shrink(inverse * (b.x - a.x));
    const x = shrink(slope * slope - a.x - b.x);
    sums[i] = { x, y: shrink(slope * (a.x - x) - a.y) };
  }
  return sums;
}

function addPlainly(a: MaybeAffine, b: MaybeAffine): MaybeAffine {
  return a && b ? fromNoble(toNoble(a).add(toNoble(b))) : (a ?? b);
}
