import {
  ByteReader,
  ByteWriter,
  equalBytes,
  i64At,
  invalidArgument,
  readOutput,
  type Transaction,
  type TxOut,
  writeOutput,
} from '@satchel/primitives';
import { countBefore } from './bisect.ts';
import { hashScript, ScriptTable, type TableEntry } from './script-table.ts';
import { type OutputLocation, UnmatchedOutputs } from './unmatched-outputs.ts';

/** An output that pays a watched script. */
export interface MatchedOutput extends TxOut {
  readonly txid: string;
  readonly vout: number;
}

/** A watched script, who it belongs to, and the outputs that pay it. */
export interface Watch<Holder, Index, Output> extends TableEntry<Watch<Holder, Index, Output>> {
  holder: Holder;
  index: Index;
  outputs: readonly Output[];
}

const NONE: readonly never[] = /* @__PURE__ */ Object.freeze([]);

/** Most lists stay at one item, and pushing onto an empty array would reserve room for seventeen. */
function appended<Item>(list: readonly Item[], item: Item): readonly Item[] {
  if (list.length === 0) return [item];
  (list as Item[]).push(item);
  return list;
}

/** Where the output `vout` is, or belongs, in a list ordered by `vout`. */
function positionOf(outputs: readonly MatchedOutput[], vout: number): number {
  return countBefore(outputs, (output) => output.vout < vout);
}

function decode({ bytes, amountAt }: OutputLocation): TxOut {
  return readOutput(new ByteReader(bytes, (reason) => invalidArgument('An output', 'whole', reason), amountAt));
}

/** Pairs watched scripts with scanned outputs, whichever comes first. */
export class Ledger<Holder, Index, Output extends MatchedOutput> {
  readonly #watches = new ScriptTable<Watch<Holder, Index, Output>>();
  readonly #unmatched = new UnmatchedOutputs();
  /** Has every txid scanned, with its matched outputs in order. */
  readonly #outputs = new Map<string, readonly Output[]>();
  /** The outputs scanned of each transaction that has not been seen whole. */
  readonly #lone = new Map<string, Set<number>>();
  readonly #match: (watch: Watch<Holder, Index, Output>, txid: string, vout: number, amount: bigint) => Output;

  /** `match` is called once for each output that pays a watched script, and makes the object to keep for it. */
  constructor(match: (watch: Watch<Holder, Index, Output>, txid: string, vout: number, amount: bigint) => Output) {
    this.#match = match;
  }

  watchOf(bytes: Uint8Array, start = 0, end: number = bytes.length): Watch<Holder, Index, Output> | undefined {
    return this.#watches.find(hashScript(bytes, start, end), bytes, start, end);
  }

  /** Starts to watch a script, and matches the outputs scanned before. A script already watched keeps its holder. */
  watch(script: Uint8Array, holder: Holder, index: Index): Watch<Holder, Index, Output> {
    const hash = hashScript(script, 0, script.length);
    const held = this.#watches.find(hash, script, 0, script.length);
    if (held) return held;
    const watch: Watch<Holder, Index, Output> = { script, collision: undefined, holder, index, outputs: NONE };
    this.#watches.add(hash, watch);
    for (const location of this.#unmatched.candidates(hash) ?? NONE) {
      // Only a lone output starts its bytes, and its whole transaction has the last word.
      if (location.amountAt === 0 && !this.#lone.has(location.txid)) continue;
      const output = decode(location);
      if (equalBytes(output.script, script)) this.#keep(watch, location.txid, location.vout, output.amount);
    }
    return watch;
  }

  /** Only for a script that nothing pays. */
  unwatch(watch: Watch<Holder, Index, Output>): void {
    this.#watches.delete(hashScript(watch.script, 0, watch.script.length), watch);
  }

  outputsOf(txid: string): readonly Output[] {
    return this.#outputs.get(txid) ?? NONE;
  }

  outputAt(txid: string, vout: number): Output | undefined {
    const outputs = this.outputsOf(txid);
    const output = outputs[positionOf(outputs, vout)];
    return output?.vout === vout ? output : undefined;
  }

  scanTx(tx: Transaction): void {
    const { txid } = tx;
    const hadLone = this.#lone.delete(txid);
    if (hadLone) this.#dropRefuted(tx);
    else if (this.#outputs.has(txid)) return;
    else this.#outputs.set(txid, NONE);
    tx.forEachOutput((bytes, start, end, vout, amountAt) => {
      if (!hadLone || !this.outputAt(txid, vout)) this.#scan(txid, vout, bytes, amountAt, start, end);
    });
  }

  /** An outpoint that was scanned before, alone or in its transaction, stays as it is. */
  scanTxOut(txid: string, vout: number, output: TxOut): void {
    if (!this.#outputs.has(txid)) {
      this.#outputs.set(txid, NONE);
      this.#lone.set(txid, new Set());
    }
    const scanned = this.#lone.get(txid);
    if (!scanned || scanned.has(vout)) return;
    scanned.add(vout);
    const bytes = writeOutput(new ByteWriter(), output).finish();
    this.#scan(txid, vout, bytes, 0, bytes.length - output.script.length, bytes.length);
  }

  #scan(txid: string, vout: number, bytes: Uint8Array, amountAt: number, start: number, end: number): void {
    const hash = hashScript(bytes, start, end);
    const watch = this.#watches.find(hash, bytes, start, end);
    if (watch) this.#keep(watch, txid, vout, i64At(bytes, amountAt));
    else this.#unmatched.add(hash, txid, vout, bytes, amountAt);
  }

  #keep(watch: Watch<Holder, Index, Output>, txid: string, vout: number, amount: bigint): void {
    const output = this.#match(watch, txid, vout, amount);
    watch.outputs = appended(watch.outputs, output);
    const siblings = this.outputsOf(txid);
    const position = positionOf(siblings, vout);
    if (siblings.length === 1) this.#outputs.set(txid, position ? [siblings[0]!, output] : [output, siblings[0]!]);
    else if (siblings.length === 0) this.#outputs.set(txid, [output]);
    else (siblings as Output[]).splice(position, 0, output);
  }

  /** Forgets the lone outputs that turn out not to be in their transaction, whose txid proves its contents. */
  #dropRefuted(tx: Transaction): void {
    const upheld = this.outputsOf(tx.txid).filter((output) => {
      const real = tx.outputs[output.vout];
      if (real?.amount === output.amount && equalBytes(real.script, output.script)) return true;
      const watch = this.watchOf(output.script)!;
      watch.outputs = watch.outputs.filter((other) => other !== output);
      return false;
    });
    this.#outputs.set(tx.txid, upheld);
  }
}
