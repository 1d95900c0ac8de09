import { secp256k1 } from '@noble/curves/secp256k1.js';
import { HDKey } from '@scure/bip32';
import { privateDescendant, publicNodeOf } from './extended-key.ts';
import { isHardened } from './key-path.ts';
import { childHasher, type PublicNode, publicChildren } from './public-key.ts';

/** The private children of one node, from a copy of it that can be wiped without harm to the original. */
export class SecretRange {
  readonly #parent: HDKey;
  readonly #publicParent: PublicNode;
  readonly #childHash: (index: number) => Uint8Array;

  constructor(ancestor: HDKey, path: readonly number[]) {
    if (path.length > 0) {
      this.#parent = privateDescendant(ancestor, path);
    } else {
      const privateKey = ancestor.privateKey!;
      this.#parent = new HDKey({ privateKey, chainCode: ancestor.chainCode! });
      privateKey.fill(0);
    }
    this.#publicParent = publicNodeOf(this.#parent);
    this.#childHash = childHasher(this.#publicParent);
  }

  parentSecret(): Uint8Array {
    return this.#parent.privateKey!;
  }

  childSecret(index: number): Uint8Array {
    if (isHardened(index)) {
      const child = this.#parent.deriveChild(index);
      const secret = child.privateKey!;
      child.wipePrivateData();
      return secret;
    }
    // `deriveChild` would also compute the public key with noble, however fast a backend is plugged in.
    const { Fn } = secp256k1.Point;
    const parentSecret = this.parentSecret();
    const tweak = this.#childHash(index).subarray(0, 32);
    const secret = Fn.toBytes(Fn.add(Fn.fromBytes(parentSecret), Fn.fromBytes(tweak)));
    parentSecret.fill(0);
    return secret;
  }

  /** The compressed keys of unhardened children, from the public parent alone. */
  childKeys(indexes: readonly number[]): Uint8Array[] {
    return publicChildren(this.#publicParent, indexes).map(({ bytes }) => bytes);
  }

  wipe(): void {
    this.#parent.wipePrivateData();
  }
}
