import { checkOptions, SIGHASH_ANYONECANPAY, scriptTypeOf } from '@satchel/primitives';
import type { KeySource } from '../fields.ts';
import { checkPsbt, type Psbt } from '../psbt.ts';
import { sighashTypeOf } from '../spend/signature-checker.ts';
import { Assessor, type JudgedSlot, type WitnessOptions } from './assessor.ts';

/** A key that an input's script names. Its fingerprint and path are as the PSBT claims them. */
export interface KeyStatus extends Partial<KeySource> {
  readonly publicKey: Uint8Array;
  /** The taproot leaf. A key that is in several leaves is listed for each. */
  readonly leafHash?: Uint8Array | undefined;
  readonly signature: 'valid' | 'invalid' | 'none';
  readonly sighashType?: number | undefined;
}

export interface InputStatus {
  /** `'ready'` can be finalized. Like `'final'`, it means that the scripts were run and passed. */
  readonly state: 'final' | 'ready' | 'incomplete';
  /** What an incomplete input needs, in words. */
  readonly missing?: string | undefined;
  /** True with the previous transaction, or if all inputs are taproot, whose signatures cover every amount. */
  readonly amountProven: boolean;
  /** Empty once an input is final. */
  readonly keys: readonly KeyStatus[];
}

function keyStatusOf(slot: JudgedSlot): KeyStatus {
  const { publicKey, source, leafHash, signature, isValid } = slot;
  return {
    publicKey,
    ...(source && { fingerprint: source.fingerprint, path: source.path }),
    ...(leafHash && { leafHash }),
    signature: isValid ? 'valid' : signature ? 'invalid' : 'none',
    ...(signature && { sighashType: sighashTypeOf(slot) }),
  };
}

/** For each input: who has signed, checked by verifying, and what is still missing. It needs no wallet. */
export function signingStatus(psbt: Psbt, options: WitnessOptions = {}): InputStatus[] {
  checkOptions('options', options, ['preimages', 'allowMalleable']);
  const assessor = new Assessor(checkPsbt('psbt', psbt), options);
  const isAllTaproot = psbt.inputs.every(
    ({ spentOutput, sighashType = 0 }) =>
      spentOutput && scriptTypeOf(spentOutput.script) === 'p2tr' && !(sighashType & SIGHASH_ANYONECANPAY),
  );
  return assessor.outcomes().map(({ scripts, missing }, index): InputStatus => {
    const input = psbt.inputs[index]!;
    const amountProven = input.previousTx !== undefined || isAllTaproot;
    if (scripts === input) return { state: 'final', amountProven, keys: [] };
    const keys = assessor.judgedSlots(index).map(keyStatusOf);
    return scripts ? { state: 'ready', amountProven, keys } : { state: 'incomplete', missing, amountProven, keys };
  });
}
