import { ripemd160 } from '@noble/hashes/legacy.js';
import { sha256 as nobleSha256 } from '@noble/hashes/sha2.js';
import { platformSha256 } from '#platform';
import { concatBytes, utf8ToBytes } from '../encoding/bytes.ts';

let pluggedSha256: ((data: Uint8Array) => Uint8Array) | undefined;

/** For `setCryptoBackend` alone, which tests the implementation first. */
export function plugSha256(implementation: ((data: Uint8Array) => Uint8Array) | undefined): void {
  pluggedSha256 = implementation;
}

export function sha256(data: Uint8Array): Uint8Array {
  return pluggedSha256 ? pluggedSha256(data) : platformSha256(data);
}

const SCRATCH_SIZE = 16_384;
let scratch: Uint8Array | undefined;

/** SHA-256 of parts end to end. They are joined in a reused buffer, since a new one costs more than the hash. */
export function sha256OfParts(parts: readonly Uint8Array[]): Uint8Array {
  let length = 0;
  for (const part of parts) length += part.length;
  if (length > SCRATCH_SIZE) return sha256(concatBytes(...parts));
  scratch ??= new Uint8Array(SCRATCH_SIZE);
  let at = 0;
  for (const part of parts) {
    scratch.set(part, at);
    at += part.length;
  }
  const digest = sha256(scratch.subarray(0, length));
  // The parts may have been secret.
  scratch.fill(0, 0, length);
  return digest;
}

/** A SHA-256 in progress. */
export interface Sha256Stream {
  update(data: Uint8Array): this;
  /** An independent copy, so that a shared prefix is hashed once. */
  clone(): Sha256Stream;
  /** Ends the stream. */
  digest(): Uint8Array;
}

/** Hashes piece by piece. Always the built-in JavaScript SHA-256, since a backend only hashes whole inputs. */
export function createSha256(): Sha256Stream {
  return nobleSha256.create();
}

/** SHA-256 twice. */
export function hash256(data: Uint8Array): Uint8Array {
  return sha256(sha256(data));
}

/** RIPEMD-160 of SHA-256. */
export function hash160(data: Uint8Array): Uint8Array {
  return ripemd160(sha256(data));
}

const tagPrefixes = /* @__PURE__ */ new Map<string, Uint8Array>();

/** BIP340: SHA-256 of the tag's hash twice, then the message. */
export function taggedHash(tag: string, ...message: Uint8Array[]): Uint8Array {
  let prefix = tagPrefixes.get(tag);
  if (!prefix) {
    const tagHash = sha256(utf8ToBytes(tag));
    prefix = concatBytes(tagHash, tagHash);
    tagPrefixes.set(tag, prefix);
  }
  return sha256OfParts([prefix, ...message]);
}
