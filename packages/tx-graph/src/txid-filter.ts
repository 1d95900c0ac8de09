import { u32At } from '@satchel/primitives';

/** With this many bits for each txid, it rules out at least 15 of 16 others. */
const BITS_PER_TXID = 16;
const MIN_BITS = 1 << 12;

/** Rules out unknown txids by their bytes. Nearly every input of a block is one, and its hex costs far more. */
export class TxidFilter {
  /** How many txids it takes before it should be built anew. */
  readonly capacity: number;
  readonly #bits: Uint8Array;
  readonly #mask: number;

  constructor(txids: ReadonlyMap<string, unknown>) {
    const size = Math.max(MIN_BITS, 2 ** Math.ceil(Math.log2(BITS_PER_TXID * (txids.size + 1))));
    this.capacity = size / BITS_PER_TXID;
    this.#bits = new Uint8Array(size / 8);
    this.#mask = size - 1;
    for (const txid of txids.keys()) this.add(txid);
  }

  add(txid: string): void {
    // The last digits of the display form are the first bytes of the wire form.
    const bit = Number.parseInt(txid.slice(-8), 16) & this.#mask;
    this.#bits[bit >> 3]! |= 1 << (bit & 7);
  }

  mayHold(bytes: Uint8Array, txidAt: number): boolean {
    const bit = u32At(bytes, txidAt) & this.#mask;
    return (this.#bits[bit >> 3]! & (1 << (bit & 7))) !== 0;
  }
}
