import type { KeyPair } from '@satchel/descriptor';
import { equalBytes } from '@satchel/primitives';
import { feeOf } from '../fee.ts';
import { isFinal, type PsbtInput } from '../fields.ts';
import type { Psbt } from '../psbt.ts';
import { resolveSpend, type Spend } from '../spend/resolve.ts';
import { SignatureChecker, sighashTypeOf } from '../spend/signature-checker.ts';
import { type Slot, signatureFields, slotsOf } from '../spend/slots.ts';
import { inputFields } from '../updater.ts';
import { checkFresh, type FreshSignature, isWorthBatching } from './check-fresh.ts';
import { type KeyFinder, type KeyStore, musigUnsupported } from './key-store.ts';
import { ecdsaSignature, schnorrSignature, tweakedSecret } from './signatures.ts';
import { SigningRules, type SoftwareSignerOptions } from './signing-rules.ts';

/** A signer whose descriptor has no `*` knows its scripts, so for it the spent output is enough. */
function withOwnScripts(psbt: Psbt, keys: KeyStore): Psbt {
  const inputs = psbt.inputs.map((input) => {
    const isBare = !isFinal(input) && !input.witnessScript && !input.tapInternalKey && !input.tapLeafScripts.length;
    const own = isBare && input.spentOutput ? keys.expansionOf(input.spentOutput.script) : undefined;
    const isNeeded = own?.witnessScript || own?.internalKey || (own?.redeemScript && !input.redeemScript);
    if (!isNeeded) return undefined;
    const isDescribed = own.keys.length === 1 || input.derivations.length + input.tapDerivations.length > 0;
    return { ...inputFields(own), ...(isDescribed && { derivations: undefined, tapDerivations: undefined }) };
  });
  return inputs.some(Boolean) ? psbt.update({ inputs }) : psbt;
}

function signatureBy(pair: KeyPair, spend: Spend, slot: Slot, hash: Uint8Array, sighashType: number): Uint8Array {
  if (spend.type !== 'taproot') return ecdsaSignature(hash, pair.secretKey, sighashType);
  if (slot.type === 'tap-leaf' || equalBytes(slot.publicKey, spend.outputKey)) {
    return schnorrSignature(hash, pair.secretKey, sighashType);
  }
  const secret = tweakedSecret(pair.secretKey, pair.publicKey, spend.merkleRoot);
  try {
    return schnorrSignature(hash, secret, sighashType);
  } finally {
    secret.fill(0);
  }
}

function isMusigParticipant(input: PsbtInput, find: KeyFinder): boolean {
  const participants = input.musigParticipants.flatMap(({ participantKeys }) => participantKeys);
  return participants.some((key) => {
    const source = input.tapDerivations.find(({ publicKey }) => equalBytes(publicKey, key.subarray(1)));
    return find(key, source)?.secretKey.fill(0) !== undefined;
  });
}

/** Adds every signature that the keys can give, or throws and gives none. */
export function signPsbt(given: Psbt, keys: KeyStore, options: SoftwareSignerOptions): Psbt {
  feeOf(given.inputs, given.outputs);
  const psbt = withOwnScripts(given, keys);
  const checker = new SignatureChecker(psbt.unsignedTx, psbt.inputs);
  const rules = new SigningRules(psbt, checker, options);
  const fresh: FreshSignature[] = [];
  const spends = psbt.inputs.map((input, index) => (isFinal(input) ? undefined : resolveSpend(input, index)));
  const slots = spends.map((spend, index) => (spend ? slotsOf(psbt.inputs[index]!, spend, keys.fixedKeys) : []));
  const sources = slots.flat().flatMap(({ source }) => source ?? []);
  if (isWorthBatching(sources.length)) keys.deriveAhead(sources);

  const signSlot = (index: number, spend: Spend, slot: Slot, pair: KeyPair): Slot[] => {
    if (checker.isValid(index, spend, slot)) return [];
    const sighashType = rules.approve(index, spend, slot);
    const hash = checker.hashFor(index, spend, slot, sighashType);
    const signed = { ...slot, signature: signatureBy(pair, spend, slot, hash, sighashType) };
    fresh.push({ index, spend, slot: signed, hash });
    return [signed];
  };

  const signInput = (input: PsbtInput, index: number, spend: Spend): Slot[] => {
    const find = keys.finderFor(input);
    let hasKey = false;
    const signed = slots[index]!.flatMap((slot) => {
      const pair = find(slot.publicKey, slot.source);
      if (!pair) return [];
      hasKey = true;
      try {
        return signSlot(index, spend, slot, pair);
      } finally {
        pair.secretKey.fill(0);
      }
    });
    if (!hasKey && isMusigParticipant(input, find)) throw musigUnsupported();
    return signed;
  };

  const signed = spends.map((spend, index) => (spend ? signInput(psbt.inputs[index]!, index, spend) : []));
  checkFresh(fresh);
  const sighashTypes = signed.flat().map((slot) => sighashTypeOf(slot)!);
  return sighashTypes.length > 0 ? psbt.withSignatures({ inputs: signed.map(signatureFields) }, sighashTypes) : given;
}
