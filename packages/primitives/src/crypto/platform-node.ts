import { hash } from 'node:crypto';

/**
 * The runtime's SHA-256 beats noble at every length, provided that the digest comes back as a string:
 * allocating a Buffer for it costs three times as much as hashing a short input.
 */
export function platformSha256(data: Uint8Array): Uint8Array {
  const characters = hash('sha256', data, 'binary');
  const digest = new Uint8Array(32);
  for (let at = 0; at < 32; at++) digest[at] = characters.charCodeAt(at);
  return digest;
}
