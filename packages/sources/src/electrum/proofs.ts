import {
  abbreviate,
  type BlockHeader,
  concatBytes,
  groupDigits,
  hash256,
  hexToHash,
  isSatchelError,
  type MerkleProof,
  merkleRootOfProof,
  type Network,
  Transaction,
} from '@satchel/primitives';
import { checkWork } from '../script-sync/header-work.ts';
import type { TxBlock } from '../script-sync/script-server.ts';
import { badReply, decodeHeader } from '../shared/replies.ts';
import { getHeader, getMerkle, getTxidAt } from './calls.ts';
import { type Ask, demand } from './client.ts';
import { METHOD_NOT_FOUND, RpcFailure } from './messages.ts';

/** Two hashes. A transaction of this size can pass for an inner node of a merkle tree, and the reverse (BIP53). */
const INNER_NODE_SIZE = 64;

interface ProvingBlock {
  readonly header: BlockHeader;
  /** That of the coinbase's proof, which every true proof shares. Absent if the server has no such method. */
  readonly depth: number | undefined;
}

function isTransaction(bytes: Uint8Array): boolean {
  try {
    return Transaction.fromStrippedBytes(bytes).inputs.length > 0;
  } catch (error) {
    if (isSatchelError(error)) return false;
    throw error;
  }
}

/** Whether a proof passes through a node that reads as a transaction, and so may have come from below the leaves. */
function passesThroughTransaction(txid: string, { position, siblings }: MerkleProof): boolean {
  let hash = hexToHash(txid);
  return siblings.some((sibling, level) => {
    const node =
      (position >> level) & 1 ? concatBytes(hexToHash(sibling), hash) : concatBytes(hash, hexToHash(sibling));
    hash = hash256(node);
    return isTransaction(node);
  });
}

/** Checks merkle proofs against headers. It remembers blocks by height, so it serves for one tip only. */
export class Prover {
  readonly #ask: Ask;
  readonly #network: Network;
  readonly #blocks = new Map<number, ProvingBlock>();

  constructor(ask: Ask, network: Network) {
    this.#ask = ask;
    this.#network = network;
  }

  async prove(claims: readonly { readonly tx: Transaction; readonly height: number }[]): Promise<TxBlock[]> {
    const [proofs] = await Promise.all([
      demand(
        this.#ask,
        claims.map(({ tx, height }) => getMerkle(tx.txid, height)),
      ),
      this.#fetchBlocks([...new Set(claims.map(({ height }) => height))].filter((height) => !this.#blocks.has(height))),
    ]);
    return claims.map(({ tx, height }, index) => {
      const { header, depth } = this.#blocks.get(height)!;
      const { block_height: provenHeight, pos: position, merkle: siblings } = proofs[index]!;
      const proof = { position, siblings };
      if (tx.strippedSize === INNER_NODE_SIZE) {
        throw badReply(`transaction ${abbreviate(tx.txid)} has 64 bytes, so no merkle proof can vouch for it`);
      }
      const isAtLeaf = depth === undefined ? !passesThroughTransaction(tx.txid, proof) : siblings.length === depth;
      if (provenHeight !== height || !isAtLeaf || merkleRootOfProof(tx.txid, proof) !== header.merkleRoot) {
        throw badReply(
          `its merkle proof does not put transaction ${abbreviate(tx.txid)} in block ${groupDigits(height)}`,
        );
      }
      return { height, hash: header.hash, time: header.time };
    });
  }

  async #fetchBlocks(heights: readonly number[]): Promise<void> {
    const [headers, coinbases] = await Promise.all([
      demand(
        this.#ask,
        heights.map((height) => getHeader(height)),
      ),
      this.#ask(heights.map((height) => getTxidAt(height, 0, true))),
    ]);
    for (const [index, height] of heights.entries()) {
      const header = checkWork({ height, header: decodeHeader(headers[index]!, this.#network) }, this.#network);
      const coinbase = coinbases[index]!;
      if (coinbase instanceof RpcFailure) {
        if (coinbase.code !== METHOD_NOT_FOUND) throw coinbase.toError("a coinbase's merkle proof");
        this.#blocks.set(height, { header, depth: undefined });
        continue;
      }
      const txid = 'tx_hash' in coinbase ? coinbase.tx_hash : coinbase.tx_id;
      if (merkleRootOfProof(txid, { position: 0, siblings: coinbase.merkle }) !== header.merkleRoot) {
        throw badReply(`its merkle proof for the coinbase of block ${groupDigits(height)} is wrong`);
      }
      this.#blocks.set(height, { header, depth: coinbase.merkle.length });
    }
  }
}
