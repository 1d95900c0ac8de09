const MAX_QUOTED_LENGTH = 100;

// Extended private keys, WIF keys, and runs of words as long as a mnemonic.
const SECRET_PATTERNS =
  /[a-zA-Z]prv[0-9a-zA-Z]{8,}|(?<![0-9a-zA-Z])(?![0-9a-fA-F]+\b)[5KL9c][1-9A-HJ-NP-Za-km-z]{40,}|(?:[\p{L}\p{M}]+\s+){10,}[\p{L}\p{M}]+/gu;

/** Shows a caller's value in an error message: short, on one line, and without anything that looks like a secret. */
export function quote(value: unknown): string {
  if (typeof value === 'string') {
    const shown = value.slice(0, 4 * MAX_QUOTED_LENGTH).replace(SECRET_PATTERNS, '[hidden]');
    return JSON.stringify(shown.length > MAX_QUOTED_LENGTH ? `${shown.slice(0, MAX_QUOTED_LENGTH)}…` : shown);
  }
  if (typeof value === 'bigint') return `${value}n`;
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** Shortens a txid or block hash for a message. */
export function abbreviate(hash: string): string {
  return `${hash.slice(0, 8)}…${hash.slice(-4)}`;
}
