import { bytesToHex, equalBytes, hash160 } from '@satchel/primitives';
import { OP, parseScript } from '@satchel/script';
import type { InputFields, KeySource, Patch } from '../fields.ts';
import type { Spend } from './resolve.ts';

/** A place for one key's signature: in an ECDSA script, in a taproot leaf, or on the taproot key path. */
export interface Slot {
  readonly type: 'ecdsa' | 'tap-leaf' | 'tap-key';
  /** On the key path: the internal key if it is known, else the output key. */
  readonly publicKey: Uint8Array;
  readonly source: KeySource | undefined;
  readonly leafHash?: Uint8Array | undefined;
  readonly signature: Uint8Array | undefined;
}

/** Public keys by their HASH160 in hex. */
export type KeysByHash = ReadonlyMap<string, Uint8Array>;

export function keysByHash(keys: readonly Uint8Array[]): KeysByHash {
  return new Map(keys.map((key) => [bytesToHex(hash160(key)), key]));
}

/** The keys that a script names, outright or by a hash that one of `known` resolves. */
function keysIn(script: Uint8Array, sizes: readonly number[], known: readonly KeysByHash[]): [string, Uint8Array][] {
  const keys = new Map<string, Uint8Array>();
  let previous: number | undefined;
  for (const { opcode, data } of parseScript(script) ?? []) {
    const key = data?.length === 20 ? known.map((map) => map.get(bytesToHex(data))).find(Boolean) : data;
    const isHashLock = previous === OP.SHA256 || previous === OP.HASH256;
    if (key && sizes.includes(key.length) && !isHashLock) keys.set(bytesToHex(key), key);
    previous = opcode;
  }
  return [...keys];
}

function byKey<Item extends { readonly publicKey: Uint8Array }>(items: readonly Item[]): Map<string, Item> {
  return new Map(items.map((item) => [bytesToHex(item.publicKey), item]));
}

/**
 * Every slot of an input. They come from its proven scripts, so a key that the PSBT merely lists gets none.
 * `ownKeys` resolves key hashes for which the PSBT gives no key.
 */
export function slotsOf(input: InputFields, spend: Spend, ownKeys: KeysByHash = new Map()): Slot[] {
  if (spend.type === 'anchor' || spend.type === 'unknown') return [];
  const isTaproot = spend.type === 'taproot';
  const derivations = isTaproot ? input.tapDerivations : input.derivations;
  const sources = byKey(derivations);
  if (!isTaproot) {
    const signatures = byKey(input.partialSignatures);
    const listed = keysByHash([...derivations, ...input.partialSignatures].map(({ publicKey }) => publicKey));
    return keysIn(spend.script, [33, 65], [listed, ownKeys]).map(([hex, publicKey]) => ({
      type: 'ecdsa',
      publicKey,
      source: sources.get(hex),
      signature: signatures.get(hex)?.signature,
    }));
  }

  const publicKey = spend.internalKey ?? spend.outputKey;
  const source = sources.get(bytesToHex(publicKey));
  const keyPath: Slot = { type: 'tap-key', publicKey, source, signature: input.tapKeySignature };
  if (spend.leaves.length === 0) return [keyPath];
  const listed = keysByHash([...derivations, ...input.tapScriptSignatures].map((item) => item.publicKey));
  const signatures = new Map(
    input.tapScriptSignatures.map((item) => [bytesToHex(item.publicKey) + bytesToHex(item.leafHash), item.signature]),
  );
  // One script may stand at several places in the tree, and one signature serves them all.
  const distinctLeaves = new Map(spend.leaves.map((leaf) => [bytesToHex(leaf.leafHash), leaf]));
  const inLeaves = [...distinctLeaves].flatMap(([leafHex, { script, leafHash }]) =>
    keysIn(script, [32], [listed, ownKeys]).map(
      ([hex, key]): Slot => ({
        type: 'tap-leaf',
        publicKey: key,
        source: sources.get(hex),
        leafHash,
        signature: signatures.get(hex + leafHex),
      }),
    ),
  );
  return [keyPath, ...inLeaves];
}

/** The signature that another copy of the input holds for a slot. */
export function signatureIn(input: InputFields, { type, publicKey, leafHash }: Slot): Uint8Array | undefined {
  if (type === 'tap-key') return input.tapKeySignature;
  const candidates = leafHash
    ? input.tapScriptSignatures.filter((item) => equalBytes(item.leafHash, leafHash))
    : input.partialSignatures;
  return candidates.find((item) => equalBytes(item.publicKey, publicKey))?.signature;
}

/** The fields that hold the signatures of these slots. */
export function signatureFields(slots: readonly Slot[]): Patch<InputFields> {
  const ofType = (type: Slot['type']): Slot[] => slots.filter((slot) => slot.type === type);
  return {
    partialSignatures: ofType('ecdsa').map(({ publicKey, signature }) => ({ publicKey, signature: signature! })),
    tapScriptSignatures: ofType('tap-leaf').map(({ publicKey, leafHash, signature }) => ({
      publicKey,
      leafHash: leafHash!,
      signature: signature!,
    })),
    tapKeySignature: ofType('tap-key')[0]?.signature,
  };
}
