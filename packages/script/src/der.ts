import { compareBytes, hexToBytes } from '@satchel/primitives';

const SEQUENCE = 0x30;
const INTEGER = 0x02;
const CURVE_ORDER = 'fffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141';
const HALF_CURVE_ORDER = '7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0';

/** Whether the bytes are exactly one positive DER integer, with no needless padding. */
function isStrictInteger(field: Uint8Array): boolean {
  const [tag, length, first = 0x80, second = 0x80] = field;
  return tag === INTEGER && length === field.length - 2 && first < 0x80 && (first > 0 || second >= 0x80);
}

/** BIP66, for a signature that still ends in its hash type. */
export function isStrictDer(signature: Uint8Array): boolean {
  if (signature.length > 73 || signature[0] !== SEQUENCE || signature[1] !== signature.length - 3) return false;
  const sAt = 4 + (signature[3] ?? 0);
  return isStrictInteger(signature.subarray(2, sAt)) && isStrictInteger(signature.subarray(sAt, -1));
}

/**
 * The 64 bytes of r and s, from a signature without its hash type. It is as lenient as blocks before BIP66 need:
 * the outer length and trailing bytes are ignored, lengths may be long-form, and integers are padded and unsigned.
 */
export function derToCompact(der: Uint8Array): Uint8Array | undefined {
  let at = 0;
  const readLength = (): number => {
    const first = der[at++] ?? 0;
    if (first < 0x80) return first;
    const digitsAt = at;
    at += first - 0x80;
    return der.subarray(digitsAt, at).reduce((sum, byte) => sum * 256 + byte, 0);
  };
  if (der[at++] !== SEQUENCE) return undefined;
  readLength();
  const compact = new Uint8Array(64);
  for (const alignedTo of [32, 64]) {
    if (der[at++] !== INTEGER) return undefined;
    const length = readLength();
    const end = at + length;
    if (end > der.length) return undefined;
    while (at < end && der[at] === 0) at++;
    if (end - at > 32) return undefined;
    compact.set(der.subarray(at, end), alignedTo - (end - at));
    at = end;
  }
  return compact;
}

/** A signature with r or s out of range is not high, only wrong. */
export function hasHighS(compact: Uint8Array): boolean {
  const halves = [compact.subarray(0, 32), compact.subarray(32)];
  return (
    compareBytes(halves[1]!, hexToBytes(HALF_CURVE_ORDER)) > 0 &&
    halves.every((half) => compareBytes(half, hexToBytes(CURVE_ORDER)) < 0)
  );
}
