import { createHash } from 'node:crypto';
import { secp256k1 as noble } from '@noble/curves/secp256k1.js';
import {
  bytesToHex,
  type CryptoBackend,
  createSha256,
  hash160,
  hash256,
  hexToBytes,
  secp256k1,
  setCryptoBackend,
  sha256,
  sha256OfParts,
  taggedHash,
} from '@satchel/primitives';
import { libsecp256k1 } from '@satchel/primitives/libsecp256k1';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, runs, vectorText } from '../../../test/support/needs.ts';
import { platformSha256 as portableSha256 } from '../src/crypto/platform-default.ts';

const builtIn = secp256k1();
const native = libsecp256k1.secp256k1!;
const reference = (...parts) => new Uint8Array(createHash('sha256').update(Buffer.concat(parts)).digest());
const bytes32 = fc.uint8Array({ minLength: 32, maxLength: 32 });
const secretKey = bytes32.filter((key) => noble.utils.isValidSecretKey(key));

afterEach(() => setCryptoBackend(undefined));

describe('hashes', () => {
  test.each([0, 1, 55, 56, 64, 65, 1000, 16_383, 16_384, 16_385, 70_000])(
    'agree with OpenSSL on %i bytes',
    (length) => {
      const data = Uint8Array.from({ length: length + 3 }, (_, at) => at * 7).subarray(3);
      const tag = reference(Buffer.from('Tag'));
      expect(sha256(data)).toEqual(reference(data));
      expect(portableSha256(data)).toEqual(reference(data));
      expect(sha256OfParts([data.subarray(0, 9), data.subarray(9)])).toEqual(reference(data));
      expect(hash256(data)).toEqual(reference(reference(data)));
      expect(taggedHash('Tag', data, tag)).toEqual(reference(tag, tag, data, tag));
      expect(bytesToHex(hash160(data))).toBe(createHash('ripemd160').update(reference(data)).digest('hex'));
    },
  );

  test('a cloned stream goes its own way', () => {
    const [prefix, a, b] = [new Uint8Array(70).fill(1), Uint8Array.of(2), Uint8Array.of(3)];
    const stream = createSha256().update(prefix);
    expect(stream.clone().update(a).digest()).toEqual(reference(prefix, a));
    expect(stream.update(b).digest()).toEqual(reference(prefix, b));
  });
});

describe('setCryptoBackend', () => {
  test('puts a backend to use, and undefined restores the defaults', () => {
    const counted = vi.fn((data) => reference(data));
    setCryptoBackend({ sha256: counted, secp256k1: native });
    counted.mockClear();
    hash256(Uint8Array.of(1));
    expect(secp256k1()).toBe(native);
    setCryptoBackend(undefined);
    hash256(Uint8Array.of(1));
    expect(counted).toHaveBeenCalledTimes(2);
    expect(secp256k1()).toBe(builtIn);
  });

  test('the default passes the self-test', () => {
    const copy = { ...builtIn };
    setCryptoBackend({ secp256k1: copy });
    expect(secp256k1()).toBe(copy);
  });

  const reused = new Uint8Array(32);
  const curveWith = (change) => ({ secp256k1: { ...native, ...change } });
  test.each<[string, CryptoBackend]>([
    ['SHA-256', { sha256: (data) => reference(data.subarray(0, 64)) }],
    ['SHA-256', { sha256: (data) => reference(new Uint8Array(data.buffer)) }],
    ['SHA-256', { sha256: (data) => Object.assign(reused, reference(data)) }],
    ['SHA-256', { sha256: (async (data) => reference(data)) as never }],
    ['deriving a public key', { secp256k1: {} as never }],
    ['ECDSA signing', curveWith({ signEcdsa: (hash, key) => native.signEcdsa(hash, key, hash) })],
    ['ECDSA signing with extra entropy', curveWith({ signEcdsa: (hash, key) => native.signEcdsa(hash, key) })],
    ['accepting an ECDSA signature', curveWith({ verifyEcdsa: async () => true })],
    [
      'accepting a high S',
      curveWith({ verifyEcdsa: (sig, hash, key) => noble.verify(sig, hash, key, { prehash: false }) }),
    ],
    ['refusing a wrong ECDSA signature', curveWith({ verifyEcdsa: () => true })],
    ['Schnorr signing', curveWith({ signSchnorr: (hash, key) => native.signSchnorr(hash, key, new Uint8Array(32)) })],
    ['refusing a wrong Schnorr signature', curveWith({ verifySchnorr: () => true })],
  ])('refuses one that fails at %s and keeps the one in use', (check, backend) => {
    setCryptoBackend(libsecp256k1);
    const refused = vi.fn((data) => reference(data));
    const error = thrownBy(() => setCryptoBackend({ sha256: refused, ...backend }));
    expect(error).toMatchObject({ code: 'CRYPTO_SELF_TEST_FAILED', check });
    refused.mockClear();
    expect(sha256(reused)).toEqual(reference(reused));
    expect(refused).not.toHaveBeenCalled();
    expect(secp256k1()).toBe(native);
  });

  test.each([null, 'noble', {}, { sha512: reference }, native])('refuses %o as no backend', (backend) => {
    expect(thrownBy(() => setCryptoBackend(backend)).code).toBe('INVALID_ARGUMENT');
  });

  test('says what to install when tiny-secp256k1 is missing', async () => {
    vi.resetModules();
    vi.doMock('tiny-secp256k1', () => Promise.reject(new Error('not installed')));
    const { libsecp256k1: missing } = await import('@satchel/primitives/libsecp256k1');
    vi.doUnmock('tiny-secp256k1');
    expect(() => setCryptoBackend(missing)).toThrow(
      expect.objectContaining({
        code: 'MISSING_DEPENDENCY',
        message: expect.stringContaining('npm install tiny-secp256k1'),
      }),
    );
  });
});

describe('both curve backends', () => {
  test('make the same keys and signatures', () => {
    const hashes = fc.oneof(bytes32, fc.constantFrom(new Uint8Array(32), new Uint8Array(32).fill(255)));
    const property = fc.property(secretKey, hashes, bytes32, (key, hash, entropy) => {
      const [ours, theirs] = [builtIn, native].map((curve) => [
        curve.publicKey(key),
        curve.signEcdsa(hash, key),
        curve.signEcdsa(hash, key, entropy),
        curve.signSchnorr(hash, key, entropy),
      ]);
      expect(ours).toEqual(theirs);
    });
    fc.assert(property, { numRuns: runs(15, 300) });
  });

  test('give the same verdict on every form of key and signature', () => {
    const property = fc.property(secretKey, bytes32, (secret, hash) => {
      const low = native.signEcdsa(hash, secret);
      const { r, s } = noble.Signature.fromBytes(low);
      const high = new noble.Signature(r, noble.Point.Fn.ORDER - s).toBytes();
      const [key, full] = [noble.getPublicKey(secret), noble.getPublicKey(secret, false)];
      const prefixed = (prefix) => Uint8Array.of(prefix, ...full.subarray(1));
      const parity = full[64] & 1;
      const badKeys = [
        prefixed(7 - parity),
        prefixed(5),
        prefixed(2),
        key.subarray(1),
        new Uint8Array(33),
        Uint8Array.of(0),
        full.with(64, full[64] ^ 2),
      ];
      const badSignatures = [
        low.subarray(1),
        Uint8Array.of(...low, 1),
        new Uint8Array(64),
        new Uint8Array(64).fill(255),
      ];
      for (const curve of [builtIn, native]) {
        for (const good of [key, full, prefixed(6 + parity)]) expect(curve.verifyEcdsa(high, hash, good)).toBe(true);
        for (const bad of badKeys) expect(curve.verifyEcdsa(low, hash, bad)).toBe(false);
        for (const bad of badSignatures) {
          expect(curve.verifyEcdsa(bad, hash, key)).toBe(false);
          expect(curve.verifySchnorr(bad, hash, key.subarray(1))).toBe(false);
        }
        expect(curve.verifySchnorr(native.signSchnorr(hash, secret, hash), hash, key)).toBe(false);
      }
    });
    fc.assert(property, { numRuns: runs(8, 200) });
  });
});

describeVectors('BIP340', () => {
  const rows = vectorText('sighash-script/bip340.csv')
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((row) => row.split(','));
  // Bitcoin signs only 32-byte hashes, and libsecp256k1's binding takes nothing else.
  test.each([
    ['the default', builtIn, rows],
    ['libsecp256k1', native, rows.filter((row) => row[4].length === 64)],
  ])('%s signs and verifies', (_, curve, cases) => {
    expect(cases.length).toBeGreaterThanOrEqual(15);
    for (const row of cases) {
      const [secret, key, aux, message, signature] = row.slice(1, 6).map(hexToBytes);
      expect(curve.verifySchnorr(signature, message, key), row[0]).toBe(row[6] === 'TRUE');
      if (secret.length > 0) expect(curve.signSchnorr(message, secret, aux)).toEqual(signature);
    }
  });
});
