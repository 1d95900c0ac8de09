import { checkInteger, invalidArgument, MAX_UINT32 } from './errors/arguments.ts';
import { quote } from './errors/quote.ts';
import { SatchelError } from './errors/satchel-error.ts';

/** Lock times below this are heights; from here on they are Unix times. */
export const LOCK_TIME_THRESHOLD = 500_000_000;

const SEQUENCE_DISABLE_FLAG = 0x8000_0000;
const SEQUENCE_TIME_FLAG = 0x0040_0000;
const SEQUENCE_VALUE_MASK = 0xffff;
const SECONDS_PER_INTERVAL = 512;

export type LockUnit = 'blocks' | 'seconds';

/** A block as lock times see it. Without `medianTime` (BIP113), no lock in seconds counts as satisfied. */
export interface ChainPoint {
  readonly height: number;
  readonly medianTime?: number | undefined;
}

function checkRange(what: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new SatchelError(
    'INVALID_LOCK_TIME',
    `${what} must be a whole number from ${min} to ${max}, but is ${quote(value)}.`,
  );
}

function checkPoint(argument: string, point: ChainPoint): void {
  checkInteger(`${argument}.height`, point?.height);
  if (point.medianTime !== undefined) checkInteger(`${argument}.medianTime`, point.medianTime);
}

/** A lock in one unit. Blocks and seconds have no order between them. */
export abstract class Lock {
  readonly unit: LockUnit;
  /** In blocks or in seconds, as `unit` says. */
  readonly value: number;

  protected constructor(unit: LockUnit, value: number) {
    this.unit = unit;
    this.value = value;
    Object.freeze(this);
  }

  /** Negative, zero or positive as this lock opens before, with or after the other; `undefined` across units. */
  compare(other: this): number | undefined {
    if (other?.constructor !== this.constructor) throw invalidArgument('other', 'a lock time of the same kind', other);
    return this.unit === other.unit ? Math.sign(this.value - other.value) : undefined;
  }

  /** Whether meeting the other lock always meets this one. */
  isImpliedBy(other: this): boolean {
    return (this.compare(other) ?? 1) <= 0;
  }
}

/** A transaction's `lockTime`, or the argument of `after()`: a block height or a Unix time. */
export class AbsoluteLockTime extends Lock {
  static fromHeight(height: number): AbsoluteLockTime {
    return new AbsoluteLockTime('blocks', checkRange('A lock height', height, 0, LOCK_TIME_THRESHOLD - 1));
  }

  static fromTime(time: number): AbsoluteLockTime {
    return new AbsoluteLockTime('seconds', checkRange('A lock time', time, LOCK_TIME_THRESHOLD, MAX_UINT32));
  }

  static fromConsensus(value: number): AbsoluteLockTime {
    checkRange('A lock time', value, 0, MAX_UINT32);
    return new AbsoluteLockTime(value < LOCK_TIME_THRESHOLD ? 'blocks' : 'seconds', value);
  }

  toConsensus(): number {
    return this.value;
  }

  /** Whether a transaction with this lock may enter the block after `tip`. */
  isSatisfiedBy(tip: ChainPoint): boolean {
    checkPoint('tip', tip);
    return this.value < (this.unit === 'blocks' ? tip.height + 1 : (tip.medianTime ?? 0));
  }
}

/** BIP68: how old a coin must be, in blocks or in steps of 512 seconds. The argument of `older()`. */
export class RelativeLockTime extends Lock {
  static fromBlocks(blocks: number): RelativeLockTime {
    return new RelativeLockTime('blocks', checkRange('A relative lock in blocks', blocks, 0, SEQUENCE_VALUE_MASK));
  }

  /** From a count of 512-second intervals. */
  static fromIntervals(intervals: number): RelativeLockTime {
    checkRange('A relative lock in 512-second intervals', intervals, 0, SEQUENCE_VALUE_MASK);
    return new RelativeLockTime('seconds', intervals * SECONDS_PER_INTERVAL);
  }

  /** Rounds to whole 512-second intervals, in the direction that the caller names. */
  static fromSeconds(seconds: number, rounding: 'up' | 'down'): RelativeLockTime {
    if (rounding !== 'up' && rounding !== 'down') throw invalidArgument('rounding', "'up' or 'down'", rounding);
    const most = SEQUENCE_VALUE_MASK * SECONDS_PER_INTERVAL + (rounding === 'down' ? SECONDS_PER_INTERVAL - 1 : 0);
    const intervals = checkRange('A relative lock in seconds', seconds, 0, most) / SECONDS_PER_INTERVAL;
    return RelativeLockTime.fromIntervals(rounding === 'up' ? Math.ceil(intervals) : Math.floor(intervals));
  }

  /** Bits that BIP68 gives no meaning are ignored, as nodes do. A sequence that disables the lock is an error. */
  static fromConsensus(sequence: number): RelativeLockTime {
    checkRange('A sequence that holds a relative lock', sequence, 0, SEQUENCE_DISABLE_FLAG - 1);
    const value = sequence & SEQUENCE_VALUE_MASK;
    return sequence & SEQUENCE_TIME_FLAG ? RelativeLockTime.fromIntervals(value) : RelativeLockTime.fromBlocks(value);
  }

  /** The sequence that asks for this lock. */
  toConsensus(): number {
    return this.unit === 'blocks' ? this.value : SEQUENCE_TIME_FLAG | (this.value / SECONDS_PER_INTERVAL);
  }

  /**
   * Whether a coin may be spent in the block after `tip`. `coin` has the height of its block and the
   * median time of the block *before* that; it is `undefined` for an unconfirmed coin.
   */
  isSatisfiedBy(tip: ChainPoint, coin: ChainPoint | undefined): boolean {
    checkPoint('tip', tip);
    if (coin) checkPoint('coin', coin);
    if (this.value === 0) return true;
    if (!coin) return false;
    if (this.unit === 'blocks') return tip.height + 1 - coin.height >= this.value;
    return (
      tip.medianTime !== undefined && coin.medianTime !== undefined && tip.medianTime - coin.medianTime >= this.value
    );
  }
}

/** The meanings of an input's sequence number. */
export interface SequenceRules {
  /** Disables the transaction's lock time, if every input has it. */
  readonly FINAL: number;
  /** Enables the lock time and signals nothing. */
  readonly ENABLE_LOCK_TIME: number;
  /** Enables the lock time and signals replaceability (BIP125), with no relative lock. */
  readonly ENABLE_RBF: number;
  signalsRbf(sequence: number): boolean;
  /** The lock that a sequence asks for in a transaction of version 2 or later, if any. */
  relativeLock(sequence: number): RelativeLockTime | undefined;
}

export const Sequence: SequenceRules = {
  FINAL: 0xffff_ffff,
  ENABLE_LOCK_TIME: 0xffff_fffe,
  ENABLE_RBF: 0xffff_fffd,
  signalsRbf: (sequence) => checkInteger('sequence', sequence, 0, MAX_UINT32) <= Sequence.ENABLE_RBF,
  relativeLock: (sequence) =>
    checkInteger('sequence', sequence, 0, MAX_UINT32) < SEQUENCE_DISABLE_FLAG
      ? RelativeLockTime.fromConsensus(sequence)
      : undefined,
};
