import { equalBytes, isSatchelError, MAX_MONEY, outpointOf, type Transaction, type TxOut } from '@satchel/primitives';
import { CONSENSUS_FLAGS, type ScriptFlag, verifyTransaction } from '@satchel/script';
import { answerOutput } from './challenge.ts';
import { inconclusive, malformed, mismatch } from './errors.ts';

/** BIP322's `to_sign`, signed. */
export interface Answer {
  readonly tx: Transaction;
  /** What the inputs after the first claim to spend. */
  readonly funds: readonly TxOut[];
}

const REQUIRED: readonly ScriptFlag[] = [
  'SIGNED_MESSAGE',
  'CONST_SCRIPTCODE',
  'LOW_S',
  'STRICTENC',
  'NULLFAIL',
  'MINIMALDATA',
  'CLEANSTACK',
  'MINIMALIF',
];

// BIP322 names the first two. The others, too, let a script pass without any key.
const UPGRADABLE: readonly ScriptFlag[] = [
  'DISCOURAGE_UPGRADABLE_NOPS',
  'DISCOURAGE_UPGRADABLE_WITNESS_PROGRAM',
  'DISCOURAGE_UPGRADABLE_TAPROOT_VERSION',
  'DISCOURAGE_UPGRADABLE_PUBKEYTYPE',
  'DISCOURAGE_OP_SUCCESS',
];

function checkScripts(tx: Transaction, spent: readonly TxOut[], upgradable: readonly ScriptFlag[]): void {
  try {
    verifyTransaction(tx, spent, { flags: [...CONSENSUS_FLAGS, ...REQUIRED, ...upgradable] });
  } catch (error) {
    if (isSatchelError(error, 'TRANSACTION_RULE_BROKEN'))
      throw malformed(`its transaction breaks the rule ${error.rule}`, error);
    if (!isSatchelError(error, 'SCRIPT_FAILED')) throw error;
    const { input, rule } = error;
    if (!upgradable.some((flag) => flag === rule)) throw mismatch(`input ${input} breaks the rule ${rule}`, error);
    // Invalid outranks inconclusive, and evaluation stopped early.
    checkScripts(tx, spent, []);
    throw inconclusive(`a script feature in input ${input}`, error);
  }
}

/** Throws unless the answer spends the challenge by BIP322's rules. */
export function checkAnswer(challenge: Transaction, { tx, funds }: Answer): void {
  const [output, ...others] = tx.outputs;
  if (others.length > 0 || output?.amount !== 0n || !equalBytes(output.script, answerOutput().script)) {
    throw malformed('its transaction must have one output, an empty OP_RETURN');
  }
  if (tx.inputs[0]?.outpoint !== outpointOf(challenge.txid, 0)) throw mismatch('it was made for others');
  if (funds.length !== tx.inputs.length - 1) throw malformed('only a proof of funds may have several inputs');
  if (funds.some(({ amount }) => amount < 0n) || funds.reduce((sum, { amount }) => sum + amount, 0n) > MAX_MONEY) {
    throw malformed('its funds are negative or over 21 million BTC');
  }
  checkScripts(tx, [challenge.outputs[0]!, ...funds], UPGRADABLE);
  if (tx.version !== 0 && tx.version !== 2) throw inconclusive(`transaction version ${tx.version}`);
}
