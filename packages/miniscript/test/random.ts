import { bytesToHex, hash160, hash256, isSatchelError, secp256k1, sha256 } from '@satchel/primitives';
import fc from 'fast-check';
import { Miniscript } from '../src/index.ts';

const filled = (byte) => new Uint8Array(32).fill(byte);

/** Signers by their key in hex, both compressed and x-only. */
export const SECRETS = new Map();
const KEYS = Array.from({ length: 40 }, (_, i) => {
  const key = bytesToHex(secp256k1().publicKey(filled(i + 1)));
  SECRETS.set(key, filled(i + 1)).set(key.slice(2), filled(i + 1));
  return key;
});
export const keyOf = (index, context = 'wsh') => (context === 'tap' ? KEYS[index].slice(2) : KEYS[index]);

// HASH160 of one preimage is RIPEMD-160 of another. Zeros are there since they are the usual wrong preimage.
const HASH_LOCKS = [
  ['sha256', sha256(filled(0)), filled(0)],
  ['hash256', hash256(filled(101)), filled(101)],
  ['hash160', hash160(filled(102)), filled(102)],
  ['ripemd160', hash160(filled(103)), sha256(filled(103))],
];
export const PREIMAGES = new Map(HASH_LOCKS.map(([, hash, preimage]) => [bytesToHex(hash), preimage]));

const AFTER = [1, 17, 110, 500_000_001];
const OLDER = [1, 16, 128, 0x400001];

/** Shapes by basic type. Capitals are subexpressions: D is a B that is likely to be dissatisfiable, and E such a W. */
const SHAPES = {
  B: 'and_v(V,B) and_v(V,B) and_b(B,W) or_b(D,E) or_d(D,B) or_i(B,B) andor(D,B,B) and_n(D,B) c:K t:V n:B j:B D D',
  D: 'thresh(#,D,E) thresh(#,D,E,E) thresh(#,D,E,E,E) or_b(D,E) or_d(D,D) and_b(D,E) andor(D,B,D) nl:B u:B j:B',
  V: 'v:B v:B v:B and_v(V,V) or_c(D,V) or_i(V,V) andor(D,V,V)',
  K: 'and_v(V,K) or_i(K,K) andor(D,K,K)',
  W: 'a:B s:B',
  E: 'a:D a:D s:D',
};
const LEAVES = {
  B: 'pk(@) pk(@) pk(@) pkh(@) % $ $ ~ ~ 1',
  D: 'pk(@) pk(@) pk(@) pkh(@) % % $ ndv:~ ln:~ 0 thresh(1,pk(@))',
  K: 'pk_k(@) pk_h(@)',
};

function seeded(seed) {
  let state = seed;
  return (count) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
}

/** Text that has the right basic types throughout, but may well break the finer rules. */
function randomText(below, context, depth) {
  const pick = (options) => options[below(options.length)];
  let keys = 0;
  const key = () => keyOf(keys++ % KEYS.length, context);
  const grow = (type, depth) => {
    const isLeaf = type in LEAVES && (depth <= 0 || below(4) === 0);
    const shape = isLeaf
      ? pick(LEAVES[type].split(' '))
      : depth <= 0 && type === 'V'
        ? 'v:B'
        : pick(SHAPES[type].split(' '));
    return shape.replace(/[A-Z@#%$~]/g, (symbol) => {
      if (symbol === '@') return key();
      if (symbol === '#') return String(1 + below(shape.split(',').length - 1));
      if (symbol === '~') return below(2) ? `after(${pick(AFTER)})` : `older(${pick(OLDER)})`;
      if (symbol === '$') {
        const [name, hash] = pick(HASH_LOCKS);
        return `${name}(${bytesToHex(hash)})`;
      }
      if (symbol !== '%') return grow(symbol, depth - 1);
      const signers = Array.from({ length: 1 + below(3) }, key);
      return `${context === 'tap' ? 'multi_a' : 'multi'}(${1 + below(signers.length)},${signers})`;
    });
  };
  return grow('B', depth).replace(/:(?=[a-z]+:)/g, '');
}

export function tryParse(text, context) {
  try {
    return Miniscript.parse(text, { context, allowInsane: true });
  } catch (error) {
    if (isSatchelError(error, 'INVALID_MINISCRIPT')) return undefined;
    throw error;
  }
}

export const texts = (context, depth = 3) =>
  fc.noBias(fc.noShrink(fc.nat())).map((seed) => randomText(seeded(seed), context, depth));

/** Well-typed miniscripts, of which `wanted` picks some. */
export const miniscripts = (context, wanted = (_) => true, depth = 3) =>
  texts(context, depth)
    .map((text) => tryParse(text, context))
    .filter((miniscript) => miniscript !== undefined && wanted(miniscript));

/** What a spender has: most keys, some preimages, and a transaction's lock fields. */
export const holdings = fc.record({
  keys: fc.uniqueArray(fc.nat(11), { maxLength: 5 }).map((missing) => {
    const lacking = missing.map((index) => keyOf(index, 'tap'));
    return (key) => !lacking.includes(key.slice(-64));
  }),
  hashes: fc.subarray([...PREIMAGES.keys()]),
  lockTime: fc.constantFrom(0, 110, ...AFTER),
  sequence: fc.constantFrom(0xffff_fffd, 0xffff_ffff, 128, ...OLDER),
});
