import { hash256 } from './crypto/hash.ts';
import { checkHash, concatBytes, equalBytes, hashToHex, hexToHash } from './encoding/bytes.ts';
import { checkArray } from './errors/arguments.ts';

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

/** The root that a proof leads to, or `undefined` if no transaction can be at its position. */
export function merkleRootOfProof(txid: string, proof: MerkleProof): string | undefined {
  let hash = hexToHash(checkHash('txid', txid));
  const siblings = checkArray('siblings', proof?.siblings);
  let index = proof.position;
  if (!Number.isSafeInteger(index)) return undefined;
  for (const sibling of siblings) {
    const other = hexToHash(checkHash('A sibling', sibling));
    // The last hash of an odd level is paired with a copy of itself, and that copy is no transaction.
    if (index % 2 === 1 && equalBytes(other, hash)) return undefined;
    hash = hash256(index % 2 === 1 ? concatBytes(other, hash) : concatBytes(hash, other));
    index = Math.floor(index / 2);
  }
  return index === 0 ? hashToHex(hash) : undefined;
}
