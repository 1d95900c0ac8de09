import { MIN_INPUT_WEIGHT } from '@satchel/coin-select';
import { Descriptor } from '@satchel/descriptor';
import {
  checkInteger,
  checkOptions,
  checkOutpoint,
  checkTransaction,
  checkTxOut,
  MAX_BLOCK_SIZE,
  parseOutpoint,
  scriptTypeOf,
  witnessProgramOf,
} from '@satchel/primitives';
import { isSameOutput } from '@satchel/psbt';
import type { WalletState } from '../state.ts';
import { conflictingOptions } from './check-options.ts';
import { coinUnavailable, type Input, type Terms, termsOfPlan } from './input.ts';
import type { ForeignInput } from './options.ts';

function refused(outpoint: string, problem: string): Error {
  return conflictingOptions('foreignInputs', `Foreign input ${outpoint} ${problem}.`);
}

function termsFor({ outpoint, weight, descriptor }: ForeignInput, script: Uint8Array): Terms {
  const type = scriptTypeOf(script);
  if (type === 'p2a') return { weight: MIN_INPUT_WEIGHT, segwit: false };
  if (weight !== undefined) {
    checkInteger("A foreign input's weight, which covers the whole input,", weight, MIN_INPUT_WEIGHT, MAX_BLOCK_SIZE);
    // P2SH may or may not wrap a witness, so this counts both the marker and an empty witness.
    return type === 'p2sh' ? { weight: weight + 1, segwit: true } : { weight, segwit: !!witnessProgramOf(script) };
  }
  if (descriptor === undefined) throw refused(outpoint, 'needs a weight or a descriptor');
  const plan = Descriptor.from(descriptor).planner().planFor(undefined, script);
  if (!plan) throw refused(outpoint, 'has no path by keys alone, so give its weight');
  return termsOfPlan(plan);
}

/** `signedBefore` stands in for a missing weight and descriptor. */
export function foreignInput(state: WalletState, given: ForeignInput, signedBefore?: Terms): Input {
  const { descriptor, index, weight } = checkOptions('A foreign input', given, [
    'outpoint',
    'previousTx',
    'spentOutput',
    'weight',
    'descriptor',
    'index',
  ]);
  const outpoint = checkOutpoint(given.outpoint);
  const { txid, vout } = parseOutpoint(outpoint);
  const node = state.graph.node(txid);
  const previousTx = given.previousTx === undefined ? node?.tx : checkTransaction('previousTx', given.previousTx);
  if (previousTx && (previousTx.txid !== txid || vout >= previousTx.outputs.length)) {
    throw refused(outpoint, 'is not an output of its previousTx');
  }
  const claimed = given.spentOutput === undefined ? undefined : checkTxOut(given.spentOutput);
  const spentOutput = previousTx?.outputs[vout] ?? claimed ?? node?.output(vout);
  if (!spentOutput) throw coinUnavailable(outpoint, 'unknown', 'is unknown, so give its previousTx in foreignInputs');
  if (claimed && !isSameOutput(claimed, spentOutput))
    throw refused(outpoint, 'has a spentOutput that its transaction refutes');
  // Our signers would sign it, so a payjoin partner could have us pay with a coin that we took for theirs.
  if (state.index.ownerOf(spentOutput.script)) throw refused(outpoint, "is the wallet's own, so name it in inputs");

  const isDescribed = weight !== undefined || descriptor !== undefined;
  const terms = (!isDescribed && signedBefore) || termsFor(given, spentOutput.script);
  const foreign = { previousTx, spentOutput, descriptor, index };
  return { outpoint, txid, amount: spentOutput.amount, weight: terms.weight, segwit: terms.segwit, terms, foreign };
}
