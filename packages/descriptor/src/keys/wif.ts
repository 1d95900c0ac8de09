import { secp256k1 } from '@noble/curves/secp256k1.js';
import { base58check } from '@satchel/primitives';

export interface WifKey {
  readonly secretKey: Uint8Array;
  readonly isCompressed: boolean;
  readonly isMainnet: boolean;
}

const MAINNET_VERSION = 0x80;
const TEST_VERSION = 0xef;
const MAX_KEY_LENGTH = 112;

/** The payload of a key in base58check. The decoder's own errors are dropped, since they quote their input. */
export function decodeKeyText(text: string): Uint8Array | undefined {
  try {
    return text.length <= MAX_KEY_LENGTH ? base58check.decode(text) : undefined;
  } catch {
    return undefined;
  }
}

/** Reads a private key in wallet import format, or gives `undefined`. */
export function decodeWif(text: string): WifKey | undefined {
  const payload = decodeKeyText(text);
  if (!payload || (payload[0] !== MAINNET_VERSION && payload[0] !== TEST_VERSION)) return undefined;
  const isCompressed = payload.length === 34 && payload[33] === 1;
  const secretKey = payload.subarray(1, 33);
  if ((!isCompressed && payload.length !== 33) || !secp256k1.utils.isValidSecretKey(secretKey)) return undefined;
  return { secretKey, isCompressed, isMainnet: payload[0] === MAINNET_VERSION };
}

export function encodeWif({ secretKey, isCompressed, isMainnet }: WifKey): string {
  const version = isMainnet ? MAINNET_VERSION : TEST_VERSION;
  return base58check.encode(Uint8Array.of(version, ...secretKey, ...(isCompressed ? [1] : [])));
}
