import { quote } from './errors/quote.ts';
import { SatchelError } from './errors/satchel-error.ts';

const SAT_PER_BTC = 100_000_000n;

/** 21 million BTC. */
export const MAX_MONEY = 2_100_000_000_000_000n;

function invalidAmount(value: unknown, reason: string, argument = 'The amount'): SatchelError {
  return new SatchelError('INVALID_AMOUNT', `${argument} ${quote(value)} ${reason}.`);
}

export function checkAmount(argument: string, value: unknown): bigint {
  if (typeof value !== 'bigint') throw invalidAmount(value, 'must be a bigint of satoshis, such as 50_000n', argument);
  if (value < 0n) throw invalidAmount(value, 'is negative', argument);
  if (value > MAX_MONEY) throw invalidAmount(value, 'is above 21 million BTC', argument);
  return value;
}

/**
 * Converts decimal BTC to satoshis exactly. It takes text, since a float may already have lost the amount.
 *
 * @example
 * parseBtc('0.00007'); // 7000n
 */
export function parseBtc(text: string): bigint {
  if (typeof text !== 'string') throw invalidAmount(text, "must be text, such as '0.001'");
  const match = text.length <= 100 ? /^(-?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text.trim()) : null;
  if (!match) throw invalidAmount(text, 'is not a decimal number with "." as its only separator');
  const [, sign, whole = '', fraction = ''] = match;
  if (sign) throw invalidAmount(text, 'is negative');
  if (/[1-9]/.test(fraction.slice(8))) throw invalidAmount(text, 'has a fraction of a satoshi');
  const amount = BigInt(whole + fraction.slice(0, 8).padEnd(8, '0'));
  if (amount > MAX_MONEY) throw invalidAmount(text, 'is above 21 million BTC');
  return amount;
}

/** Satoshis as BTC with eight decimals. A negative value, such as a net change, keeps its sign. */
export function formatBtc(amount: bigint): string {
  if (typeof amount !== 'bigint') throw invalidAmount(amount, 'must be a bigint of satoshis');
  const size = amount < 0n ? -amount : amount;
  return `${amount < 0n ? '-' : ''}${size / SAT_PER_BTC}.${String(size % SAT_PER_BTC).padStart(8, '0')}`;
}

/** A whole number with thousands separators, the same in every locale, for messages. */
export function groupDigits(value: bigint | number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}
