import { abbreviate, ByteReader, equalBytes, readOutput, type Transaction, type TxOut } from '@satchel/primitives';
import { invalidPsbt, type Place } from './errors.ts';
import type { InputFields } from './fields.ts';

export function isSameOutput(a: TxOut, b: TxOut): boolean {
  return a.amount === b.amount && equalBytes(a.script, b.script);
}

/** Finds the outputs that inputs spend. It walks each previous transaction once, and decodes only what is spent. */
export class SpentOutputs {
  readonly #layouts = new Map<string, { bytes?: Uint8Array; readonly offsets: number[] }>();

  /** Throws if the input's two ways of saying it disagree with each other or with its outpoint. */
  of({ previousTx, witnessUtxo }: InputFields, txid: string, vout: number, place: Place): TxOut | undefined {
    if (!previousTx) return witnessUtxo;
    if (previousTx.txid !== txid) {
      throw invalidPsbt(`the previous transaction is ${abbreviate(previousTx.txid)}, not ${abbreviate(txid)}`, place);
    }
    const output = this.#outputAt(previousTx, vout);
    if (!output) throw invalidPsbt(`the previous transaction has no output ${vout}`, place);
    if (witnessUtxo && !isSameOutput(witnessUtxo, output)) {
      throw invalidPsbt(`the witness UTXO differs from output ${vout} of the previous transaction`, place);
    }
    return output;
  }

  #outputAt(tx: Transaction, vout: number): TxOut | undefined {
    const layout = this.#layouts.get(tx.txid) ?? { offsets: [] };
    if (!layout.bytes) {
      tx.forEachOutput((bytes, _start, _end, _vout, amountAt) => {
        layout.bytes = bytes;
        layout.offsets.push(amountAt);
      });
      this.#layouts.set(tx.txid, layout);
    }
    const offset = layout.offsets[vout];
    return offset === undefined ? undefined : readOutput(new ByteReader(layout.bytes!, invalidPsbt, offset));
  }
}
