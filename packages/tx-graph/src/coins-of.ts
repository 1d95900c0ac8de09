import { checkAmount, checkHash, checkInteger, outpointOf } from '@satchel/primitives';
import type { CanonicalView } from './canonical-view.ts';
import { CoinSet, type CoinState, type OutputRef, stateOf, type Totals } from './coin-set.ts';

export interface Coins<Output> {
  /** Oldest first. */
  readonly unspent: (Output & { readonly state: CoinState; readonly height?: number })[];
  readonly balance: Totals;
}

/** Which of the given outputs are unspent in a view, and their totals. The outputs also say who owns what, for trust. */
export function coinsOf<Output extends OutputRef>(view: CanonicalView, outputs: Iterable<Output>): Coins<Output> {
  const byOutpoint = new Map<string, Output>();
  const byTxid = new Map<string, Output[]>();
  for (const output of outputs) {
    const txid = checkHash("An output's txid", output?.txid);
    const outpoint = outpointOf(txid, checkInteger("An output's vout", output.vout));
    checkAmount("An output's amount", output.amount);
    if (byOutpoint.has(outpoint)) continue;
    byOutpoint.set(outpoint, output);
    if (!byTxid.get(txid)?.push(output)) byTxid.set(txid, [output]);
  }
  view.settle();
  const coins = new CoinSet(view, {
    ownedOutputs: (txid) => byTxid.get(txid) ?? [],
    ownedOutput: (txid, vout) => byOutpoint.get(outpointOf(txid, vout)),
  });
  coins.update([...byTxid.keys()].flatMap((txid) => view.graph.node(txid) ?? []));
  const { height: tipHeight } = view.tip;
  const unspent = coins.list().map((coin) => ({
    ...coin.output,
    state: stateOf(coin, tipHeight),
    ...(coin.height !== undefined && { height: coin.height }),
  }));
  return { unspent, balance: coins.totals(tipHeight) };
}
