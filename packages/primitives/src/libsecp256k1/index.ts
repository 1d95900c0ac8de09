import type { CryptoBackend } from '../crypto/backend.ts';
import { falseOnError, type Secp256k1 } from '../crypto/secp256k1.ts';
import { SatchelError } from '../errors/satchel-error.ts';

type Library = typeof import('tiny-secp256k1');

const X_ONLY_KEY_SIZE = 32;

function adapt(library: Library): Secp256k1 {
  return {
    publicKey: (secretKey) => library.pointFromScalar(secretKey, true)!,
    signEcdsa: (hash, secretKey, extraEntropy) => library.sign(hash, secretKey, extraEntropy),
    // The library would take an x-only key here, which no ECDSA check in Bitcoin does.
    verifyEcdsa: (signature, hash, publicKey) =>
      publicKey.length !== X_ONLY_KEY_SIZE && falseOnError(() => library.verify(hash, publicKey, signature, false)),
    signSchnorr: (hash, secretKey, auxiliaryRandomness) => library.signSchnorr(hash, secretKey, auxiliaryRandomness),
    verifySchnorr: (signature, hash, publicKey) =>
      falseOnError(() => library.verifySchnorr(hash, publicKey, signature)),
  };
}

/** Without the package the import still succeeds, so that an app can catch the error and keep the default. */
function unavailable(cause: unknown): CryptoBackend {
  return {
    get secp256k1(): never {
      const message = 'libsecp256k1 needs the package tiny-secp256k1, which did not load: npm install tiny-secp256k1';
      throw new SatchelError('MISSING_DEPENDENCY', message, { dependency: 'tiny-secp256k1', cause });
    },
  };
}

/** libsecp256k1 as WebAssembly, from the optional package tiny-secp256k1. Pass it to `setCryptoBackend`. */
export const libsecp256k1: CryptoBackend = await import('tiny-secp256k1').then(
  (library) => ({ secp256k1: adapt(library) }),
  unavailable,
);
