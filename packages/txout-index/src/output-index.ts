import {
  checkHash,
  checkTransaction,
  hashToHex,
  i64At,
  type Outpoint,
  parseOutpoint,
  type Transaction,
} from '@satchel/primitives';
import type { Ledger, MatchedOutput } from './ledger.ts';

type LedgerReads<Output extends MatchedOutput> = Pick<Ledger<unknown, unknown, Output>, 'outputsOf' | 'outputAt'> & {
  watchOf(bytes: Uint8Array, start: number, end: number): unknown;
};

/** The questions about transactions that both kinds of index answer. */
export abstract class OutputIndex<Output extends MatchedOutput> {
  /** @internal */
  protected abstract readonly ledger: LedgerReads<Output>;

  #isPaid = false;
  /** One function for all calls of `paysUs`, which runs over whole blocks. */
  readonly #notePayment = (bytes: Uint8Array, start: number, end: number): void => {
    this.#isPaid ||= this.ledger.watchOf(bytes, start, end) !== undefined;
  };

  /** The outputs of a scanned transaction that are ours, in order. */
  ownedOutputs(txid: string): readonly Output[] {
    const outputs = this.ledger.outputsOf(txid);
    return outputs.length > 0 ? outputs : this.ledger.outputsOf(checkHash('txid', txid));
  }

  /** The scanned output at an outpoint, if it is ours. */
  ownedOutput(outpoint: Outpoint): Output | undefined {
    const { txid, vout } = parseOutpoint(outpoint);
    return this.ledger.outputAt(txid, vout);
  }

  /** @internal `ownedOutputs` without its check, for hot paths. */
  outputsOf(txid: string): readonly Output[] {
    return this.ledger.outputsOf(txid);
  }

  /** @internal `ownedOutput` without its check, for hot paths. */
  outputAt(txid: string, vout: number): Output | undefined {
    return this.ledger.outputAt(txid, vout);
  }

  /** Whether any output pays a watched script. The transaction need not have been scanned. */
  paysUs(tx: Transaction): boolean {
    this.#isPaid = false;
    checkTransaction('tx', tx).forEachOutput(this.#notePayment);
    return this.#isPaid;
  }

  /** Whether a transaction pays a watched script or spends a scanned output of ours. */
  isRelevant(tx: Transaction): boolean {
    return this.paysUs(tx) || this.#spentBy(tx).length > 0;
  }

  /** What a transaction spends of our scanned outputs, and what it pays to watched scripts, change included. */
  sentAndReceived(tx: Transaction): { sent: bigint; received: bigint } {
    let received = 0n;
    checkTransaction('tx', tx).forEachOutput((bytes, start, end, _vout, amountAt) => {
      if (this.ledger.watchOf(bytes, start, end)) received += i64At(bytes, amountAt);
    });
    return { sent: this.#spentBy(tx).reduce((sum, { amount }) => sum + amount, 0n), received };
  }

  /** Received less sent. */
  netValue(tx: Transaction): bigint {
    const { sent, received } = this.sentAndReceived(tx);
    return received - sent;
  }

  #spentBy(tx: Transaction): Output[] {
    const spent: Output[] = [];
    tx.forEachSpend((bytes, txidAt, vout) => {
      const output = this.ledger.outputAt(hashToHex(bytes, txidAt), vout);
      if (output) spent.push(output);
    });
    return spent;
  }
}

/** A script's outputs in an order that does not depend on when they were scanned. */
export function inOutpointOrder<Output extends MatchedOutput>(outputs: readonly Output[]): Output[] {
  return [...outputs].sort((a, b) => (a.txid === b.txid ? a.vout - b.vout : a.txid < b.txid ? -1 : 1));
}
