import { hash256 } from './crypto/hash.ts';
import { concatBytes, equalBytes, hashToHex, hexToHash } from './encoding/bytes.ts';

/** A transaction's way up to its block's merkle root, as Electrum and Esplora servers give it. */
export interface MerkleProof {
  /** The transaction's index in the block. */
  readonly position: number;
  /** From the leaf upwards, in display order. */
  readonly siblings: readonly string[];
}

/**
 * The root over hashes in wire order. `mutated` marks two equal hashes side by side, by which a
 * block with repeated transactions could share the root of a valid one (CVE-2012-2459).
 */
export function merkleRoot(leaves: readonly Uint8Array[]): { root: Uint8Array; mutated: boolean } {
  const pair = new Uint8Array(64);
  let level = leaves;
  let mutated = false;
  while (level.length > 1) {
    const parents: Uint8Array[] = [];
    for (let i = 0; i < level.length; i += 2) {
      const left = level[i]!;
      const right = level[i + 1];
      if (right && equalBytes(left, right)) mutated = true;
      pair.set(left);
      pair.set(right ?? left, 32);
      parents.push(hash256(pair));
    }
    level = parents;
  }
  return { root: level[0] ?? new Uint8Array(32), mutated };
}

/** The root that a proof leads to, or `undefined` if its position lies outside a tree of its depth. */
export function merkleRootOfProof(txid: string, { position, siblings }: MerkleProof): string | undefined {
  let hash = hexToHash(txid);
  let index = position;
  for (const sibling of siblings) {
    const other = hexToHash(sibling);
    hash = hash256(index % 2 === 1 ? concatBytes(other, hash) : concatBytes(hash, other));
    index = Math.floor(index / 2);
  }
  return index === 0 ? hashToHex(hash) : undefined;
}
