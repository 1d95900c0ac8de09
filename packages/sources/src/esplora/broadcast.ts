import type { Transaction } from '@satchel/primitives';
import { broadcastRefusal, isAlreadyKnown } from '../shared/refusals.ts';
import { badReply, refuseWebPage } from '../shared/replies.ts';
import { type EsploraClient, SMALL_REPLY } from './client.ts';
import { blockHashOf } from './transactions.ts';

/** The node's error, as embedded JSON or, from Blockstream's newer servers, as a code, a colon and the reason. */
const CODE = /(?:"code": ?|error:? )(-\d+)/;
const REASON = /"message": ?"((?:[^"\\]|\\.)*)|-\d+: (.*)/;

/** The codes with which a node judges a transaction. Any other is about the node. */
const VERDICTS = ['-22', '-25', '-26'];
const CONFIRMED = '-27';
const PROBE_TIMEOUT_MS = 2000;

export async function broadcastToServer(client: EsploraClient, tx: Transaction): Promise<void> {
  const { txid } = tx;
  const reply = await client.send({ path: '/tx', body: tx.toHex(), maxBytes: SMALL_REPLY });
  const { status, text } = reply;
  if (status === 200) {
    if (refuseWebPage(text).trim() === txid) return;
    throw badReply("it answers a broadcast with something other than the transaction's txid");
  }
  const code = CODE.exec(text)?.[1];
  if (status === 400 && code === CONFIRMED) return;
  if (status !== 400 || (code ? !VERDICTS.includes(code) : /^\s*</.test(text))) throw client.http.refusal(reply);
  const quoted = REASON.exec(text);
  const reason = client.http.redact(quoted?.[1] ?? quoted?.[2] ?? text);
  if (isAlreadyKnown(reason)) return;
  const refusal = broadcastRefusal(txid, reason);
  // The node says the same of a confirmed transaction whose outputs are all spent.
  if (refusal.code === 'BROADCAST_MISSING_INPUTS' && (await blockHashOf(client, txid))) return;
  throw refusal;
}

/** Whether the index has a transaction that was just accepted. The payment is out, so this never fails or takes long. */
export async function isServed(client: EsploraClient, txid: string): Promise<boolean> {
  const probe = { path: `/tx/${txid}/hex`, maxBytes: SMALL_REPLY, timeoutMs: PROBE_TIMEOUT_MS, retries: 0 };
  return (await client.send(probe).catch(() => undefined))?.status === 200;
}
