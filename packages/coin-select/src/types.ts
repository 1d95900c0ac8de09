import type { FeeRate, TxOut } from '@satchel/primitives';

export interface Coin {
  readonly amount: bigint;
  /** Of the whole signed input, in weight units: 272 for P2WPKH, 230 for a taproot key path, 592 for P2PKH. */
  readonly weight: number;
  /** Whether the input has a witness. */
  readonly segwit: boolean;
  /** Of the input's signature operations, by BIP141: 1 for P2WPKH, 0 for taproot and P2PKH. 0 by default. */
  readonly sigopCost?: number | undefined;
  /** The transaction that made the coin, by which it is found among `unconfirmed`. */
  readonly txid?: string | undefined;
  /** Coins of one group, such as a reused address, are preferably spent together. */
  readonly group?: string | number | undefined;
  /** For `'oldest-first'`. A coin without one is the newest. */
  readonly height?: number | undefined;
}

export interface SelectionOutput extends TxOut {
  /** Takes the fee out of this output, shared evenly with the others so marked. */
  readonly paysFee?: boolean | undefined;
  /** Of the script's signature operations: 80 for bare multisig, 4 for P2PKH and P2PK. 0 by default. */
  readonly sigopCost?: number | undefined;
}

export interface ChangePolicy {
  readonly script: Uint8Array;
  /** As for an output. */
  readonly sigopCost?: number | undefined;
  /** The weight of the input that will spend the change one day. */
  readonly spendWeight: number;
  /** Change below this becomes fee. By default the script's dust limit. */
  readonly dustLimit?: bigint | undefined;
  /** Fails rather than drop the change, as a drain must. Implied when there is no other output. */
  readonly required?: boolean | undefined;
}

export interface UnconfirmedTx {
  readonly txid: string;
  readonly fee: bigint;
  readonly vsize: number;
  /** The transactions that it spends from. Those not listed as unconfirmed are ignored. */
  readonly parents: readonly string[];
}

/** BIP125: a replacement pays for all that it evicts, and for its own relay on top. */
export interface Replacement {
  /** The fees of all evicted transactions together. */
  readonly fee: bigint;
  readonly incrementalFeeRate: FeeRate;
  /** The least rate that beats that of the replaced transaction. */
  readonly minFeeRate?: FeeRate | undefined;
}

export interface StrategyContext<C extends Coin = Coin> {
  /** Without the required coins, which are always spent. */
  readonly candidates: readonly C[];
  /** The outcome of spending the required coins and these. */
  evaluate(coins: readonly C[]): SelectionResult<C>;
}

export type StrategyName = 'least-waste' | 'branch-and-bound' | 'random-draw' | 'largest-first' | 'oldest-first';

/** A built-in strategy, or a function that returns the candidates to spend. */
export type Strategy<C extends Coin = Coin> = StrategyName | ((context: StrategyContext<C>) => readonly C[]);

export interface SelectionRequest<C extends Coin = Coin> {
  /** Always spent, first and in this order. */
  readonly required?: readonly C[] | undefined;
  readonly candidates?: readonly C[] | undefined;
  readonly outputs: readonly SelectionOutput[];
  readonly change: ChangePolicy;
  /** Give this or `fee`. */
  readonly feeRate?: FeeRate | undefined;
  readonly fee?: bigint | undefined;
  /** Raises the fee to what a replacement must pay, if it is lower. */
  readonly replaces?: Replacement | undefined;
  /** The coins' unconfirmed ancestors, which the fee lifts to `feeRate` unless other transactions listed here do. */
  readonly unconfirmed?: readonly UnconfirmedTx[] | undefined;
  /** By default 400,000, the most that nodes relay. */
  readonly maxWeight?: number | undefined;
  /** What spending a coin later is expected to cost. By default half of `feeRate`, and at most 10 sat/vB. */
  readonly longTermFeeRate?: FeeRate | undefined;
  /** `'least-waste'` by default. */
  readonly strategy?: Strategy<C> | undefined;
  /** Gives numbers from 0 up to, but not including, 1. */
  readonly random?: (() => number) | undefined;
}

export interface Selection<C extends Coin = Coin> {
  readonly ok: true;
  /** The required coins, then the chosen ones. */
  readonly coins: readonly C[];
  /** What each output receives, after any share of the fee. */
  readonly outputAmounts: readonly bigint[];
  readonly change: bigint | undefined;
  /** The whole fee: what was asked, plus `ancestorFee`, `floorFee` and `excess`. */
  readonly fee: bigint;
  /** The part of the fee that lifts unconfirmed ancestors to the rate. */
  readonly ancestorFee: bigint;
  /** The part of the fee that was added to reach a replacement's floor. */
  readonly floorFee: bigint;
  /** The part of the fee that was too little to become change. */
  readonly excess: bigint;
  readonly weight: number;
  /** The size that nodes price: a quarter of `weight`, or 5 vB for each unit of sigop cost if that is more. */
  readonly vsize: number;
  /** What this choice costs beyond spending its coins at the long-term rate, with no change and no excess. */
  readonly waste: bigint;
}

export interface SelectionFailure {
  readonly ok: false;
  readonly reason: 'insufficient-funds' | 'too-heavy' | 'fee-exceeds-outputs' | 'no-match';
  /** What the coins of the best attempt would have to hold. */
  readonly needed: bigint;
  /** What they do hold. */
  readonly available: bigint;
  /** The fee of that attempt. */
  readonly fee: bigint;
  /** Its weight, or 20 for each unit of its sigop cost if that is more. */
  readonly weight: number;
}

export type SelectionResult<C extends Coin = Coin> = Selection<C> | SelectionFailure;
