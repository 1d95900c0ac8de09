import { checkAmount } from './amount.ts';
import { checkInteger } from './errors/arguments.ts';
import { quote } from './errors/quote.ts';
import { SatchelError } from './errors/satchel-error.ts';

const MICROSAT_PER_SAT = 1_000_000;
const MAX_SAT_PER_VBYTE = 1_000_000_000;

/** Weight units to virtual bytes, rounded up as nodes do. */
export function weightToVsize(weight: number): number {
  return Math.ceil(weight / 4);
}

/**
 * A fee rate with an explicit unit, exact to a millionth of a sat/vB.
 *
 * @example
 * FeeRate.satPerVbyte(2.7).feeForVsize(141); // 381n
 */
export class FeeRate {
  readonly satPerVbyte: number;
  readonly #microsatPerVbyte: bigint;

  private constructor(microsatPerVbyte: bigint) {
    this.#microsatPerVbyte = microsatPerVbyte;
    this.satPerVbyte = Number(microsatPerVbyte) / MICROSAT_PER_SAT;
    Object.freeze(this);
  }

  static satPerVbyte(rate: number): FeeRate {
    return FeeRate.#from(rate, 1, 'sat/vB');
  }

  /** The unit in which bitcoind and Electrum servers quote rates. */
  static btcPerKvbyte(rate: number): FeeRate {
    return FeeRate.#from(rate, 100_000, 'BTC/kvB');
  }

  /** The rate that `fee` pays for `vsize` virtual bytes, rounded down. */
  static fromFee(fee: bigint, vsize: number): FeeRate {
    return new FeeRate((checkAmount('fee', fee) * BigInt(MICROSAT_PER_SAT)) / BigInt(checkInteger('vsize', vsize, 1)));
  }

  static #from(rate: number, satPerVbyteInUnit: number, unit: string): FeeRate {
    if (typeof rate !== 'number' || !(rate >= 0 && rate * satPerVbyteInUnit <= MAX_SAT_PER_VBYTE)) {
      const range = `from 0 to ${MAX_SAT_PER_VBYTE / satPerVbyteInUnit}`;
      throw new SatchelError(
        'INVALID_FEE_RATE',
        `A fee rate must be a number of ${unit} ${range}, but is ${quote(rate)}.`,
      );
    }
    // Rounding to the nearest step removes float noise; a tiny rate must still not become "free".
    const microsat = Math.round(rate * satPerVbyteInUnit * MICROSAT_PER_SAT);
    return new FeeRate(BigInt(rate > 0 ? Math.max(microsat, 1) : 0));
  }

  /** The least whole fee that meets this rate. */
  feeForVsize(vsize: number): bigint {
    const step = BigInt(MICROSAT_PER_SAT);
    return (this.#microsatPerVbyte * BigInt(checkInteger('vsize', vsize)) + step - 1n) / step;
  }

  /** As `feeForVsize`, for a weight that is first rounded up to whole virtual bytes. */
  feeForWeight(weight: number): bigint {
    return this.feeForVsize(weightToVsize(checkInteger('weight', weight)));
  }

  /** Negative, zero or positive as this rate is below, equal to or above the other. */
  compare(other: FeeRate): number {
    return Math.sign(Number(this.#microsatPerVbyte - checkFeeRate('other', other).#microsatPerVbyte));
  }

  toString(): string {
    return `${this.satPerVbyte} sat/vB`;
  }
}

export function checkFeeRate(argument: string, value: unknown): FeeRate {
  if (value instanceof FeeRate) return value;
  const message = `${argument} must be a FeeRate, such as FeeRate.satPerVbyte(2), but is ${quote(value)}.`;
  throw new SatchelError('INVALID_FEE_RATE', message);
}
