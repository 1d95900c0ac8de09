import { CheckPoint } from '@satchel/chain';
import { type Block, type Outpoint, outpointOf, type Transaction, type TxOut } from '@satchel/primitives';
import { regtestGenesis } from './mining.ts';

/** An unspent output. One of a pending transaction has no height. */
export interface Coin extends TxOut {
  readonly height?: number;
  readonly isCoinbase?: boolean;
}

/** A transaction that the chain holds. It has a height once it is in a block. */
export interface TestChainTx {
  readonly tx: Transaction;
  readonly fee: bigint;
  readonly height?: number;
}

interface Link {
  readonly block: Block;
  readonly point: CheckPoint;
  /** What disconnecting the block gives back. */
  readonly spent: ReadonlyMap<Outpoint, Coin>;
}

export function sumOf(outputs: readonly TxOut[]): bigint {
  return outputs.reduce((sum, { amount }) => sum + amount, 0n);
}

/** The best chain and the coins that it leaves unspent. It checks nothing. */
export class Ledger {
  /** Roughly oldest first. */
  readonly coins: Map<Outpoint, Coin> = new Map();
  readonly txs: Map<string, TestChainTx> = new Map();
  readonly #links: Link[];

  constructor() {
    const block = regtestGenesis();
    this.#links = [{ block, point: CheckPoint.from([{ height: 0, header: block.header }]), spent: new Map() }];
  }

  get tip(): CheckPoint {
    return this.#links.at(-1)!.point;
  }

  blockAt(height: number): Block | undefined {
    return this.#links[height]?.block;
  }

  medianTimeAt(height: number): number {
    return this.#links[height]!.point.medianTimePast()!;
  }

  connect(block: Block): void {
    const height = this.#links.length;
    const spent = new Map<Outpoint, Coin>();
    for (const tx of block.transactions) {
      const { txid, isCoinbase } = tx;
      let fee = isCoinbase ? 0n : -sumOf(tx.outputs);
      for (const { outpoint } of isCoinbase ? [] : tx.inputs) {
        const coin = this.coins.get(outpoint)!;
        fee += coin.amount;
        if (coin.height !== height) spent.set(outpoint, coin);
        this.coins.delete(outpoint);
      }
      for (const [vout, output] of tx.outputs.entries()) {
        this.coins.set(outpointOf(txid, vout), { ...output, height, isCoinbase });
      }
      this.txs.set(txid, Object.freeze({ tx, fee, height }));
    }
    this.#links.push({ block, point: this.tip.push({ height, header: block.header }), spent });
  }

  /** Removes the blocks above a height and returns them, lowest first. */
  rewindTo(height: number): Block[] {
    const links = this.#links.splice(height + 1);
    for (const { block, spent } of [...links].reverse()) {
      for (const tx of block.transactions) {
        this.txs.delete(tx.txid);
        for (const vout of tx.outputs.keys()) this.coins.delete(outpointOf(tx.txid, vout));
      }
      for (const [outpoint, coin] of spent) this.coins.set(outpoint, coin);
    }
    return links.map(({ block }) => block);
  }
}
