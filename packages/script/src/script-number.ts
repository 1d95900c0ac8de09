// A script number is little-endian, with its sign in the top bit of its last byte. Zero is empty.

export function encodeNumber(value: number): Uint8Array {
  const bytes: number[] = [];
  for (let rest = Math.abs(value); rest > 0; rest = Math.floor(rest / 256)) bytes.push(rest % 256);
  if ((bytes.at(-1) ?? 0) >= 0x80) bytes.push(0);
  if (value < 0) bytes[bytes.length - 1]! |= 0x80;
  return Uint8Array.from(bytes);
}

/** Exact for up to six bytes. */
export function decodeNumber(bytes: Uint8Array): number {
  const last = bytes.length - 1;
  const magnitude = bytes.reduceRight((sum, byte, at) => sum * 256 + (at === last ? byte & 0x7f : byte), 0);
  return magnitude > 0 && bytes[last]! >= 0x80 ? -magnitude : magnitude;
}

/** Every spelling of zero is false, negative zero too. */
export function isTrue(bytes: Uint8Array): boolean {
  return bytes.some((byte, at) => byte !== 0 && (byte !== 0x80 || at < bytes.length - 1));
}
