import {
  checkArray,
  checkInteger,
  checkOptions,
  checkTransaction,
  checkTxOut,
  invalidArgument,
  SighashCache,
  type Transaction,
  type TxOut,
} from '@satchel/primitives';
import { checkSpend } from './check-spend.ts';
import { type FlagSet, flagSetOf, type ScriptFlag } from './flags.ts';
import { checkRelayLimits } from './relay-limits.ts';
import { checkingInput } from './rules.ts';
import type { Spend } from './spend.ts';
import { checkSigops, checkStructure } from './transaction-rules.ts';

export interface VerifyOptions {
  /** The rules to apply: by default `'standard'`, those by which nodes relay. */
  readonly flags?: 'standard' | 'consensus' | readonly ScriptFlag[] | undefined;
}

function flagsOf(options: VerifyOptions): FlagSet {
  const { flags = 'standard' } = checkOptions('options', options, ['flags']);
  return flagSetOf(flags);
}

function knownOutput(spentOutputs: readonly (TxOut | undefined)[], index: number): TxOut {
  const spent = spentOutputs[index];
  if (!spent) throw invalidArgument(`The output spent by input ${index}`, 'given', spent);
  return spent;
}

/** Verifies inputs one at a time, hashing what they share only once. */
export function inputVerifier(
  tx: Transaction,
  spentOutputs: readonly (TxOut | undefined)[],
  options: VerifyOptions = {},
): (index: number) => void {
  const { inputs } = checkTransaction('tx', tx);
  const flags = flagsOf(options);
  if (checkArray('spentOutputs', spentOutputs).length !== inputs.length) {
    throw invalidArgument('The length of spentOutputs', `${inputs.length}, one for each input`, spentOutputs.length);
  }
  const outputs = spentOutputs.map((output) => (output === undefined ? undefined : checkTxOut(output)));
  const sighashes = new SighashCache(tx, outputs);
  return (index) => {
    const input = inputs[checkInteger('The input index', index, 0, inputs.length - 1)]!;
    const spend: Spend = { sighashes, index, input, spent: knownOutput(outputs, index), flags };
    checkingInput(index, () => {
      if (flags.has('RELAY_LIMITS')) checkRelayLimits(spend);
      checkSpend(spend);
    });
  };
}

/**
 * Throws `SCRIPT_FAILED` unless one input satisfies the output that it spends. `spentOutputs` are in input order;
 * those of other inputs may be `undefined`, unless a taproot signature covers them.
 */
export function verifyInput(
  tx: Transaction,
  index: number,
  spentOutputs: readonly (TxOut | undefined)[],
  options: VerifyOptions = {},
): void {
  inputVerifier(tx, spentOutputs, options)(index);
}

/**
 * Throws unless the transaction is well formed and every input satisfies the output that it spends.
 * `spentOutputs` are in input order, and empty for a coinbase.
 *
 * @example
 * verifyTransaction(tx, [{ amount: 50_000n, script }]);
 */
export function verifyTransaction(tx: Transaction, spentOutputs: readonly TxOut[], options: VerifyOptions = {}): void {
  checkStructure(checkTransaction('tx', tx));
  const flags = flagsOf(options);
  if (tx.isCoinbase && checkArray('spentOutputs', spentOutputs).length === 0) return;
  const verify = inputVerifier(tx, spentOutputs, options);
  checkSigops(
    tx,
    tx.inputs.map((_, index) => knownOutput(spentOutputs, index)),
    flags,
  );
  for (const index of tx.inputs.keys()) verify(index);
}
