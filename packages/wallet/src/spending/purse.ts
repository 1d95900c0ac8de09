import { abbreviate, groupDigits, type Outpoint, outpointOf, parseOutpoint } from '@satchel/primitives';
import { COINBASE_MATURITY, type Coin, stateOf, type TxNode } from '@satchel/tx-graph';
import type { OwnedOutput } from '@satchel/txout-index';
import { confirmationsAt } from '../coins.ts';
import type { WalletState } from '../state.ts';
import { withDescendants } from './family.ts';
import type { Held, HoldCause } from './held.ts';
import { coinUnavailable, type Input } from './input.ts';
import type { BuildOptions } from './options.ts';
import { Planning } from './planning.ts';
import { unspentCoin } from './unspent-coin.ts';

/** A draft also holds the coins that it would destroy as a replacement, since a payment from them would be lost. */
function reservationsOf(state: WalletState, superseded: readonly string[]): Map<Outpoint, string> {
  const { records, graph, view, history, index } = state;
  const reserved = [...records.reservations()].filter(([, draft]) => !superseded.includes(draft));
  const rivals = new Map<TxNode, string>();
  for (const [outpoint, draft] of history.pending.size > 0 ? reserved : []) {
    const { txid, vout } = parseOutpoint(outpoint);
    const parent = graph.node(txid);
    const spender = parent && view.spender(parent, vout);
    if (spender && history.pending.has(spender)) rivals.set(spender, draft);
  }
  const doomed = [...rivals].flatMap(([rival, draft]) =>
    [...withDescendants(state, rival)]
      .flatMap(({ txid }) => index.outputsOf(txid))
      .map(({ txid, vout }): [Outpoint, string] => [outpointOf(txid, vout), draft]),
  );
  return new Map([...doomed, ...reserved]);
}

/** Decides which of the wallet's coins one transaction may spend. */
export class Purse {
  readonly planning: Planning;
  /** The draft that reserves each outpoint. */
  readonly reservations: ReadonlyMap<Outpoint, string>;
  readonly #state: WalletState;
  readonly #options: BuildOptions;

  /** The drafts in `superseded` give their coins up to this transaction. */
  constructor(state: WalletState, options: BuildOptions, superseded: readonly string[] = []) {
    this.#state = state;
    this.#options = options;
    this.planning = new Planning(state, options);
    this.reservations = reservationsOf(state, superseded);
  }

  /** Fails if an outpoint is locked or reserved. */
  checkFree(outpoint: Outpoint): void {
    if (this.#state.records.locked.has(outpoint)) {
      throw coinUnavailable(outpoint, 'locked', 'is locked (unlockOutpoint frees it)');
    }
    const draft = this.reservations.get(outpoint);
    if (draft)
      throw coinUnavailable(outpoint, 'reserved', `is reserved by draft ${abbreviate(draft)} (cancelTx frees it)`);
  }

  /** A coin that the caller named. That overrides the options that steer selection, but nothing else. */
  take(outpoint: Outpoint): Input {
    const coin = unspentCoin(this.#state, outpoint);
    this.checkFree(outpoint);
    if (stateOf(coin, this.#state.chain.tip.height) === 'immature') {
      const first = groupDigits(coin.height! + COINBASE_MATURITY);
      throw coinUnavailable(outpoint, 'immature', `was mined too recently to be spent before block ${first}`);
    }
    const input = this.planning.inputFor(coin.output, coin.height);
    if (input) return input;
    const obstacle = this.planning.obstacle(coin.output.keychain);
    if (obstacle) throw coinUnavailable(outpoint, 'unsignable', `cannot be spent: ${obstacle}`);
    throw coinUnavailable(outpoint, 'timelocked', this.#timelockProblem(coin));
  }

  /** The coins that selection may choose from. The rest, except those in `skipped`, are counted in `held`. */
  candidates(skipped: ReadonlySet<OwnedOutput | undefined>, held: Held): Input[] {
    const { locked } = this.#state.records;
    const { reservations, planning } = this;
    const excluded = new Set(this.#options.exclude);
    // A lookup hashes the whole outpoint even in an empty map.
    const hasMarks = locked.size + reservations.size + excluded.size > 0;
    const obstacles = new Map<string, string | undefined>();
    const inputs: Input[] = [];
    for (const coin of this.#state.coins.list()) {
      const { output, height } = coin;
      if (skipped.has(output)) continue;
      const { txid, vout, amount, keychain } = output;
      const outpoint = hasMarks ? outpointOf(txid, vout) : '';
      const draft = reservations.get(outpoint);
      const cause = locked.has(outpoint) ? 'locked' : excluded.has(outpoint) ? 'excluded' : this.#causeAgainst(coin);
      const input = cause || draft ? undefined : planning.inputFor(output, height);
      if (input) inputs.push(input);
      else if (draft && cause !== 'locked') held.addReserved(draft, amount);
      else if (cause) held.add(cause, amount);
      else {
        if (!obstacles.has(keychain)) obstacles.set(keychain, planning.obstacle(keychain));
        const obstacle = obstacles.get(keychain);
        if (obstacle) held.addUnsignable(obstacle, amount);
        else held.add('timelocked', amount);
      }
    }
    return inputs;
  }

  #causeAgainst(coin: Coin<OwnedOutput>): HoldCause | undefined {
    const { keychains, allowUntrusted, minConfirmations = 0 } = this.#options;
    const tipHeight = this.#state.chain.tip.height;
    const state = stateOf(coin, tipHeight);
    if (keychains && !keychains.includes(coin.output.keychain)) return 'excluded';
    if (state === 'immature') return 'immature';
    if (confirmationsAt(coin.height, tipHeight) < minConfirmations) return 'unconfirmed';
    return state === 'untrustedPending' && !allowUntrusted ? 'untrusted' : undefined;
  }

  #timelockProblem({ output, height }: Coin<OwnedOutput>): string {
    const open = this.planning.cheapest(output, height);
    if (open) return `needs "${open.path!.text}", which the given version, lockTime or sequence does not meet`;
    return 'is timelocked for these keys (spendingPaths tells when each path opens)';
  }
}
