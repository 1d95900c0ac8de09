import type { Replacement } from '@satchel/coin-select';
import {
  abbreviate,
  checkFeeRate,
  checkHash,
  checkOutpoint,
  type ErrorFields,
  equalBytes,
  FeeRate,
  SatchelError,
  Sequence,
  type TxIn,
  type TxOut,
} from '@satchel/primitives';
import type { TxNode } from '@satchel/tx-graph';
import type { OwnedOutput } from '@satchel/txout-index';
import type { WalletState } from '../state.ts';
import { draftTxidOf } from '../sync/close-drafts.ts';
import { defaultChangeKeychain, type OwnScript } from './change.ts';
import { checkBuildOptions, conflictingOptions } from './check-options.ts';
import { findSent, txConfirmed, txNotFound } from './drafts.ts';
import { knownFee, vsizeOf, withDescendants } from './family.ts';
import { foreignInput } from './foreign-inputs.ts';
import { coinUnavailable, type Input, termsOfSigned } from './input.ts';
import type { Job, Replacing } from './job.ts';
import { fitsOptions } from './locks.ts';
import type { BumpOptions, RecallOptions } from './options.ts';
import { namedInputs } from './payment.ts';
import { Purse } from './purse.ts';
import { outputsFor, payableScript } from './recipients.ts';
import { unspentCoin } from './unspent-coin.ts';

const DEFAULT_INCREMENTAL_SAT_PER_VBYTE = 0.1;

/** `problem` completes "Transaction … ". */
export function cannotBump(fields: ErrorFields['CANNOT_BUMP'], problem: string): SatchelError {
  return new SatchelError('CANNOT_BUMP', `Transaction ${abbreviate(fields.txid)} ${problem}.`, fields);
}

/** A pending or dropped transaction, by its txid or that of its draft. */
export function unconfirmedTx(state: WalletState, given: string): TxNode {
  const node = findSent(state, given);
  if (!node && !state.records.drafts.get(given)) throw txNotFound(given);
  if (!node)
    throw cannotBump({ txid: given, reason: 'draft' }, 'is a draft that was not broadcast: cancel it and build anew');
  const { txid } = node;
  const { status, replacedBy } = state.view.standing(node);
  if (status === 'confirmed') throw txConfirmed(txid);
  if (replacedBy)
    throw cannotBump({ txid, reason: 'replaced', replacedBy }, `was replaced by ${abbreviate(replacedBy)}`);
  return node;
}

/** The least rate that nodes, which count in whole sat/kvB, take to be higher. */
export function rateAbove(fee: bigint, vsize: number): FeeRate {
  return FeeRate.fromFee((fee * 1000n) / BigInt(vsize) + 1n, 1000);
}

function floorFor(state: WalletState, original: TxNode, evicted: Set<TxNode>, options: RecallOptions): Replacement {
  const { incrementalFeeRate = FeeRate.satPerVbyte(DEFAULT_INCREMENTAL_SAT_PER_VBYTE) } = options;
  const minFeeRate = rateAbove(knownFee(state, original), vsizeOf(state, [original]));
  // With an absolute fee the caller can outbid a descendant that we cannot price.
  const feeOf = (node: TxNode): bigint =>
    options.fee === undefined ? knownFee(state, node) : (state.graph.feeOf(node.tx!).fee ?? 0n);
  return { fee: [...evicted].reduce((sum, node) => sum + feeOf(node), 0n), incrementalFeeRate, minFeeRate };
}

/** A dropped original is outbid too, since other nodes may still hold it. */
function replacingOf(state: WalletState, original: TxNode, options: RecallOptions): Replacing {
  const evicted = withDescendants(state, original);
  const reservations = state.records.reservations();
  // While the original is pending, a draft that holds its inputs can only be another replacement.
  const rivals = state.history.pending.has(original) ? original.tx!.inputs : [];
  const superseded = [...new Set(rivals.flatMap(({ outpoint }) => reservations.get(outpoint) ?? []))];
  return { evicted, floor: floorFor(state, original, evicted, options), superseded };
}

/** Unless the caller names other assets, an input is spent by the same path as before. */
function ownInputAgain(state: WalletState, purse: Purse, original: TxNode, spent: TxIn, options: BumpOptions): Input {
  const { outpoint, txid, vout, sequence } = spent;
  const output = state.index.outputAt(txid, vout)!;
  const height = state.view.position(state.graph.node(txid)!)?.height;
  const planned = purse.planning.inputFor(output, height);
  const signed = termsOfSigned(spent, output.script);
  const { hasLocks } = state.index.descriptorOf(output.keychain);
  const { version, lockTime } = original.tx!;
  const again = purse.planning.inputWith(output, height, {
    ...(planned && planned.weight > signed.weight ? planned.terms : signed),
    sequence: version > 1 && Sequence.relativeLock(sequence) ? sequence : undefined,
    lockTime: hasLocks && lockTime > 0 ? lockTime : undefined,
  });
  const input = options.assets || !fitsOptions(again, options) ? planned : again;
  if (input) return input;
  throw coinUnavailable(outpoint, 'unsignable', 'has no open path for the given assets and options');
}

/** A bump keeps all of the original's, so that no two versions of a payment can both confirm. */
function inputsAgain(
  state: WalletState,
  purse: Purse,
  original: TxNode,
  inputs: readonly TxIn[],
  options: BumpOptions,
): Input[] {
  const spent = new Set(inputs.map(({ outpoint }) => outpoint));
  const described = new Map(
    Array.from(options.foreignInputs ?? [], (given) => [checkOutpoint(given?.outpoint), given]),
  );
  const kept = inputs.map((input) => {
    const { outpoint, txid, vout } = input;
    const isOwn = state.index.outputAt(txid, vout);
    // The inputs of a dropped original were free for others to take.
    if (!state.history.pending.has(original)) {
      if (isOwn) unspentCoin(state, outpoint);
      purse.checkFree(outpoint);
    }
    if (isOwn) return ownInputAgain(state, purse, original, input, options);
    return foreignInput(state, described.get(outpoint) ?? { outpoint }, input);
  });
  const added = namedInputs(state, purse, {
    inputs: options.inputs?.filter((outpoint) => !spent.has(outpoint)),
    foreignInputs: [...described].flatMap(([outpoint, given]) => (spent.has(outpoint) ? [] : given)),
  });
  return [...kept, ...added];
}

/** By the draft's record if there is one. A payment to one of our receiving addresses is not change. */
function changeOf(state: WalletState, { txid, tx }: TxNode): OwnedOutput | undefined {
  const own = state.index.outputsOf(txid);
  if (own.length === 1 && tx!.outputs.length === 1) return own[0];
  const draft = state.records.drafts.get(draftTxidOf(tx!));
  const fitting = draft
    ? own.filter(({ keychain, index }) => keychain === draft.change?.keychain && index === draft.change.index)
    : own.filter(({ keychain }) => keychain === defaultChangeKeychain(state));
  return [...fitting].sort((a, b) => b.index - a.index || Number(b.amount - a.amount))[0];
}

function scriptOf({ keychain, index, script }: OwnedOutput): OwnScript {
  return { keychain, index, script: script.slice() };
}

function checkReplacementOptions(state: WalletState, given: BumpOptions, own: (keyof BumpOptions)[]): BumpOptions {
  const options = checkBuildOptions(state, given, [...own, 'fee', 'incrementalFeeRate']);
  if (options.incrementalFeeRate !== undefined) checkFeeRate('incrementalFeeRate', options.incrementalFeeRate);
  return options;
}

/** A job that spends these inputs of the original again and pays all to its change. */
function replacementJob(state: WalletState, original: TxNode, inputs: readonly TxIn[], given: BumpOptions): Job {
  const { txid, spends } = original;
  const tx = original.tx!;
  const spendsOurs = spends.some(({ parent, vout }) => state.index.outputAt(parent.txid, vout));
  if (!spendsOurs && !state.records.drafts.get(draftTxidOf(tx))) {
    throw cannotBump({ txid, reason: 'not-ours' }, "spends none of the wallet's coins; cpfp can speed it up");
  }
  const options = {
    ...given,
    version: given.version ?? (Math.min(Math.max(tx.version, 1), 3) as 1 | 2 | 3),
    // BIP125 allows no new unconfirmed input.
    minConfirmations: given.minConfirmations ?? 1,
    // The fewest inputs, and the same ones on each try, so that the least fee named by an error holds for the next.
    strategy: 'largest-first' as const,
  };
  const replacing = replacingOf(state, original, options);
  const purse = new Purse(state, options, replacing.superseded);
  // With takeFeeFrom the change output stays as it is, and the next bump must still know it for change.
  const keepsChange = given.changeKeychain === undefined || given.takeFeeFrom !== undefined;
  const change = keepsChange ? changeOf(state, original) : undefined;
  return {
    options,
    purse,
    required: inputsAgain(state, purse, original, inputs, options),
    adds: options.onlyInputs ? 'ruled-out' : 'as-needed',
    outputs: [],
    change: change && scriptOf(change),
    replacing,
  };
}

function withFeeFrom(job: Job, outputs: readonly TxOut[], script: Uint8Array): Job {
  const payer = outputs.find((output) => equalBytes(output.script, script));
  if (!payer) throw conflictingOptions('takeFeeFrom', 'takeFeeFrom is not a recipient of the transaction.');
  const others = outputs.filter((output) => output !== payer);
  const isChange = job.change && equalBytes(job.change.script, script);
  const advice = 'The output named in takeFeeFrom is too small to pay this fee.';
  return { ...job, adds: 'none', outputs: others, drainTo: isChange ? undefined : script, advice };
}

export function bumpJob(state: WalletState, givenTxid: string, given: BumpOptions): () => Job {
  const txid = checkHash('txid', givenTxid);
  const options = checkReplacementOptions(state, given, [
    'recipients',
    'takeFeeFrom',
    'inputs',
    'foreignInputs',
    'onlyInputs',
  ]);
  const { recipients, takeFeeFrom } = options;
  const changed = recipients === undefined ? undefined : outputsFor(recipients, state.network);
  const payer = takeFeeFrom === undefined ? undefined : payableScript('takeFeeFrom', takeFeeFrom, state.network);
  if (changed?.length === 0) throw conflictingOptions('recipients', 'recipients is empty; recallTx pays nobody.');
  return () => {
    const original = unconfirmedTx(state, txid);
    const { inputs, outputs } = original.tx!;
    const job = replacementJob(state, original, inputs, options);
    if (payer && (changed || job.required.length > inputs.length)) {
      throw conflictingOptions('takeFeeFrom', 'takeFeeFrom goes with neither new recipients nor new inputs.');
    }
    if (payer) return withFeeFrom(job, outputs, payer);
    if (changed) return { ...job, outputs: changed };
    const changeVout = changeOf(state, original)?.vout;
    const advice = 'A recipient gets less only on request: name it in takeFeeFrom.';
    return { ...job, outputs: outputs.filter((_, vout) => vout !== changeVout), advice };
  };
}

export function recallJob(state: WalletState, givenTxid: string, given: RecallOptions): () => Job {
  const txid = checkHash('txid', givenTxid);
  const options = checkReplacementOptions(state, given, []);
  return () => {
    const original = unconfirmedTx(state, txid);
    // Other people's inputs would need their signatures, and their money is not ours to take.
    const own = original.tx!.inputs.filter((input) => state.index.outputAt(input.txid, input.vout));
    const job = replacementJob(state, original, own, options);
    if (own.length > 0) return job;
    throw cannotBump({ txid, reason: 'not-ours' }, "spends none of the wallet's coins");
  };
}
