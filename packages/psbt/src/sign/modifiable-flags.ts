import { SIGHASH_ANYONECANPAY, SIGHASH_NONE, SIGHASH_SINGLE } from '@satchel/primitives';
import { HAS_SIGHASH_SINGLE, INPUTS_MODIFIABLE, OUTPUTS_MODIFIABLE } from '../codec/schemas.ts';

/** BIP370: a signer marks what its signatures cover as no longer modifiable. */
export function flagsAfterSigning(before: number | undefined, sighashTypes: Iterable<number>): number | undefined {
  let flags = before ?? 0;
  for (const type of sighashTypes) {
    if (!(type & SIGHASH_ANYONECANPAY)) flags &= ~INPUTS_MODIFIABLE;
    if ((type & 3) !== SIGHASH_NONE) flags &= ~OUTPUTS_MODIFIABLE;
    if ((type & 3) === SIGHASH_SINGLE) flags |= HAS_SIGHASH_SINGLE;
  }
  return before === undefined && flags === 0 ? undefined : flags;
}
