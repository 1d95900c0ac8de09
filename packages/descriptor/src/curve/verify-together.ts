import { secp256k1 } from '@noble/curves/secp256k1.js';
import { bytesToNumberBE } from '@noble/curves/utils.js';
import { taggedHash } from '@satchel/primitives';
import { type Affine, decodePoint } from './affine.ts';
import { tweakPoints } from './fixed-base.ts';
import { multiplyPoints } from './variable-base.ts';

/** A signature of 64 bytes for a hash. A key of 32 bytes makes it BIP340's, and any other ECDSA's. */
export interface SignedHash {
  readonly signature: Uint8Array;
  readonly hash: Uint8Array;
  readonly publicKey: Uint8Array;
}

/** Both schemes accept if `keyFactor * key + baseFactor * G` is the point that the signature names. */
interface Equation {
  readonly key: Affine;
  readonly keyFactor: bigint;
  readonly baseFactor: bigint;
  isNamed(point: Affine): boolean;
}

function equationOf({ signature, hash, publicKey }: SignedHash): Equation | undefined {
  const { Fn } = secp256k1.Point;
  const key = decodePoint(publicKey);
  const [r, s] = [bytesToNumberBE(signature.subarray(0, 32)), bytesToNumberBE(signature.subarray(32))];
  if (!key || signature.length !== 64 || !Fn.isValidNot0(r) || !Fn.isValidNot0(s)) return undefined;
  if (publicKey.length === 32) {
    const challenge = bytesToNumberBE(taggedHash('BIP0340/challenge', signature.subarray(0, 32), publicKey, hash));
    return { key, keyFactor: Fn.neg(challenge), baseFactor: s, isNamed: ({ x, y }) => x === r && !(y & 1n) };
  }
  const inverse = Fn.inv(s);
  const baseFactor = Fn.mul(bytesToNumberBE(hash), inverse);
  return { key, keyFactor: Fn.mul(r, inverse), baseFactor, isNamed: ({ x }) => x === r };
}

/**
 * Checks each signature's own equation, several times as fast as one by one. `true` says that all are valid.
 * `false` says only that they need a full verifier, since this one leaves out cases that no signer meets by chance.
 */
export function verifyTogether(signed: readonly SignedHash[]): boolean {
  const equations = signed.flatMap((one) => equationOf(one) ?? []).filter(({ keyFactor }) => keyFactor > 0n);
  if (equations.length < signed.length) return false;
  const multiples = multiplyPoints(
    equations.map(({ key }) => key),
    equations.map(({ keyFactor }) => keyFactor),
  );
  const tweaks = equations.map(({ baseFactor }) => secp256k1.Point.Fn.toBytes(baseFactor));
  return tweakPoints(multiples, tweaks).every((point, i) => point && equations[i]!.isNamed(point));
}
