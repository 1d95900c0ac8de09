import type { KeyOrigin } from '@satchel/descriptor';
import type { KeySource } from './fields.ts';

// Descriptors hold a fingerprint as a number; a PSBT shows it in hex, as devices do.

export function sourceOf({ fingerprint, path }: KeyOrigin): KeySource {
  return { fingerprint: fingerprint.toString(16).padStart(8, '0'), path };
}

export function originOf({ fingerprint, path }: KeySource): KeyOrigin {
  return { fingerprint: Number.parseInt(fingerprint, 16), path };
}
