import { ByteWriter, compareBytes, hash160, p2pkhScript } from '@satchel/primitives';
import { OP, pushNumber } from '@satchel/script';
import type { Atom, InnerScript } from './template.ts';

// With the sighash byte. An ECDSA signature is counted with a high R, which a hardware signer may give.
export const ECDSA_SIGNATURE_SIZE = 72;
export const SCHNORR_SIGNATURE_SIZE = 64;

export function pkScript(key: number, signatureSize: number): InnerScript {
  const atom: Atom = { type: 'key', key };
  return {
    keys: [key],
    print: (printKey) => `pk(${printKey(key)})`,
    encode: (bytesOf) => Uint8Array.of(bytesOf(key).length, ...bytesOf(key), OP.CHECKSIG),
    condition: () => atom,
    satisfy: (means) => (means.has(atom) ? { itemSizes: [signatureSize], uses: [atom] } : undefined),
  };
}

export function pkhScript(key: number, signatureSize: number): InnerScript {
  const atom: Atom = { type: 'key', key };
  return {
    keys: [key],
    print: (printKey) => `pkh(${printKey(key)})`,
    encode: (bytesOf) => p2pkhScript(hash160(bytesOf(key))),
    condition: () => atom,
    satisfy: (means) =>
      means.has(atom) ? { itemSizes: [signatureSize, means.standIn(key).length], uses: [atom] } : undefined,
  };
}

export type MultiName = 'multi' | 'sortedmulti' | 'multi_a' | 'sortedmulti_a';

function encodeCheckMultisig(required: number, keys: readonly Uint8Array[]): Uint8Array {
  const script = new ByteWriter().bytes(pushNumber(required));
  for (const key of keys) script.varBytes(key);
  return script.bytes(pushNumber(keys.length)).u8(OP.CHECKMULTISIG).finish();
}

function encodeCheckSigAdd(required: number, keys: readonly Uint8Array[]): Uint8Array {
  const script = new ByteWriter();
  for (const [i, key] of keys.entries()) script.varBytes(key).u8(i === 0 ? OP.CHECKSIG : OP.CHECKSIGADD);
  return script.bytes(pushNumber(required)).u8(OP.NUMEQUAL).finish();
}

/** BIP383, and BIP387 for taproot. */
export function multiScript(name: MultiName, required: number, keys: readonly number[]): InnerScript {
  const isTapscript = name.endsWith('_a');
  const atoms = keys.map((key): Atom => ({ type: 'key', key }));
  return {
    keys,
    print: (printKey) => `${name}(${required},${keys.map(printKey).join(',')})`,
    encode: (bytesOf) => {
      const bytes = keys.map(bytesOf);
      if (name.startsWith('sorted')) bytes.sort(compareBytes);
      return (isTapscript ? encodeCheckSigAdd : encodeCheckMultisig)(required, bytes);
    },
    condition: () => ({ type: 'threshold', required, of: atoms }),
    satisfy: (means) => {
      const uses = atoms.filter((atom) => means.has(atom)).slice(0, required);
      if (uses.length < required) return undefined;
      // Tapscript takes an empty item for each key that does not sign; CHECKMULTISIG takes one in all.
      const itemSizes = isTapscript
        ? keys.map((_, i) => (i < required ? SCHNORR_SIGNATURE_SIZE : 0))
        : [0, ...uses.map(() => ECDSA_SIGNATURE_SIZE)];
      return { itemSizes, uses };
    },
  };
}
