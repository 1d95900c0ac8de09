import {
  isTaprootHashType,
  SIGHASH_ALL,
  SIGHASH_DEFAULT,
  SIGHASH_SINGLE,
  secp256k1,
  type TaprootSighashOptions,
} from '@satchel/primitives';
import { demand } from './rules.ts';
import type { Spend, Tapscript } from './spend.ts';

/** BIP341: unlike ECDSA, a wrong signature fails the whole spend. */
export function demandSchnorrSignature(
  { sighashes, index, flags }: Spend,
  signature: Uint8Array,
  key: Uint8Array,
  options: TaprootSighashOptions,
): void {
  demand(signature.length === 64 || signature.length === 65, 'SCHNORR_SIG_SIZE');
  const hashType = signature[64] ?? SIGHASH_DEFAULT;
  const lacksOutput = (hashType & 3) === SIGHASH_SINGLE && index >= sighashes.tx.outputs.length;
  // The default must be left out, or anyone could append it to another's signature.
  demand(isTaprootHashType(hashType) && signature[64] !== SIGHASH_DEFAULT && !lacksOutput, 'SCHNORR_SIG_HASHTYPE');
  if (flags.has('SIGNED_MESSAGE')) demand(hashType <= SIGHASH_ALL, 'SCHNORR_SIG_HASHTYPE');
  const hash = sighashes.taproot(index, hashType, options);
  demand(secp256k1().verifySchnorr(signature.subarray(0, 64), hash, key), 'SCHNORR_SIG');
}

/** BIP342: false for an empty signature, true for a valid one, and a failure for anything else. */
export function isSignedInTapscript(
  spend: Spend,
  tapscript: Tapscript,
  signature: Uint8Array,
  key: Uint8Array,
  codeSeparator: number | undefined,
): boolean {
  const isSigned = signature.length > 0;
  if (isSigned) demand(tapscript.signaturesLeft-- > 0, 'TAPSCRIPT_VALIDATION_WEIGHT');
  demand(key.length > 0, 'TAPSCRIPT_EMPTY_PUBKEY');
  if (key.length !== 32)
    demand(!spend.flags.has('DISCOURAGE_UPGRADABLE_PUBKEYTYPE'), 'DISCOURAGE_UPGRADABLE_PUBKEYTYPE');
  else if (isSigned) demandSchnorrSignature(spend, signature, key, { ...tapscript, codeSeparator });
  return isSigned;
}
