import { isSatchelError, type Outpoint, outpointOf, parseOutpoint, type Transaction } from '@satchel/primitives';
import { checkInputs } from './consensus.ts';
import type { Coin, Ledger, TestChainTx } from './ledger.ts';

/** The transactions that wait for a block. Admitting them is the relay policy's job. */
export class Mempool {
  /** Parents come before their children. */
  readonly entries: Map<string, TestChainTx> = new Map();
  readonly #spenders = new Map<Outpoint, TestChainTx>();
  readonly #ledger: Ledger;

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  get txs(): Transaction[] {
    return Array.from(this.entries.values(), ({ tx }) => tx);
  }

  /** A confirmed or pending output, whether or not a pending transaction spends it. */
  coinAt = (outpoint: Outpoint): Coin | undefined => {
    const { txid, vout } = parseOutpoint(outpoint);
    return this.#ledger.coins.get(outpoint) ?? this.entries.get(txid)?.tx.outputs[vout];
  };

  spenderOf(outpoint: Outpoint): TestChainTx | undefined {
    return this.#spenders.get(outpoint);
  }

  /** The entries that spend a coin that this transaction spends too. */
  rivalsOf(tx: Transaction): Set<TestChainTx> {
    return new Set(tx.inputs.flatMap(({ outpoint }) => this.#spenders.get(outpoint) ?? []));
  }

  parentsOf(tx: Transaction): Set<TestChainTx> {
    return new Set(tx.inputs.flatMap(({ txid }) => this.entries.get(txid) ?? []));
  }

  childrenOf(tx: Transaction): Set<TestChainTx> {
    return new Set(tx.outputs.flatMap((_, vout) => this.#spenders.get(outpointOf(tx.txid, vout)) ?? []));
  }

  ancestorsOf(tx: Transaction): Set<TestChainTx> {
    return closure(this.parentsOf(tx), (member) => this.parentsOf(member));
  }

  withDescendants(entries: Iterable<TestChainTx>): Set<TestChainTx> {
    return closure(entries, (member) => this.childrenOf(member));
  }

  add(tx: Transaction, fee: bigint): void {
    const entry = Object.freeze({ tx, fee });
    this.entries.set(tx.txid, entry);
    for (const { outpoint } of tx.inputs) this.#spenders.set(outpoint, entry);
  }

  remove(entries: Iterable<TestChainTx>): void {
    for (const { tx } of entries) {
      this.entries.delete(tx.txid);
      for (const { outpoint } of tx.inputs) this.#spenders.delete(outpoint);
    }
  }

  /** Follows a change of chain: takes back what `lostTxs` held, and keeps only what may enter the next block. */
  refresh(lostTxs: readonly Transaction[] = []): void {
    const candidates = [...lostTxs, ...this.txs];
    this.entries.clear();
    this.#spenders.clear();
    for (const tx of candidates) {
      try {
        this.add(tx, checkInputs(tx, this.coinAt, this.#ledger).fee);
      } catch (error) {
        if (!isSatchelError(error)) throw error;
      }
    }
  }
}

function closure(start: Iterable<TestChainTx>, next: (tx: Transaction) => Set<TestChainTx>): Set<TestChainTx> {
  const found = new Set(start);
  // A set's iterator also visits what is added on the way.
  for (const { tx } of found) for (const relative of next(tx)) found.add(relative);
  return found;
}
