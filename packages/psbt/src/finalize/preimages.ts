import { ripemd160 } from '@noble/hashes/legacy.js';
import type { HashAlgorithm } from '@satchel/miniscript';
import { bytesToHex, hash160, hash256, sha256 } from '@satchel/primitives';
import type { InputFields } from '../fields.ts';

/** Finds the preimage of a hash that is given in hex. */
export type PreimageFinder = (algorithm: HashAlgorithm, hash: string) => Uint8Array | undefined;

/** Hashes each candidate itself, so one that is filed under a wrong hash is never used. */
export function preimageFinder(candidatesFor: (algorithm: HashAlgorithm) => readonly Uint8Array[]): PreimageFinder {
  const found = new Map<HashAlgorithm, Map<string, Uint8Array>>();
  return (algorithm, hash) => {
    if (!found.has(algorithm)) {
      const hashOf = { sha256, hash256, ripemd160, hash160 }[algorithm];
      found.set(algorithm, new Map(candidatesFor(algorithm).map((item) => [bytesToHex(hashOf(item)), item])));
    }
    return found.get(algorithm)!.get(hash);
  };
}

export function preimagesIn(input: InputFields): PreimageFinder {
  return preimageFinder((algorithm) => input[`${algorithm}Preimages`].map(({ preimage }) => preimage));
}
