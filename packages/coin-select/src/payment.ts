import { compactSizeLength, dustLimit, FeeRate, outputSize, weightToVsize } from '@satchel/primitives';
import { Ancestry, type Package } from './ancestry.ts';
import type { Coin, Replacement, SelectionFailure, SelectionRequest, SelectionResult } from './types.ts';

export const MAX_STANDARD_WEIGHT = 400_000;
const VERSION_AND_LOCK_TIME_SIZE = 8;
const SEGWIT_MARKER_WEIGHT = 2;
const MAX_DEFAULT_LONG_TERM_RATE = 10;
/** The default of a node's `-bytespersigop`. */
const WEIGHT_PER_SIGOP = 20;

/** The least fee for one size of transaction, and why. */
interface Price {
  readonly fee: bigint;
  readonly ancestorFee: bigint;
  readonly floorFee: bigint;
}

function larger(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

/** The weight of a transaction with no inputs. */
function emptyWeight(outputs: readonly { readonly script: Uint8Array }[]): number {
  const outputsSize = outputs.reduce((size, { script }) => size + outputSize(script), 0);
  return 4 * (VERSION_AND_LOCK_TIME_SIZE + 1 + compactSizeLength(outputs.length) + outputsSize);
}

/** What these inputs add to it. Once one has a witness, BIP144 gives each of the others an empty one. */
function inputsWeight(coins: readonly Pick<Coin, 'weight' | 'segwit'>[]): number {
  let weight = 4 * (compactSizeLength(coins.length) - 1);
  let legacy = 0;
  for (const coin of coins) {
    weight += coin.weight;
    if (!coin.segwit) legacy++;
  }
  return legacy < coins.length ? weight + SEGWIT_MARKER_WEIGHT + legacy : weight;
}

/** The weight of a signed transaction with these inputs and outputs. */
export function transactionWeight(
  inputs: readonly Pick<Coin, 'weight' | 'segwit'>[],
  outputs: readonly { readonly script: Uint8Array }[],
): number {
  return emptyWeight(outputs) + inputsWeight(inputs);
}

/** The weight by which nodes price and limit a transaction: blocks have room for only so many signature operations. */
export function adjustedWeight(weight: number, sigopCost: number): number {
  return Math.max(weight, WEIGHT_PER_SIGOP * sigopCost);
}

function sigopCostOf(parts: readonly Pick<Coin, 'sigopCost'>[]): number {
  return parts.reduce((sum, { sigopCost = 0 }) => sum + sigopCost, 0);
}

function replacementFloor({ fee, incrementalFeeRate, minFeeRate }: Replacement, weight: number): bigint {
  return larger(fee + incrementalFeeRate.feeForWeight(weight), minFeeRate?.feeForWeight(weight) ?? 0n);
}

/** The exact accounting of one request. Searches only propose coins; every result comes from `settle`. */
export class Payment<C extends Coin> {
  readonly required: readonly C[];
  readonly ancestry: Ancestry;
  /** Zero when the fee is absolute. */
  readonly feeRate: FeeRate;
  readonly longTermFeeRate: FeeRate;
  readonly outputsTotal: bigint;
  readonly outputsPayFee: boolean;
  readonly needsChange: boolean;
  readonly changeDustLimit: bigint;
  readonly weightWithoutInputs: number;
  readonly changeWeight: number;
  readonly maxWeight: number;
  /** The most that signature operations add to the weight before coins are chosen. Estimates leave it out. */
  readonly sigopSurplus: number;
  readonly request: SelectionRequest<C>;
  readonly #fixedSigopCost: number;

  constructor(request: SelectionRequest<C>) {
    const { outputs, change } = request;
    this.request = request;
    this.required = [...new Set(request.required)];
    this.feeRate = request.feeRate ?? FeeRate.satPerVbyte(0);
    // Below the present rate, so that no input is added just to consolidate unless the caller asks for it.
    this.longTermFeeRate =
      request.longTermFeeRate ??
      FeeRate.satPerVbyte(Math.min(this.feeRate.satPerVbyte / 2, MAX_DEFAULT_LONG_TERM_RATE));
    this.ancestry = new Ancestry(request.unconfirmed ?? [], this.feeRate, this.required);
    this.outputsTotal = outputs.reduce((sum, output) => sum + output.amount, 0n);
    this.outputsPayFee = outputs.some((output) => output.paysFee);
    this.needsChange = Boolean(change.required) || outputs.length === 0;
    this.changeDustLimit = larger(change.dustLimit ?? dustLimit(change.script), 1n);
    this.weightWithoutInputs = emptyWeight(outputs);
    this.changeWeight = emptyWeight([...outputs, change]) - this.weightWithoutInputs;
    this.maxWeight = request.maxWeight ?? MAX_STANDARD_WEIGHT;
    this.#fixedSigopCost = sigopCostOf(outputs) + sigopCostOf(this.required);
    const weight = this.weightWithoutInputs + inputsWeight(this.required);
    const [bare, withChange] = this.#adjustedWeights(weight, []);
    this.sigopSurplus = Math.max(bare - weight, withChange - weight - this.changeWeight);
  }

  /** The outcome of spending the required coins and `chosen`. */
  settle(chosen: readonly C[]): SelectionResult<C> {
    const coins = this.required.concat(chosen);
    const available = coins.reduce((sum, coin) => sum + coin.amount, 0n);
    const ancestors = this.ancestry.lagging(coins);
    const spendWeight = inputsWeight(coins);
    const bareWeight = this.weightWithoutInputs + spendWeight;
    const [adjustedBare, adjustedWithChange] = this.#adjustedWeights(bareWeight, chosen);
    const surplus = available - this.outputsTotal;

    const priceWithChange = this.#price(adjustedWithChange, ancestors);
    const leftForChange = this.outputsPayFee ? surplus : surplus - priceWithChange.fee;
    const hasChange = this.needsChange || leftForChange >= this.changeDustLimit;
    const weight = hasChange ? adjustedWithChange : adjustedBare;
    const price = hasChange ? priceWithChange : this.#price(weight, ancestors);
    const needed = this.outputsTotal + (this.outputsPayFee ? 0n : price.fee) + (hasChange ? this.changeDustLimit : 0n);
    const fail = (reason: SelectionFailure['reason']): SelectionFailure => {
      return { ok: false, reason, needed: larger(needed, 1n), available, fee: price.fee, weight };
    };
    if (available < needed || coins.length === 0) return fail('insufficient-funds');
    if (weight > this.maxWeight) return fail('too-heavy');

    // Dropped change goes towards the fee first, so outputs that pay the fee give up only the rest.
    const unassigned = hasChange ? surplus - leftForChange : surplus;
    const fee = larger(price.fee, unassigned);
    const outputAmounts = this.#amountsAfter(fee - unassigned);
    if (!outputAmounts) return fail('fee-exceeds-outputs');
    return {
      ok: true,
      coins,
      outputAmounts,
      change: hasChange ? leftForChange : undefined,
      ...price,
      fee,
      excess: fee - price.fee,
      weight: hasChange ? bareWeight + this.changeWeight : bareWeight,
      vsize: weightToVsize(weight),
      waste: this.#waste(fee, spendWeight, hasChange),
    };
  }

  #adjustedWeights(bareWeight: number, chosen: readonly C[]): [bare: number, withChange: number] {
    const cost = this.#fixedSigopCost + sigopCostOf(chosen);
    const { sigopCost = 0 } = this.request.change;
    return [adjustedWeight(bareWeight, cost), adjustedWeight(bareWeight + this.changeWeight, cost + sigopCost)];
  }

  #askedFee(weight: number): bigint {
    return this.request.fee ?? this.feeRate.feeForWeight(weight);
  }

  #price(weight: number, ancestors: Package): Price {
    const { replaces } = this.request;
    const asked = this.#askedFee(weight);
    const lifting = larger(asked, this.feeRate.feeForVsize(weightToVsize(weight) + ancestors.vsize) - ancestors.fee);
    const fee = replaces ? larger(lifting, replacementFloor(replaces, weight)) : lifting;
    return { fee, ancestorFee: lifting - asked, floorFee: fee - lifting };
  }

  #waste(fee: bigint, spendWeight: number, hasChange: boolean): bigint {
    const spendingChange = hasChange ? this.longTermFeeRate.feeForWeight(this.request.change.spendWeight) : 0n;
    const unavoidable = this.#askedFee(this.weightWithoutInputs) + this.longTermFeeRate.feeForWeight(spendWeight);
    return fee + spendingChange - unavoidable;
  }

  /** `undefined` if the deduction leaves an output as dust. The first payer also pays what does not divide. */
  #amountsAfter(deduction: bigint): bigint[] | undefined {
    const { outputs } = this.request;
    const amounts = outputs.map((output) => output.amount);
    if (deduction === 0n) return amounts;
    const payers = BigInt(outputs.filter((output) => output.paysFee).length);
    let remainder = deduction % payers;
    for (const [index, { amount, script, paysFee }] of outputs.entries()) {
      if (!paysFee) continue;
      const left = amount - deduction / payers - remainder;
      if (left < dustLimit(script)) return undefined;
      amounts[index] = left;
      remainder = 0n;
    }
    return amounts;
  }
}
