import { base58check, bytesToHex, hexToBytes, sha256, utf8ToBytes } from '@satchel/primitives';
import { HDKey } from '@scure/bip32';

export const TEST_VERSIONS = { public: 0x043587cf, private: 0x04358394 };

/** BIP341's point with no known secret. */
export const UNSPENDABLE = '50929b74c1a04954b78b4b6035e97a5e078a5a0f28ec96d547bfee9ace803ac0';

export const body = (descriptor) => String(descriptor).split('#')[0];

const made = new Map();

/** The keys of a made-up signer, in every form. */
export function signer(name, isMainnet = false) {
  const id = `${name} ${isMainnet}`;
  if (!made.has(id)) {
    const node = HDKey.fromMasterSeed(sha256(utf8ToBytes(String(name))), isMainnet ? undefined : TEST_VERSIONS);
    const wif = [isMainnet ? 0x80 : 0xef, ...node.privateKey];
    made.set(id, {
      node,
      prv: node.privateExtendedKey,
      pub: node.publicExtendedKey,
      hex: bytesToHex(node.publicKey),
      fingerprint: node.fingerprint.toString(16).padStart(8, '0'),
      wif: base58check.encode(Uint8Array.of(...wif, 1)),
      uncompressedWif: base58check.encode(Uint8Array.from(wif)),
    });
  }
  return made.get(id);
}

/** The unspendable point as an extended key, which Liana uses so that the internal key differs at each index. */
export const unspendableTpub = () =>
  new HDKey({
    versions: TEST_VERSIONS,
    publicKey: hexToBytes(`02${UNSPENDABLE}`),
    chainCode: new Uint8Array(32).fill(7),
  }).publicExtendedKey;
