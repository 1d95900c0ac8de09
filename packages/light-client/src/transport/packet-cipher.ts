import { chacha20, chacha20poly1305 } from '@noble/ciphers/chacha.js';
import { expand, extract } from '@noble/hashes/hkdf.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { ByteWriter, concatBytes, utf8ToBytes } from '@satchel/primitives';
import { elligatorSwift } from '@scure/btc-signer/p2p.js';

export const LENGTH_SIZE = 3;
/** What a packet's contents grow by, apart from the length: a flag byte and the tag. */
export const PACKET_OVERHEAD = 17;

const REKEY_INTERVAL = 224;
const KEY_SIZE = 32;
const DECOY_FLAG = 0x80;
const NOTHING = /* @__PURE__ */ new Uint8Array(0);

export interface KeyPair {
  readonly privateKey: Uint8Array;
  /** In ElligatorSwift's 64 bytes. */
  readonly publicKey: Uint8Array;
}

export interface SessionKeys {
  readonly sending: PacketCipher;
  readonly receiving: PacketCipher;
  readonly sessionId: Uint8Array;
}

/** One direction of a BIP324 session. Both its keys are replaced every 224 packets, so that the past stays secret. */
export class PacketCipher {
  /** Ends the garbage that this direction starts with. */
  readonly terminator: Uint8Array;
  #packetKey: Uint8Array;
  /** The key stream for all the lengths of this period, and then the next period's key. */
  #lengthStream: Uint8Array;
  #period = 0n;
  #index = 0;

  constructor(lengthKey: Uint8Array, packetKey: Uint8Array, terminator: Uint8Array) {
    this.terminator = terminator;
    this.#packetKey = packetKey;
    this.#lengthStream = this.#streamOf(lengthKey);
  }

  seal(contents: Uint8Array, aad: Uint8Array = NOTHING, isDecoy = false): Uint8Array {
    const length = this.#maskLength(new ByteWriter(4).u32(contents.length).finish());
    const plain = concatBytes(Uint8Array.of(isDecoy ? DECOY_FLAG : 0), contents);
    const sealed = chacha20poly1305(this.#packetKey, this.#nonce(this.#index), aad).encrypt(plain);
    this.#advance();
    return concatBytes(length, sealed);
  }

  /** The size of the next packet's contents. It is not authenticated until `open`. */
  lengthOf(bytes: Uint8Array): number {
    return this.#maskLength(bytes).reduceRight((sum, byte) => sum * 256 + byte, 0);
  }

  /** Takes what follows the length. Gives `undefined` if that is not authentic. */
  open(sealed: Uint8Array, aad: Uint8Array = NOTHING): { contents: Uint8Array; isDecoy: boolean } | undefined {
    let plain: Uint8Array;
    try {
      plain = chacha20poly1305(this.#packetKey, this.#nonce(this.#index), aad).decrypt(sealed);
    } catch {
      return undefined;
    }
    this.#advance();
    return { contents: plain.subarray(1), isDecoy: (plain[0]! & DECOY_FLAG) !== 0 };
  }

  #maskLength(bytes: Uint8Array): Uint8Array {
    const offset = LENGTH_SIZE * this.#index;
    return Uint8Array.from({ length: LENGTH_SIZE }, (_, at) => bytes[at]! ^ this.#lengthStream[offset + at]!);
  }

  #nonce(index: number): Uint8Array {
    return new ByteWriter(12).u32(index).i64(this.#period).finish();
  }

  #streamOf(key: Uint8Array): Uint8Array {
    const stream = chacha20(key, this.#nonce(0), new Uint8Array(LENGTH_SIZE * REKEY_INTERVAL + KEY_SIZE));
    key.fill(0);
    return stream;
  }

  #advance(): void {
    if (++this.#index < REKEY_INTERVAL) return;
    const spentKey = this.#packetKey;
    // Block 0 of a nonce's stream belongs to Poly1305, so the new key is taken from block 1.
    this.#packetKey = chacha20(spentKey, this.#nonce(0xffff_ffff), new Uint8Array(KEY_SIZE), undefined, 1);
    spentKey.fill(0);
    this.#index = 0;
    this.#period++;
    this.#lengthStream = this.#streamOf(this.#lengthStream.subarray(-KEY_SIZE));
  }
}

export function newKeyPair(): KeyPair {
  return elligatorSwift.keygen();
}

export function deriveSession(magic: Uint8Array, ours: KeyPair, theirs: Uint8Array, isInitiator: boolean): SessionKeys {
  const secret = elligatorSwift.getSharedSecretBip324(ours.privateKey, theirs, ours.publicKey, isInitiator);
  const root = extract(sha256, secret, concatBytes(utf8ToBytes('bitcoin_v2_shared_secret'), magic));
  const key = (label: string): Uint8Array => expand(sha256, root, utf8ToBytes(label), KEY_SIZE);
  const terminators = key('garbage_terminators');
  const initiator = new PacketCipher(key('initiator_L'), key('initiator_P'), terminators.subarray(0, 16));
  const responder = new PacketCipher(key('responder_L'), key('responder_P'), terminators.subarray(16));
  const sessionId = key('session_id');
  for (const spent of [secret, root]) spent.fill(0);
  return { sending: isInitiator ? initiator : responder, receiving: isInitiator ? responder : initiator, sessionId };
}
