/** An encoded output: its amount is at `amountAt` in `bytes`, and its script follows. */
export interface OutputLocation {
  readonly txid: string;
  readonly vout: number;
  readonly bytes: Uint8Array;
  readonly amountAt: number;
}

const HASH = 0;
const NEXT = 1;
const SOURCE = 2;
const VOUT = 3;
const AMOUNT_AT = 4;
const RECORD_SIZE = 5;

/**
 * The scanned outputs that paid no watched script, by script hash, so that a script watched later finds them.
 * A wallet that makes batch payments has millions, so they are rows of integers rather than objects.
 */
export class UnmatchedOutputs {
  /** Record 0 is unused, so that 0 can end a bucket's list. */
  #records = new Uint32Array(16 * RECORD_SIZE);
  #buckets = new Uint32Array(16);
  #end = RECORD_SIZE;
  readonly #txids: string[] = [];
  readonly #sources: Uint8Array[] = [];

  add(hash: number, txid: string, vout: number, bytes: Uint8Array, amountAt: number): void {
    if (this.#end === this.#records.length) this.#grow();
    if (this.#sources.at(-1) !== bytes) {
      this.#sources.push(bytes);
      this.#txids.push(txid);
    }
    const records = this.#records;
    const at = this.#end;
    records[at + HASH] = hash;
    records[at + SOURCE] = this.#sources.length - 1;
    records[at + VOUT] = vout;
    records[at + AMOUNT_AT] = amountAt;
    this.#link(at);
    this.#end += RECORD_SIZE;
  }

  /** The outputs whose script has this hash, oldest first. Others may share it: compare the scripts. */
  candidates(hash: number): OutputLocation[] | undefined {
    const records = this.#records;
    let found: OutputLocation[] | undefined;
    for (let at = this.#buckets[hash & (this.#buckets.length - 1)]!; at > 0; at = records[at + NEXT]!) {
      if (records[at + HASH] !== hash) continue;
      const source = records[at + SOURCE]!;
      found ??= [];
      found.push({
        txid: this.#txids[source]!,
        vout: records[at + VOUT]!,
        bytes: this.#sources[source]!,
        amountAt: records[at + AMOUNT_AT]!,
      });
    }
    return found?.reverse();
  }

  #link(at: number): void {
    const bucket = this.#records[at + HASH]! & (this.#buckets.length - 1);
    this.#records[at + NEXT] = this.#buckets[bucket]!;
    this.#buckets[bucket] = at;
  }

  #grow(): void {
    const records = new Uint32Array(2 * this.#records.length);
    records.set(this.#records);
    this.#records = records;
    this.#buckets = new Uint32Array(2 * this.#buckets.length);
    for (let at = RECORD_SIZE; at < this.#end; at += RECORD_SIZE) this.#link(at);
  }
}
