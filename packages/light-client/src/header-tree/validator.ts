import {
  abbreviate,
  EASIEST_BITS,
  type ErrorFields,
  groupDigits,
  hashToHex,
  hexToHash,
  isTooEasy,
  type Network,
  SatchelError,
  targetOf,
  u32At,
} from '@satchel/primitives';
import { type Arena, NONE, type Slot } from './arena.ts';
import { BITS_AT, PERIOD_LENGTH, retarget, TIME_AT, workOf } from './rules.ts';

const MEDIAN_TIME_SPAN = 11;
/** On the testnets a block that comes later than this after its parent has the easiest target. */
const EASY_BLOCK_GAP = 20 * 60;
/** BIP94: how far a period's first block may lie before its parent. */
const MAX_TIME_WARP = 600;
/** Below this height mainnet's difficulty is history. Above it, only the consensus rule limits a fall. */
const SETTLED_HEIGHT = 800_000;

type Rule = ErrorFields['INVALID_HEADER']['rule'];

const BREACHES: Readonly<Record<Rule, string>> = {
  work: 'lacks the proof of work that it claims',
  bits: 'has the wrong difficulty',
  'median-time': 'is no later than the median of the eleven before it',
  'future-time': "is more than two hours ahead of this machine's clock",
  'time-warp': 'starts a period more than ten minutes before its parent',
};

/** The rules for one header, given its parent. */
export class Validator {
  readonly #arena: Arena;
  readonly #network: Network;
  readonly #hasEasyBlocks: boolean;
  /** What the last bits stood for, since they seldom change. The target is in wire order, like a hash. */
  #difficulty: { bits: number; target: Uint8Array; work: bigint } | undefined;

  constructor(arena: Arena, network: Network) {
    this.#arena = arena;
    this.#network = network;
    this.#hasEasyBlocks = network === 'testnet' || network === 'testnet4';
  }

  /** Returns the header's own work, or throws `INVALID_HEADER`. */
  check(header: Uint8Array, hash: Uint8Array, parent: Slot, latestTime: number): bigint {
    const height = this.#arena.height(parent) + 1;
    const rule = this.#brokenRule(header, hash, parent, height, latestTime);
    if (!rule) return this.#difficulty!.work;
    const hex = hashToHex(hash);
    const message = `Header ${abbreviate(hex)} at height ${groupDigits(height)} ${BREACHES[rule]}.`;
    throw new SatchelError('INVALID_HEADER', message, { height, hash: hex, rule });
  }

  #brokenRule(header: Uint8Array, hash: Uint8Array, parent: Slot, height: number, latest: number): Rule | undefined {
    const time = u32At(header, TIME_AT);
    const bits = u32At(header, BITS_AT);
    const startsPeriod = height % PERIOD_LENGTH === 0;
    if (bits !== (startsPeriod ? this.#bitsOfNewPeriod(parent) : this.#bitsWithinPeriod(parent, time))) return 'bits';
    // This ends a chain of cheap mainnet headers early, however sound it is by the other rules.
    if (startsPeriod && height < SETTLED_HEIGHT && isTooEasy(bits, height, this.#network)) return 'bits';
    if (!this.#meetsTarget(hash, bits)) return 'work';
    if (!this.#isAfterMedian(time, parent, height)) return 'median-time';
    if (startsPeriod && this.#network === 'testnet4' && time < this.#arena.time(parent) - MAX_TIME_WARP) {
      return 'time-warp';
    }
    return time > latest ? 'future-time' : undefined;
  }

  #bitsOfNewPeriod(parent: Slot): number {
    const arena = this.#arena;
    return retarget(this.#network, arena.header(arena.periodStart(parent)), arena.header(parent));
  }

  /** A period's first block is never an easy one, so it holds the period's real difficulty. */
  #bitsWithinPeriod(parent: Slot, time: number): number {
    const arena = this.#arena;
    const isEasy = this.#hasEasyBlocks && time > arena.time(parent) + EASY_BLOCK_GAP;
    return isEasy ? EASIEST_BITS[this.#network] : arena.bits(arena.periodStart(parent));
  }

  #meetsTarget(hash: Uint8Array, bits: number): boolean {
    if (this.#difficulty?.bits !== bits) {
      const target = hexToHash(targetOf(bits).toString(16).padStart(64, '0'));
      this.#difficulty = { bits, target, work: workOf(bits) };
    }
    const { target } = this.#difficulty;
    let at = 31;
    while (at > 0 && hash[at] === target[at]) at--;
    return hash[at]! <= target[at]!;
  }

  /** Counts rather than sorts. Headers below a checkpoint are unknown, and are taken to be earlier. */
  #isAfterMedian(time: number, parent: Slot, height: number): boolean {
    const arena = this.#arena;
    const span = Math.min(height, MEDIAN_TIME_SPAN);
    let earlierNeeded = (span >> 1) + 1;
    for (let slot = parent, left = span; left > 0; slot = arena.parent(slot), left--) {
      if (slot === NONE) return left >= earlierNeeded;
      if (arena.time(slot) < time && --earlierNeeded === 0) return true;
    }
    return false;
  }
}
