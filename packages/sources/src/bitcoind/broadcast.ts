import { abbreviate, type Transaction } from '@satchel/primitives';
import { broadcastRefusal, isAlreadyKnown } from '../shared/refusals.ts';
import { badReply, decodeTransaction } from '../shared/replies.ts';
import { getSpenders, getTransaction, sendTransaction } from './calls.ts';
import { RPC_ERROR, type RpcClient, RpcFailure } from './rpc-client.ts';

/** The codes with which the node judges a transaction. Any other is about the request. */
const VERDICTS: readonly number[] = [RPC_ERROR.undecodable, RPC_ERROR.invalid, RPC_ERROR.againstPolicy];

async function isConfirmed(rpc: RpcClient, txid: string): Promise<boolean> {
  const [reply] = await rpc.attempt([getTransaction(txid)]);
  return !(reply instanceof RpcFailure) && Boolean(decodeTransaction(reply, txid));
}

async function conflictsOf(rpc: RpcClient, tx: Transaction): Promise<string[]> {
  const [reply] = await rpc.attempt([getSpenders(tx.inputs.map(({ outpoint }) => outpoint))]);
  return reply instanceof RpcFailure ? [] : [...new Set(reply.flatMap(({ spendingtxid }) => spendingtxid ?? []))];
}

export async function broadcastToNode(rpc: RpcClient, tx: Transaction): Promise<void> {
  const [reply] = await rpc.attempt([sendTransaction(tx.toHex())]);
  if (reply === tx.txid) return;
  if (!(reply instanceof RpcFailure))
    throw badReply(`it confirms ${abbreviate(reply)} in place of ${abbreviate(tx.txid)}`);
  if (reply.code === RPC_ERROR.confirmed || isAlreadyKnown(reply.reason)) return;
  if (!VERDICTS.includes(reply.code)) throw reply.toError();
  const refusal = broadcastRefusal(tx.txid, reply.reason);
  // The node says the same of a confirmed transaction whose outputs are all spent. Only a txindex can tell.
  if (refusal.code === 'BROADCAST_MISSING_INPUTS' && (await isConfirmed(rpc, tx.txid))) return;
  if (refusal.code === 'BROADCAST_CONFLICT') Object.assign(refusal, { conflicts: await conflictsOf(rpc, tx) });
  throw refusal;
}
