const MAX_QUOTED_LENGTH = 100;
const MAX_SEARCHED_LENGTH = 1000;
const HIDDEN = '[hidden]';

/** Eleven or more words in a row, also in a numbered or quoted list. */
const MNEMONIC = /(?<![\p{L}\p{M}])(?:[\p{L}\p{M}]+(?:["'.\d]*[\s,;][\s,;"'.)\d]*|[-_])){10,}[\p{L}\p{M}]+/gu;

/** Judges by shape alone, so that a key with a character mistyped, lost or added is caught too. */
function looksLikeKey(word: string): boolean {
  if (/^[a-z]prv.{8}/i.test(word)) return true;
  const couldBeBase58 = word.length >= 40 && /[a-z]/.test(word) && /[A-Z]/.test(word);
  return couldBeBase58 && !/^([\da-f]+|(bc|tb|bcrt)1.{1,87}|[a-z]pub.{1,110})$/i.test(word);
}

function quoteText(text: string): string {
  const cleaned = text
    .slice(0, MAX_SEARCHED_LENGTH)
    .replace(/[\da-z]+/gi, (word) => (looksLikeKey(word) ? HIDDEN : word))
    .replace(MNEMONIC, HIDDEN);
  // A secret that the search cut through is no longer recognizable, so nothing near the cut is shown.
  const safe = text.length > MAX_SEARCHED_LENGTH ? `${cleaned.slice(0, -MAX_QUOTED_LENGTH)}…` : cleaned;
  return JSON.stringify(safe.length > MAX_QUOTED_LENGTH ? `${safe.slice(0, MAX_QUOTED_LENGTH)}…` : safe);
}

/**
 * Shows a caller's value in an error message: short, on one line, and without anything that looks like a secret.
 * A key in hex cannot be told from a txid, so text that may be one must not be quoted at all.
 */
export function quote(value: unknown): string {
  if (typeof value === 'string') return quoteText(value);
  // No amount is this large, but a secret scalar is.
  if (typeof value === 'bigint') return BigInt.asIntN(128, value) === value ? `${value}n` : 'a huge bigint';
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** Shortens a txid or block hash for a message. */
export function abbreviate(hash: string): string {
  return `${hash.slice(0, 8)}…${hash.slice(-4)}`;
}
