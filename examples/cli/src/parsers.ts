import { InvalidArgumentError } from 'commander';
import { FeeRate, formatBtc, parseBtc } from 'satchel-wallet';
import { describeFailure } from './errors.ts';

/** A whole number is satoshis. BTC needs its unit, so a slip can only pay too little. */
export function parseAmount(text: string): bigint {
  const [, satoshis, btc] = /^(?:(\d+) ?(?:sats?)?|([\d.]+) ?btc)$/i.exec(text) ?? [];
  if (!satoshis && !btc) throw new InvalidArgumentError('Give satoshis, as in 50000, or BTC, as in 0.0005btc.');
  try {
    return parseBtc(btc ?? formatBtc(BigInt(satoshis!)));
  } catch (error) {
    throw new InvalidArgumentError(describeFailure(error).message);
  }
}

export function parseFeeRate(text: string): FeeRate {
  if (!/^\d{1,9}(\.\d{1,6})?$/.test(text)) throw new InvalidArgumentError('Give sat/vB, as in 2 or 1.5.');
  return FeeRate.satPerVbyte(Number(text));
}

export function wholeNumber(least: number, most: number = 2 ** 31 - 1): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

/** The name becomes a folder, so it must not be a path. */
export function parseWalletName(text: string): string {
  if (/^[\p{L}\p{N}_-]{1,60}$/u.test(text)) return text;
  throw new InvalidArgumentError('Use up to 60 letters, digits, "-" and "_".');
}

/** For an option that may be given several times. */
export const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];
