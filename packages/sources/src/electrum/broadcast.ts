import { abbreviate, type Transaction } from '@satchel/primitives';
import { broadcastRefusal, isAlreadyKnown } from '../shared/refusals.ts';
import { badReply } from '../shared/replies.ts';
import { getHistory, scriptHashOf, sendTransaction } from './calls.ts';
import type { Ask } from './client.ts';
import { paidScriptOf } from './histories.ts';
import { RpcFailure } from './messages.ts';

/** Where the node's reason lies in the words of ElectrumX and Fulcrum, and of older and newer Esplora back ends. */
const WRAPPINGS = [
  /^the transaction was rejected by network rules\.\s+(.*)/,
  /^sendrawtransaction RPC error:? ?\{.{0,40}?"message": ?"([^"]*)/,
  /^sendrawtransaction RPC error:? ?-?\d+: (.*)/,
];

/** JSON-RPC keeps the codes from here down for faults of the request or the server. */
const HIGHEST_PROTOCOL_CODE = -32_000;

async function isConfirmed(ask: Ask, tx: Transaction): Promise<boolean> {
  const script = paidScriptOf(tx);
  const [history] = script ? await ask([getHistory(scriptHashOf(script))]) : [];
  return Array.isArray(history) && history.some(({ tx_hash: txid, height }) => txid === tx.txid && height > 0);
}

export async function broadcastToServer(ask: Ask, tx: Transaction): Promise<void> {
  const reply = (await ask([sendTransaction(tx.toHex())]))[0]!;
  if (reply === tx.txid) return;
  if (!(reply instanceof RpcFailure)) {
    throw badReply(`it confirms ${abbreviate(reply)} in place of ${abbreviate(tx.txid)}`);
  }
  const wrapped = WRAPPINGS.map((form) => form.exec(reply.message)?.[1]).find(Boolean);
  if (!wrapped && (reply.code ?? 0) <= HIGHEST_PROTOCOL_CODE) throw reply.toError('the broadcast');
  const reason = reply.reason(wrapped);
  if (isAlreadyKnown(reason)) return;
  const refusal = broadcastRefusal(tx.txid, reason);
  // The node says the same of a confirmed transaction whose outputs are all spent.
  if (refusal.code === 'BROADCAST_MISSING_INPUTS' && (await isConfirmed(ask, tx))) return;
  throw refusal;
}
