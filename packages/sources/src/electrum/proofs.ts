import { groupDigits, merkleRootOfProof, type Network } from '@satchel/primitives';
import { checkWork } from '../script-sync/header-work.ts';
import { checkProof, type ProvingBlock } from '../script-sync/merkle-proofs.ts';
import type { Claim, TxBlock } from '../script-sync/script-server.ts';
import { badReply, decodeHeader } from '../shared/replies.ts';
import { getHeader, getMerkle, getTxidAt } from './calls.ts';
import { type Ask, demand } from './client.ts';
import { METHOD_NOT_FOUND, RpcFailure } from './messages.ts';

/** Checks merkle proofs against headers. It remembers blocks by height, so it serves for one tip only. */
export class Prover {
  readonly #ask: Ask;
  readonly #network: Network;
  readonly #blocks = new Map<number, ProvingBlock>();

  constructor(ask: Ask, network: Network) {
    this.#ask = ask;
    this.#network = network;
  }

  async prove(claims: readonly Claim[]): Promise<TxBlock[]> {
    const [proofs] = await Promise.all([
      demand(
        this.#ask,
        claims.map(({ tx, height }) => getMerkle(tx.txid, height)),
      ),
      this.#fetchBlocks([...new Set(claims.map(({ height }) => height))].filter((height) => !this.#blocks.has(height))),
    ]);
    return claims.map((claim, index) => checkProof(claim, proofs[index]!, this.#blocks.get(claim.height)!));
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
