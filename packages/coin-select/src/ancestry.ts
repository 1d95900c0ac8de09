import type { FeeRate } from '@satchel/primitives';
import type { Coin, UnconfirmedTx } from './types.ts';

/** Transactions taken together. */
export interface Package {
  readonly fee: bigint;
  readonly vsize: number;
}

type Origin = Pick<Coin, 'txid'>;

function total(txs: Iterable<UnconfirmedTx>): Package {
  let fee = 0n;
  let vsize = 0;
  for (const tx of txs) {
    fee += tx.fee;
    vsize += tx.vsize;
  }
  return { fee, vsize };
}

function rateOf({ fee, vsize }: Package): number {
  return Number(fee) / vsize;
}

/** Tells which unconfirmed ancestors a spend must pay for, to be mined at a given rate. */
export class Ancestry {
  /** How many transactions have been visited, so that a search can bound its work. */
  visits = 0;
  /** What a miner leaves behind who takes all that pays the rate. */
  readonly #waiting = new Map<string, UnconfirmedTx>();
  readonly #shortfalls = new Map<string, number>();
  readonly #feeRate: FeeRate;
  readonly #ofRequired: Set<UnconfirmedTx>;

  constructor(unconfirmed: readonly UnconfirmedTx[], feeRate: FeeRate, required: readonly Origin[] = []) {
    this.#feeRate = feeRate;
    let payers = unconfirmed.filter((tx) => this.shortfall(tx) <= 0n);
    if (payers.length < unconfirmed.length) for (const tx of unconfirmed) this.#waiting.set(tx.txid, tx);
    for (let before = 0; before !== this.#waiting.size; ) {
      before = this.#waiting.size;
      payers = payers.filter(({ txid }) => this.#waiting.has(txid));
      for (const { txid } of this.#minedNext(payers)) this.#waiting.delete(txid);
    }
    this.#ofRequired = this.#withAncestors(required);
  }

  get isEmpty(): boolean {
    return this.#waiting.size === 0;
  }

  /**
   * The ancestors of these coins that a miner would not take without the spend, each counted once.
   * What is mined anyway, by its own fee or a descendant's, neither costs nor helps.
   */
  lagging(coins: readonly Origin[]): Package {
    return total(this.#withAncestors(coins));
  }

  /** What this coin's ancestors lack, were it the only coin spent besides the required ones. */
  shortfallOf(coin: Origin): number {
    if (coin.txid === undefined || this.isEmpty) return 0;
    let shortfall = this.#shortfalls.get(coin.txid);
    if (shortfall === undefined) {
      const added = [...this.#withAncestors([coin])].filter((tx) => !this.#ofRequired.has(tx));
      shortfall = Math.max(0, Number(this.shortfall(total(added))));
      this.#shortfalls.set(coin.txid, shortfall);
    }
    return shortfall;
  }

  /** Negative for a surplus. */
  shortfall({ fee, vsize }: Package): bigint {
    return this.#feeRate.feeForVsize(vsize) - fee;
  }

  /** Miners take the best package first, scored by the lower of its rate and that of its last transaction. */
  #minedNext(payers: readonly UnconfirmedTx[]): Iterable<UnconfirmedTx> {
    // These need no help and give none, so their turn does not matter.
    const roots = payers.filter(({ parents }) => !parents.some((id) => this.#waiting.has(id)));
    if (roots.length > 0) return roots;
    let best: Iterable<UnconfirmedTx> = [];
    let bestScore = 0;
    for (const payer of payers) {
      const family = this.#withAncestors([payer]);
      const sum = total(family);
      const score = Math.min(rateOf(payer), rateOf(sum));
      if (score > bestScore && this.shortfall(sum) <= 0n) [best, bestScore] = [family, score];
    }
    return best;
  }

  #withAncestors(origins: readonly Origin[]): Set<UnconfirmedTx> {
    const found = new Set<UnconfirmedTx>();
    if (this.isEmpty) return found;
    const visit = (txid: string | undefined): void => {
      const tx = txid !== undefined && this.#waiting.get(txid);
      if (tx) found.add(tx);
    };
    for (const { txid } of origins) visit(txid);
    // A set's iterator also reaches what is added on the way.
    for (const tx of found) tx.parents.forEach(visit);
    this.visits += found.size;
    return found;
  }
}
