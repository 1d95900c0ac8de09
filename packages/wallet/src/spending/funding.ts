import {
  adjustedWeight,
  type ChangePolicy,
  type Selection,
  type SelectionFailure,
  type SelectionResult,
  type Strategy,
  selectChecked,
} from '@satchel/coin-select';
import {
  dustLimit,
  groupDigits,
  type LockUnit,
  outpointOf,
  SatchelError,
  type TxOut,
  weightToVsize,
} from '@satchel/primitives';
import { outputSigopCost } from '@satchel/script';
import type { WalletState } from '../state.ts';
import { Backlog } from './backlog.ts';
import { Family, TRUC_VERSION, unconfirmedParent, withDescendants } from './family.ts';
import { Held } from './held.ts';
import { coinUnavailable, type Input, totalOf } from './input.ts';
import type { Job } from './job.ts';
import { lockUnitOf } from './locks.ts';
import { dustError } from './recipients.ts';
import { ownAmong } from './reservations.ts';
import { totalSigopCost } from './sigops.ts';

const DEFAULT_VERSION = 2;
const MAX_RELAYED_SIGOP_COST = 16_000;

export interface Funding extends Selection<Input> {
  readonly version: number;
}

/** A transaction has one lock time, in blocks or in seconds. The required coins decide, or else the larger sum. */
function lockUnitFor(required: readonly Input[], candidates: readonly Input[]): LockUnit {
  const fixed = required.map(lockUnitOf).find(Boolean);
  const sumIn = (unit: LockUnit): bigint => totalOf(candidates.filter((input) => lockUnitOf(input) === unit));
  return fixed ?? (sumIn('seconds') > sumIn('blocks') ? 'seconds' : 'blocks');
}

function inLockUnit({ purse }: Job, input: Input, unit: LockUnit): Input | undefined {
  if ((lockUnitOf(input) ?? unit) === unit) return input;
  return input.owned && purse.planning.inputWithoutLocks(input.owned, input.height);
}

/** The wallet's other coins that may go in. Those of what a replacement evicts vanish with it, so are not even held. */
function otherCoins(state: WalletState, { purse, required, adds, replacing }: Job, held: Held): Input[] {
  const doomed = [...(replacing?.evicted ?? [])].flatMap(({ txid }) => state.index.outputsOf(txid));
  const skipped = new Set([
    ...required.map(({ outpoint }) => outpoint),
    ...doomed.map(({ txid, vout }) => outpointOf(txid, vout)),
  ]);
  if (adds === 'ruled-out') {
    const own = ownAmong(state, skipped);
    const rest = state.coins.list().reduce((sum, { output }) => (own.has(output) ? sum : sum + output.amount), 0n);
    held.add('excluded', rest, 'only the named inputs may be spent');
  }
  return adds === 'all' || adds === 'as-needed' ? purse.candidates(skipped, held) : [];
}

/** The inputs that must go in and those that may, all of which can share one lock time. */
function gather(job: Job, free: Input[], held: Held): { required: readonly Input[]; candidates: Input[] } {
  const hasLockTime = ({ terms }: Input): boolean => terms.lockTime !== undefined;
  if (!job.required.some(hasLockTime) && !free.some(hasLockTime)) return { required: job.required, candidates: free };
  const unit = lockUnitFor(job.required, free);
  const required = job.required.map((input) => {
    const fitting = inLockUnit(job, input, unit);
    if (fitting) return fitting;
    const problem = `is locked in ${lockUnitOf(input)} and another input in ${unit}, so spend them apart`;
    throw coinUnavailable(input.outpoint, 'timelocked', problem);
  });
  const candidates: Input[] = [];
  for (const input of free) {
    const fitting = inLockUnit(job, input, unit);
    if (fitting) candidates.push(fitting);
    else held.add('timelocked', input.amount);
  }
  return { required, candidates };
}

/** The unconfirmed coins that fit into the family, which grows by their parents, the richest first. */
function admitUnconfirmed(state: WalletState, family: Family, coins: readonly Input[], held: Held): Input[] {
  const byParent = new Map<string, Input[]>();
  for (const coin of coins) {
    if (byParent.has(coin.txid)) byParent.get(coin.txid)!.push(coin);
    else byParent.set(coin.txid, [coin]);
  }
  const parents = [...byParent].map(([txid, own]) => ({ node: state.graph.node(txid)!, own, total: totalOf(own) }));
  return parents
    .sort((a, b) => Number(b.total - a.total))
    .flatMap(({ node, own, total }) => {
      if (family.admit(node) === undefined) return own;
      held.add('mempoolRules', total);
      return [];
    });
}

/** A drain leaves behind the coins that hold less than it would add for their ancestors. */
function worthDraining(state: WalletState, { options, required }: Job, family: Family, coins: Input[]): Input[] {
  if (!options.feeRate) return coins;
  const ancestry = new Backlog(state, required.concat(coins)).ancestryAt(options.feeRate);
  const worthOf = (some: readonly Input[]): bigint => {
    const shortfall = ancestry.shortfall(ancestry.lagging(required.concat(some)));
    return totalOf(some) - (shortfall > 0n ? shortfall : 0n);
  };
  // Children before parents, so that a bad branch does not take a good one with it.
  const branches = [...family.ancestors].map((node) => withDescendants(state, node)).sort((a, b) => a.size - b.size);
  return branches.reduce((kept, branch) => {
    const rest = kept.filter(({ txid }) => !branch.has(state.graph.node(txid)!));
    return worthOf(rest) > worthOf(kept) ? rest : kept;
  }, coins);
}

function tooLarge(weight: number, limit: number): SatchelError {
  const [size, most] = [weight, limit].map((value) => groupDigits(weightToVsize(value)));
  const message = `The transaction would have ${size} vB, and nodes relay at most ${most} here. Split the payment, or first merge small coins in batches with inputs and drainTo.`;
  return new SatchelError('TX_TOO_LARGE', message, { weight, limit });
}

export function checkSigopCost(inputs: readonly Input[], outputs: readonly TxOut[]): void {
  const cost = totalSigopCost(inputs, outputs);
  if (cost > MAX_RELAYED_SIGOP_COST) throw tooLarge(adjustedWeight(0, cost), adjustedWeight(0, MAX_RELAYED_SIGOP_COST));
}

function feeExceedsOutputs({ outputs }: Job, fee: bigint): SatchelError {
  const payers = [...outputs.entries()].filter(([, { paysFee }]) => paysFee);
  const count = BigInt(payers.length);
  const shares = payers.map(([at, { amount, script }], place) => {
    const left = amount - fee / count - (place === 0 ? fee % count : 0n);
    return { at, script, left: left > 0n ? left : 0n };
  });
  const { at, script, left } = shares.find((share) => share.left < dustLimit(share.script)) ?? shares[0]!;
  return dustError(at, left, script, ` after its share of the ${groupDigits(fee)} sat fee`);
}

function explain(job: Job, failure: SelectionFailure, offered: bigint, maxWeight: number, held: Held): SatchelError {
  const { reason, needed, available, fee, weight } = failure;
  if (reason === 'too-heavy') return tooLarge(weight, maxWeight);
  if (reason === 'fee-exceeds-outputs') return feeExceedsOutputs(job, fee);
  if (reason === 'no-match') {
    return new SatchelError('NO_SELECTION', 'The strategy found no coins that pay, though the default one would.');
  }
  held.add('uneconomical', offered - available);
  return held.insufficientFunds(needed, available, job.advice);
}

/** Chooses the coins for a job: confirmed ones if they can pay, since a payment falls with any unconfirmed parent. */
export function fund(state: WalletState, job: Job, change: ChangePolicy, random: () => number): Funding {
  const { options, replacing, adds } = job;
  const outputs = job.outputs.map((output) => ({ ...output, sigopCost: outputSigopCost(output.script) }));
  const { feeRate, fee, longTermFeeRate } = options;
  const strategy = options.strategy as Strategy<Input> | undefined;
  const held = new Held();
  const { required, candidates } = gather(job, otherCoins(state, job, held), held);

  const parents = required.map((input) => unconfirmedParent(state, input));
  const hasTrucParent = parents.some((parent) => parent?.tx?.version === TRUC_VERSION);
  const version = options.version ?? (hasTrucParent ? TRUC_VERSION : DEFAULT_VERSION);
  const family = new Family(state, version, replacing?.evicted ?? new Set(), job.purse.reservations);
  for (const [at, parent] of parents.entries()) {
    const { outpoint } = required[at]!;
    if (parent && replacing?.evicted.has(parent)) {
      throw coinUnavailable(outpoint, 'mempoolRules', 'would vanish with the transaction that is replaced');
    }
    const problem = parent && family.admit(parent);
    if (problem) throw coinUnavailable(outpoint, 'mempoolRules', problem);
  }

  const select = (
    sure: readonly Input[],
    free: readonly Input[],
    priced: readonly Input[],
    how = strategy,
  ): SelectionResult<Input> =>
    selectChecked({
      ...{ required: sure, candidates: free, outputs, change, feeRate, fee, longTermFeeRate, strategy: how, random },
      replaces: replacing?.floor,
      unconfirmed: feeRate && new Backlog(state, priced, replacing?.evicted).describe(feeRate),
      maxWeight: family.maxWeight,
    });
  const isCustom = typeof strategy === 'function';
  const confirmed = candidates.filter(({ height }) => height !== undefined);
  const pending = candidates.filter(({ height }) => height === undefined);
  if (adds === 'as-needed' && pending.length > 0 && !isCustom) {
    const result = select(required, confirmed, required);
    if (result.ok) return { ...result, version };
  }
  const admitted = admitUnconfirmed(state, family, pending, held);
  const offered = confirmed.concat(admitted);
  const drained = adds === 'all' && required.concat(confirmed, worthDraining(state, job, family, admitted));
  let result = drained ? select(drained, [], drained) : select(required, offered, required.concat(admitted));
  // That took each offered coin's transaction for an ancestor. One that is not can be trusted less to lift the others.
  for (let count = 0; result.ok && !drained && admitted.length > 0 && count < result.coins.length; ) {
    count = result.coins.length;
    result = select(result.coins, offered, result.coins, isCustom ? () => [] : strategy);
  }
  if (result.ok) return { ...result, version };
  throw explain(job, result, totalOf(required) + totalOf(offered), family.maxWeight, held);
}
