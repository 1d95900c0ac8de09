import type { FeeRate } from '@satchel/primitives';
import type { Coin, UnconfirmedTx } from './types.ts';

/** Transactions taken together. */
export interface Package {
  readonly fee: bigint;
  readonly vsize: number;
}

function total(txs: Iterable<UnconfirmedTx>): Package {
  let fee = 0n;
  let vsize = 0;
  for (const tx of txs) {
    fee += tx.fee;
    vsize += tx.vsize;
  }
  return { fee, vsize };
}

/** Tells which unconfirmed ancestors a spend must pay for, to be mined at a given rate. */
export class Ancestry {
  /** How many transactions have been visited, so that a search can bound its work. */
  visits = 0;
  readonly #txs = new Map<string, UnconfirmedTx>();
  readonly #shortfalls = new Map<string, number>();
  readonly #feeRate: FeeRate;

  constructor(unconfirmed: readonly UnconfirmedTx[], feeRate: FeeRate) {
    this.#feeRate = feeRate;
    if (unconfirmed.every((tx) => this.#shortfall(tx) <= 0n)) return;
    for (const tx of unconfirmed) this.#txs.set(tx.txid, tx);
  }

  /**
   * The ancestors of these coins that a miner would not take without the spend, each counted once.
   * One that pays for itself and its own ancestors is mined anyway, so its surplus helps nobody else.
   */
  lagging(coins: readonly Coin[]): Package {
    if (this.#txs.size === 0) return total([]);
    const waiting = this.#withAncestors(
      coins.flatMap((coin) => coin.txid ?? []),
      () => true,
    );
    // Reversed, parents mostly come before their children, which keeps each walk short.
    const payers = [...waiting].filter((tx) => this.#shortfall(tx) <= 0n).reverse();
    for (let before = -1; before !== waiting.size; ) {
      before = waiting.size;
      for (const payer of payers) {
        const family = this.#withAncestors([payer.txid], (tx) => waiting.has(tx));
        if (this.#shortfall(total(family)) <= 0n) for (const tx of family) waiting.delete(tx);
      }
    }
    return total(waiting);
  }

  /** What this coin's ancestors lack, were it the only coin spent. */
  shortfallOf(coin: Coin): number {
    if (coin.txid === undefined || !this.#txs.has(coin.txid)) return 0;
    let shortfall = this.#shortfalls.get(coin.txid);
    if (shortfall === undefined) {
      shortfall = Math.max(0, Number(this.#shortfall(this.lagging([coin]))));
      this.#shortfalls.set(coin.txid, shortfall);
    }
    return shortfall;
  }

  #shortfall({ fee, vsize }: Package): bigint {
    return this.#feeRate.feeForVsize(vsize) - fee;
  }

  #withAncestors(txids: readonly string[], counts: (tx: UnconfirmedTx) => boolean): Set<UnconfirmedTx> {
    const found = new Set<UnconfirmedTx>();
    const visit = (txid: string): void => {
      const tx = this.#txs.get(txid);
      if (tx && counts(tx)) found.add(tx);
    };
    txids.forEach(visit);
    // A set's iterator also reaches what is added on the way.
    for (const tx of found) tx.parents.forEach(visit);
    this.visits += found.size;
    return found;
  }
}
