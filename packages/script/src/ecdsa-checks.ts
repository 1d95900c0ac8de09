import {
  ByteWriter,
  equalBytes,
  SIGHASH_ALL,
  SIGHASH_ANYONECANPAY,
  SIGHASH_SINGLE,
  secp256k1,
} from '@satchel/primitives';
import { hasKeyShape } from './bare-scripts.ts';
import { derToCompact, hasHighS, isStrictDer } from './der.ts';
import { instructionsOf, pushLiteral } from './instructions.ts';
import { demand } from './rules.ts';
import type { Spend } from './spend.ts';

/** A legacy signature signs the script with every push of the signatures under test taken out. */
function withoutSignatures(script: Uint8Array, signatures: readonly Uint8Array[]): Uint8Array {
  const pushes = signatures.map(pushLiteral);
  const kept = new ByteWriter(script.length);
  let keptFrom = 0;
  for (const { start, end } of instructionsOf(script)) {
    if (!pushes.some((push) => equalBytes(push, script.subarray(start, end)))) continue;
    kept.bytes(script.subarray(keptFrom, start));
    keptFrom = end;
  }
  return kept.bytes(script.subarray(keptFrom)).finish();
}

/** Checks the form of a signature and returns its r and s, if it has any. */
function readSignature({ flags }: Spend, signature: Uint8Array): Uint8Array | undefined {
  const hashType = signature.at(-1);
  if (hashType === undefined) return undefined;
  if (flags.has('DERSIG') || flags.has('LOW_S') || flags.has('STRICTENC')) demand(isStrictDer(signature), 'SIG_DER');
  const compact = derToCompact(signature.subarray(0, -1));
  if (compact && flags.has('LOW_S')) demand(!hasHighS(compact), 'SIG_HIGH_S');
  const base = hashType & ~SIGHASH_ANYONECANPAY;
  if (flags.has('STRICTENC')) demand(base >= SIGHASH_ALL && base <= SIGHASH_SINGLE, 'SIG_HASHTYPE');
  if (flags.has('SIGNED_MESSAGE')) demand(hashType === SIGHASH_ALL, 'SIG_HASHTYPE');
  return compact;
}

/**
 * Whether each signature is by one of the keys, in their order. OP_CHECKSIG is the case of one and one.
 * Pairs are tried from the last, and only while success is possible: an ill-formed key that is never reached is no fault.
 */
export function signaturesMatch(
  spend: Spend,
  dialect: 'legacy' | 'segwit',
  script: Uint8Array,
  signatures: readonly Uint8Array[],
  keys: readonly Uint8Array[],
): boolean {
  const { flags, sighashes, index, spent } = spend;
  const isLegacy = dialect === 'legacy';
  const signedScript = isLegacy ? withoutSignatures(script, signatures) : script;
  if (flags.has('CONST_SCRIPTCODE')) demand(signedScript.length === script.length, 'SIG_FINDANDDELETE');

  const hashes = new Map<number, Uint8Array>();
  const isSignedBy = (signature: Uint8Array, key: Uint8Array): boolean => {
    const compact = readSignature(spend, signature);
    if (flags.has('STRICTENC')) demand(hasKeyShape(key) && key[0]! < 6, 'PUBKEYTYPE');
    if (!isLegacy && flags.has('WITNESS_PUBKEYTYPE'))
      demand(hasKeyShape(key) && key.length === 33, 'WITNESS_PUBKEYTYPE');
    if (!compact || !hasKeyShape(key)) return false;
    const hashType = signature.at(-1)!;
    const hash =
      hashes.get(hashType) ??
      (isLegacy
        ? sighashes.legacy(index, signedScript, hashType)
        : sighashes.segwitV0(index, signedScript, spent.amount, hashType));
    hashes.set(hashType, hash);
    return secp256k1().verifyEcdsa(compact, hash, key);
  };

  let unmatched = signatures.length;
  for (let keysLeft = keys.length; unmatched > 0 && unmatched <= keysLeft; keysLeft--) {
    if (isSignedBy(signatures[unmatched - 1]!, keys[keysLeft - 1]!)) unmatched--;
  }
  if (unmatched > 0 && flags.has('NULLFAIL'))
    demand(
      signatures.every(({ length }) => length === 0),
      'NULLFAIL',
    );
  return unmatched === 0;
}
