import {
  equalBytes,
  type FeeRate,
  groupDigits,
  type Outpoint,
  outpointOf,
  SatchelError,
  sha256,
  Transaction,
  type TxOut,
  witnessScriptOf,
} from '@satchel/primitives';
import { OP } from '@satchel/script';
import { isMature } from './consensus.ts';
import { type Ledger, sumOf } from './ledger.ts';
import type { Mempool } from './mempool.ts';
import { feesOf } from './relay-policy.ts';
import type { FaucetPayment } from './saved-chain.ts';

/** Left over in each payment, so that its payer can afford to replace it. */
const MIN_CHANGE = 1_000_000n;

/** The stranger who pays. Its coins need no signature, which makes a payment cheap and repeatable. */
export class Faucet {
  readonly #witnessScript = Uint8Array.of(OP.TRUE);
  readonly script: Uint8Array = witnessScriptOf(0, sha256(this.#witnessScript));
  /** Never picked again, so that a new payment does not conflict with one that was evicted. */
  readonly #used = new Set<Outpoint>();
  readonly #payments = new Map<string, FaucetPayment>();
  readonly #ledger: Ledger;
  readonly #mempool: Mempool;
  readonly #send: (tx: Transaction) => void;

  constructor(ledger: Ledger, mempool: Mempool, send: (tx: Transaction) => void) {
    this.#ledger = ledger;
    this.#mempool = mempool;
    this.#send = send;
  }

  get payments(): FaucetPayment[] {
    return [...this.#payments.values()];
  }

  remember(payment: FaucetPayment): void {
    this.#payments.set(payment.tx.txid, payment);
    for (const { outpoint } of payment.tx.inputs) this.#used.add(outpoint);
  }

  pay(outputs: readonly TxOut[], feeRate: FeeRate, version: number): Transaction {
    const outpoints: Outpoint[] = [];
    const amount = sumOf(outputs);
    let funds = 0n;
    for (const [outpoint, coin] of this.#coins()) {
      if (!equalBytes(coin.script, this.script) || this.#used.has(outpoint)) continue;
      outpoints.push(outpoint);
      funds += coin.amount;
      if (funds < amount + MIN_CHANGE) continue;
      const fee = feeRate.feeForVsize(this.#build(outpoints, outputs, 0n, version).vsize);
      if (funds < amount + fee + MIN_CHANGE) continue;
      return this.#issue(this.#build(outpoints, outputs, funds - amount - fee, version), funds);
    }
    throw shortOfFunds(amount, funds);
  }

  /** Spends the coins of an earlier payment again, at a fee that replaces it. `undefined` if it made no such payment. */
  replace(txid: string, outputs: readonly TxOut[], increment: FeeRate): Transaction | undefined {
    const payment = this.#payments.get(txid);
    if (!payment) return undefined;
    const { tx, funds } = payment;
    const outpoints = tx.inputs.map(({ outpoint }) => outpoint);
    const { vsize } = this.#build(outpoints, outputs, 0n, tx.version);
    const rivals = this.#mempool.rivalsOf(tx);
    let needed = sumOf(outputs) + feesOf(this.#mempool.withDescendants(rivals)) + increment.feeForVsize(vsize);
    // A larger transaction must beat each rival's rate too, not only its fee.
    for (const rival of rivals) needed += (rival.fee * BigInt(vsize)) / BigInt(rival.tx.vsize) + 1n;
    if (needed > funds) throw shortOfFunds(needed, funds);
    return this.#issue(this.#build(outpoints, outputs, funds - needed, tx.version), funds);
  }

  /** Confirmed coins come first, so that payments stand and fall independently. */
  *#coins(): Generator<[Outpoint, TxOut]> {
    for (const entry of this.#ledger.coins) if (isMature(entry[1], this.#ledger)) yield entry;
    for (const tx of this.#mempool.txs) {
      for (const [vout, output] of tx.outputs.entries()) yield [outpointOf(tx.txid, vout), output];
    }
  }

  #build(outpoints: readonly Outpoint[], outputs: readonly TxOut[], change: bigint, version: number): Transaction {
    return Transaction.create({
      version,
      inputs: outpoints.map((outpoint) => ({ outpoint, witness: [this.#witnessScript] })),
      outputs: [...outputs, { amount: change, script: this.script }],
    });
  }

  #issue(tx: Transaction, funds: bigint): Transaction {
    this.#send(tx);
    this.remember({ tx, funds });
    return tx;
  }
}

function shortOfFunds(needed: bigint, funds: bigint): SatchelError {
  const message = `The test chain cannot pay ${groupDigits(needed)} sat with a fee and change from the ${groupDigits(funds)} that it has at hand.`;
  return new SatchelError('INVALID_AMOUNT', message);
}
