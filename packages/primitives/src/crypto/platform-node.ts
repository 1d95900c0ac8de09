import { hash } from 'node:crypto';
import { sha256 } from '@noble/hashes/sha2.js';

/** Below this length the call into the runtime costs more than its hardware SHA-256 saves. */
const NATIVE_FROM_LENGTH = 120;

export function platformSha256(data: Uint8Array): Uint8Array {
  return data.length < NATIVE_FROM_LENGTH ? sha256(data) : new Uint8Array(hash('sha256', data, 'buffer'));
}
