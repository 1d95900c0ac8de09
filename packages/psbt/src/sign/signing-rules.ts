import {
  type ErrorFields,
  isTaprootHashType,
  SatchelError,
  SIGHASH_ALL,
  SIGHASH_ANYONECANPAY,
  SIGHASH_DEFAULT,
  scriptTypeOf,
} from '@satchel/primitives';
import { isFinal } from '../fields.ts';
import type { Psbt } from '../psbt.ts';
import { finalScriptsChecker } from '../spend/final-scripts.ts';
import type { Spend } from '../spend/resolve.ts';
import { askedSighashType, type SignatureChecker } from '../spend/signature-checker.ts';
import type { Slot } from '../spend/slots.ts';

export interface SoftwareSignerOptions {
  /** Sighash types that a PSBT may ask for besides ALL and DEFAULT. Each lets others change what was signed. */
  readonly allowSighashTypes?: readonly number[] | undefined;
  /** Signs segwit v0 inputs even if other such inputs lack their previous transaction. Only for PSBTs that you trust. */
  readonly trustWitnessUtxo?: boolean | undefined;
}

export function refusal(input: number, reason: ErrorFields['SIGNING_REFUSED']['reason'], why: string): SatchelError {
  return new SatchelError('SIGNING_REFUSED', `Refusing to sign input ${input}: ${why}.`, { input, reason });
}

function nameOf(sighashType: number): string {
  const hex = `0x${sighashType.toString(16).padStart(2, '0')}`;
  if (!isTaprootHashType(sighashType)) return hex;
  const base = ['DEFAULT', 'ALL', 'NONE', 'SINGLE'][sighashType & 3];
  return `${hex} (${base}${sighashType & SIGHASH_ANYONECANPAY ? '|ANYONECANPAY' : ''})`;
}

/** The inputs that pass for segwit v0 and whose amount is only claimed. A final one that verifies has signed for it. */
function unprovenInputs(psbt: Psbt): number[] {
  const failureOf = finalScriptsChecker(psbt, psbt.inputs);
  return [...psbt.inputs.keys()].filter((index) => {
    const input = psbt.inputs[index]!;
    if (input.previousTx || !input.witnessUtxo) return false;
    if (['p2tr', 'p2a'].includes(scriptTypeOf(input.witnessUtxo.script))) return false;
    return !isFinal(input) || failureOf(index) !== undefined;
  });
}

/** Decides whether a signature may be given. A PSBT is written by someone else, who may want the signer's coins. */
export class SigningRules {
  readonly #psbt: Psbt;
  readonly #checker: SignatureChecker;
  readonly #options: SoftwareSignerOptions;
  #unproven: number[] | undefined;

  constructor(psbt: Psbt, checker: SignatureChecker, options: SoftwareSignerOptions) {
    this.#psbt = psbt;
    this.#checker = checker;
    this.#options = options;
  }

  /** The sighash type to sign a slot with. Throws if it must not be signed. */
  approve(index: number, spend: Spend, slot: Slot): number {
    const usual = slot.type === 'ecdsa' ? SIGHASH_ALL : SIGHASH_DEFAULT;
    const type = askedSighashType(this.#psbt.inputs[index]!, slot) ?? usual;
    if (type > SIGHASH_ALL && !this.#options.allowSighashTypes?.includes(type)) {
      const why = `it asks for sighash type ${nameOf(type)}, which is not in allowSighashTypes`;
      throw refusal(index, 'sighash-type', why);
    }
    // In a legacy input this would sign a constant, which spends every coin of the key.
    if (this.#checker.lacksPairedOutput(index, type)) {
      throw refusal(index, 'sighash-type', `it asks for SIGHASH_SINGLE, and there is no output ${index}`);
    }
    if (this.#checker.lacksSpentOutputs(slot, type)) {
      const why = `taproot signs all spent outputs, and that of input ${this.#checker.firstUnknownInput} is unknown`;
      throw refusal(index, 'unknown-utxo', why);
    }
    if (spend.type === 'segwit-v0' && !(type & SIGHASH_ANYONECANPAY)) this.#checkOtherAmounts(index);
    return type;
  }

  /**
   * A segwit v0 signature covers its own input's amount and no other. Two PSBTs that each understate a different input
   * show a small fee, yet their good signatures combine into one transaction with a large one (CVE-2020-14199).
   */
  #checkOtherAmounts(index: number): void {
    if (this.#options.trustWitnessUtxo) return;
    this.#unproven ??= unprovenInputs(this.#psbt);
    const other = this.#unproven.find((at) => at !== index);
    if (other === undefined) return;
    const why = `input ${other} lacks its previous transaction, so the fee may be higher than it seems`;
    throw refusal(index, 'unproven-amount', `${why}. Add previousTx, or set trustWitnessUtxo if you trust the PSBT`);
  }
}
