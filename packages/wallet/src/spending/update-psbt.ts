import { isSatchelError, parseOutpoint, SatchelError, type Transaction, witnessProgramOf } from '@satchel/primitives';
import {
  checkPsbt,
  type DescribedInput,
  extractTransaction,
  findDescriptorIndex,
  type Psbt,
  type PsbtInput,
  type PsbtOutput,
  updateFromDescriptors,
  type WitnessOptions,
} from '@satchel/psbt';
import type { WalletState } from '../state.ts';
import { describeOwn } from './assemble.ts';
import { isSameOutput } from './foreign-inputs.ts';

export interface Owner {
  readonly keychain: string;
  readonly index: number;
}

/** Beyond the watched scripts the PSBT's key paths serve as hints; the script is derived and compared. */
export function ownerOfPart({ index }: WalletState, part: PsbtInput | PsbtOutput): Owner | undefined {
  const script = 'outpoint' in part ? part.spentOutput?.script : part.script;
  const watched = script && index.ownerOf(script);
  if (watched) return watched;
  for (const keychain of index.keychains) {
    const found = findDescriptorIndex(index.descriptorOf(keychain), part);
    if (found !== undefined) return { keychain, index: found };
  }
  return undefined;
}

/** A signature over a false amount verifies against the PSBT, but not on the chain. */
function checkSpentOutputs({ graph }: WalletState, psbt: Psbt): void {
  for (const [input, { outpoint, spentOutput }] of checkPsbt('psbt', psbt).inputs.entries()) {
    const { txid, vout } = parseOutpoint(outpoint);
    const outputs = graph.node(txid)?.tx?.outputs;
    if (!outputs || (outputs[vout] && isSameOutput(outputs[vout], spentOutput ?? outputs[vout]))) continue;
    const message = `Input ${input} of the PSBT gives an amount or script that coin ${outpoint} does not have.`;
    throw new SatchelError('PSBT_MISMATCH', message, { input });
  }
}

function describeInput(state: WalletState, input: PsbtInput): DescribedInput {
  const { txid, vout } = parseOutpoint(input.outpoint);
  const node = state.graph.node(txid);
  const previousTx = input.previousTx ?? node?.tx;
  const spentOutput = input.spentOutput ?? node?.output(vout);
  const owner = ownerOfPart(state, { ...input, spentOutput });
  const isNativeSegwit = spentOutput !== undefined && witnessProgramOf(spentOutput.script) !== undefined;
  const isWrapped = owner !== undefined && state.index.descriptorOf(owner.keychain).type.startsWith('sh-');
  // A legacy input is described only along with its previous transaction.
  if (!previousTx && !isNativeSegwit && !isWrapped) return {};
  return { ...(owner && describeOwn(state, owner)), previousTx, spentOutput };
}

export function updatePsbt(state: WalletState, psbt: Psbt): Psbt {
  checkSpentOutputs(state, psbt);
  return updateFromDescriptors(psbt, {
    inputs: psbt.inputs.map((input) => describeInput(state, input)),
    outputs: psbt.outputs.map((output) => {
      const owner = ownerOfPart(state, output);
      return owner && describeOwn(state, owner);
    }),
  });
}

export function finalize(state: WalletState, psbt: Psbt, options: WitnessOptions): Transaction {
  checkSpentOutputs(state, psbt);
  try {
    return extractTransaction(psbt, options);
  } catch (error) {
    // Some devices return only their signatures. Filling the rest in derives keys, so it is the second try.
    if (!isSatchelError(error, 'PSBT_INCOMPLETE')) throw error;
    return extractTransaction(updatePsbt(state, psbt), options);
  }
}
