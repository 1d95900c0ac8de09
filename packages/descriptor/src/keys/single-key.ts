import { bytesToHex } from '@satchel/primitives';
import { isUnspendable, type Key, type Spelling } from './key.ts';
import { type HardenedMark, type KeyOrigin, printFingerprint, printOrigin } from './key-path.ts';
import { fingerprintOf, type PublicKey } from './public-key.ts';
import { encodeWif, type WifKey } from './wif.ts';

export interface SingleKeyParts {
  readonly publicKey: PublicKey;
  /** Printed without its first byte. */
  readonly isXOnly: boolean;
  readonly wif?: WifKey | undefined;
  readonly origin: KeyOrigin | undefined;
  readonly mark: HardenedMark;
}

/** A public key in hex, or a private key in wallet import format. */
export class SingleKey implements Key {
  readonly isRanged = false;
  readonly branchCount = 1;
  readonly canSign: boolean;
  readonly hasSecret: boolean;
  readonly parts: SingleKeyParts;

  constructor(parts: SingleKeyParts) {
    this.parts = parts;
    this.canSign = !isUnspendable(parts.publicKey);
    this.hasSecret = parts.wif !== undefined;
  }

  branch(): Key {
    return this;
  }

  hoisted(): Key {
    return this;
  }

  neutered(): Key {
    return new SingleKey({ ...this.parts, wif: undefined, mark: 'h' });
  }

  wipe(): void {
    this.parts.wif?.secretKey.fill(0);
  }

  print(spelling: Spelling): string {
    const { wif, origin, mark } = this.parts;
    const key = wif && spelling === 'secret' ? encodeWif(wif) : this.#hex();
    return printOrigin(origin, spelling === 'canonical' ? 'h' : mark) + key;
  }

  derive(_start: number, count: number): PublicKey[] {
    return new Array<PublicKey>(count).fill(this.parts.publicKey);
  }

  originAt(): KeyOrigin {
    const { origin, publicKey, isXOnly } = this.parts;
    // The parity of an x-only key is lost in print, so the fingerprint must not depend on it.
    const bytes = isXOnly ? Uint8Array.of(2, ...publicKey.bytes.subarray(1)) : publicKey.bytes;
    return origin ?? { fingerprint: fingerprintOf(bytes), path: [] };
  }

  identifiers(): [string, string, ...string[]] {
    const x = bytesToHex(this.parts.publicKey.bytes.subarray(1, 33));
    const otherForms = this.parts.isXOnly ? [`02${x}`, `03${x}`] : [x];
    return [printFingerprint(this.originAt().fingerprint), this.#hex(), ...otherForms];
  }

  #hex(): string {
    return bytesToHex(this.parts.publicKey.bytes.subarray(this.parts.isXOnly ? 1 : 0));
  }
}
