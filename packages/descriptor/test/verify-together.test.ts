import { schnorr, secp256k1 } from '@noble/curves/secp256k1.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../../../test/support/needs.ts';
import { multiplyPoints } from '../src/curve/variable-base.ts';
import { verifyTogether } from '../src/curve/verify-together.ts';

const { BASE, Fn } = secp256k1.Point;
const scalar = fc.bigInt(1n, Fn.ORDER - 1n);
const hashes = fc.uint8Array({ minLength: 32, maxLength: 32 });
const times = (factor) => BASE.multiplyUnsafe(Fn.create(factor)).toAffine();

test('multiplying many points equals noble', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(scalar, scalar), { maxLength: 6 }), (cases) => {
      const points = cases.map(([secret]) => times(secret));
      const factors = cases.map(([, by]) => by);
      expect(multiplyPoints(points, factors)).toEqual(cases.map(([secret, by]) => times(secret * by)));
    }),
    { numRuns: runs(8, 100) },
  );
});

test('it holds for the scalars next to zero and the order, where a sum could meet its next term', () => {
  const edges = Array.from({ length: 33 }, (_, at) => BigInt(at + 1)).flatMap((by) => [by, Fn.ORDER - by]);
  expect(multiplyPoints(Array(edges.length).fill(times(7n)), edges)).toEqual(edges.map((by) => times(7n * by)));
});

const signed = fc
  .tuple(scalar, hashes, fc.constantFrom('schnorr', 'compressed', 'uncompressed'))
  .map(([d, hash, kind]) => {
    const secret = Fn.toBytes(d);
    if (kind === 'schnorr')
      return { hash, signature: schnorr.sign(hash, secret, hash), publicKey: schnorr.getPublicKey(secret) };
    const publicKey = secp256k1.getPublicKey(secret, kind === 'compressed');
    return { hash, signature: secp256k1.sign(hash, secret, { prehash: false }), publicKey };
  });

test('valid signatures pass together, and one flipped bit anywhere fails them', () => {
  const field = fc.constantFrom('signature', 'hash', 'publicKey');
  fc.assert(
    fc.property(
      fc.array(signed, { minLength: 1, maxLength: 4 }),
      fc.nat(),
      field,
      fc.nat(),
      (all, which, name, bit) => {
        expect(verifyTogether(all)).toBe(true);
        const at = which % all.length;
        const bytes = all[at][name].slice();
        bytes[(bit >> 3) % bytes.length] ^= 1 << (bit & 7);
        expect(verifyTogether(all.with(at, { ...all[at], [name]: bytes }))).toBe(false);
      },
    ),
    { numRuns: runs(10, 100) },
  );
});

test('a Schnorr signature whose nonce point has an odd y fails', () => {
  const [d, hash] = [1n, new Uint8Array(32).fill(9)];
  const publicKey = schnorr.getPublicKey(Fn.toBytes(d));
  for (const nonce of [5n, Fn.neg(5n)]) {
    const r = Fn.toBytes(times(nonce).x);
    const challenge = Fn.fromBytes(schnorr.utils.taggedHash('BIP0340/challenge', r, publicKey, hash));
    const signature = Uint8Array.of(...r, ...Fn.toBytes(Fn.add(nonce, challenge * d)));
    expect(verifyTogether([{ signature, hash, publicKey }])).toBe(times(nonce).y % 2n === 0n);
    expect(schnorr.verify(signature, hash, publicKey)).toBe(times(nonce).y % 2n === 0n);
  }
});
