import { secp256k1 as curve } from '@noble/curves/secp256k1.js';
import { randomBytes } from '@noble/hashes/utils.js';
import { ByteWriter, concatBytes, SIGHASH_DEFAULT, secp256k1, tapTweakHash } from '@satchel/primitives';

/**
 * Tries nonces until R has its top bit clear, which saves a byte. The counter is mixed in as Bitcoin Core does it,
 * so both give the same signature.
 */
export function ecdsaSignature(hash: Uint8Array, secretKey: Uint8Array, sighashType: number): Uint8Array {
  let signature = secp256k1().signEcdsa(hash, secretKey);
  for (let counter = 1; signature[0]! >= 0x80; counter++) {
    const entropy = new ByteWriter(32).u32(counter).bytes(new Uint8Array(28)).finish();
    signature = secp256k1().signEcdsa(hash, secretKey, entropy);
  }
  return concatBytes(curve.Signature.fromBytes(signature).toBytes('der'), Uint8Array.of(sighashType));
}

export function schnorrSignature(hash: Uint8Array, secretKey: Uint8Array, sighashType: number): Uint8Array {
  const signature = secp256k1().signSchnorr(hash, secretKey, randomBytes(32));
  return sighashType === SIGHASH_DEFAULT ? signature : concatBytes(signature, Uint8Array.of(sighashType));
}

/** BIP341: the secret of the output key, from that of the internal key, whose compressed form is `publicKey`. */
export function tweakedSecret(secretKey: Uint8Array, publicKey: Uint8Array, merkleRoot?: Uint8Array): Uint8Array {
  const { Fn } = curve.Point;
  const secret = Fn.fromBytes(secretKey);
  const tweak = Fn.fromBytes(tapTweakHash(publicKey.subarray(1), merkleRoot));
  return Fn.toBytes(Fn.add(publicKey[0] === 3 ? Fn.neg(secret) : secret, tweak));
}
