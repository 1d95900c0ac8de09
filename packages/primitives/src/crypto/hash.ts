import { ripemd160 } from '@noble/hashes/legacy.js';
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
  return sha256(concatBytes(prefix, ...message));
}
