import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { NETWORKS, Transaction } from '@satchel/primitives';
import { Wallet } from '@satchel/wallet';
import { describe, expect, onTestFinished, test } from 'vitest';
import { rejectionOf, thrownBy } from '../../../test/support/errors.ts';
import { BitcoindSource } from '../src/bitcoind/index.ts';

const url = 'http://127.0.0.1:18443';
const RIVAL = 'cd'.repeat(32);
const tx = Transaction.create({
  inputs: [{ outpoint: `${'ab'.repeat(32)}:0` }],
  outputs: [{ amount: 1000n, script: Uint8Array.of(0x6a) }],
});

/** A source whose node is `answer(method, params, headers)`, which gives a `Response` or part of an envelope. */
function sourceOn(answer, options) {
  const fetch = async (_, { body, headers }) => {
    const { id, method, params } = JSON.parse(body);
    const reply = answer(method, params, headers);
    return reply instanceof Response ? reply : Response.json({ id, ...reply });
  };
  return new BitcoindSource({ url, fetch, ...options });
}

const inTurn =
  (...replies) =>
  () =>
    replies.shift();
const failure = (code, message) => ({ error: { code, message } });

describe('fee estimates', () => {
  test('are converted from BTC/kvB exactly, and asked for no further than the node goes', async () => {
    const source = sourceOn((_, [blocks]) => ({ result: { feerate: blocks === 1008 ? 1e-6 : 0.00007 } }));
    expect((await source.estimateFeeRate(2)).satPerVbyte).toBe(7);
    expect((await source.estimateFeeRate(5000)).satPerVbyte).toBe(0.1);
  });

  test.each([
    ['a negative rate', { result: { feerate: -1 } }],
    ['an impossible rate', { result: { feerate: 1e6 } }],
    ['text for a number', { result: { feerate: '0.1' } }],
    ['an answer to another request', { id: 7, result: {} }],
    ['no result', {}],
    ['a web page', new Response('<html>')],
  ])('%s is a bad reply', async (_, reply) => {
    expect((await rejectionOf(sourceOn(() => reply).estimateFeeRate(2))).code).toBe('SOURCE_BAD_REPLY');
  });
});

describe('the node’s states', () => {
  const estimate = { result: { feerate: 0.00002 } };

  test('warming up and a full work queue are waited out', async () => {
    const busy = new Response('Work queue depth exceeded', { status: 503 });
    const source = sourceOn(inTurn(failure(-28, 'Loading block index…'), busy, estimate));
    expect((await source.estimateFeeRate(2)).satPerVbyte).toBe(2);
  });

  test('a mainnet node that has yet to hear of any header is behind, rather than proof of an empty wallet', async () => {
    const { genesisHash } = NETWORKS.mainnet;
    const results = {
      getblockhash: genesisHash,
      getblockchaininfo: { blocks: 0, headers: 0, bestblockhash: genesisHash, initialblockdownload: true },
      getmempoolinfo: { loaded: true },
      getrawmempool: [],
      getbestblockhash: genesisHash,
    };
    const fetch = async (_, { body }) =>
      Response.json(JSON.parse(body).map(({ id, method }) => ({ id, result: results[method] })));
    const wallet = await Wallet.create({ network: 'mainnet', descriptor: 'raw(51)' });
    const error = await rejectionOf(wallet.sync(new BitcoindSource({ url, fetch })));
    expect(error).toMatchObject({ code: 'SOURCE_BEHIND', sourceHeight: 0, neededHeight: 1 });
  });

  test('a warm-up that outlasts the time-out is reported', async () => {
    const error = await rejectionOf(
      sourceOn(() => failure(-28, 'Verifying blocks…'), { timeoutMs: 100 }).estimateFeeRate(2),
    );
    expect(error).toMatchObject({ code: 'SOURCE_UNREACHABLE', message: expect.stringContaining('Verifying blocks') });
  });

  test.each([404, 500])('an older node’s error with HTTP %i is an answer, not an outage', async (status) => {
    const source = sourceOn(
      inTurn(Response.json({ result: null, ...failure(-32601, 'Method not found'), id: 0 }, { status })),
    );
    expect(await rejectionOf(source.estimateFeeRate(2))).toMatchObject({ code: 'SOURCE_REFUSED', rpcCode: -32601 });
  });

  test('a file that is no cookie is not sent', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'satchel-cookie-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'notes'), 'me:SECRET');
    for (const cookieFile of [join(folder, 'notes'), folder]) {
      const error = await rejectionOf(sourceOn(() => estimate, { cookieFile }).estimateFeeRate(2));
      expect([error.code, inspect(error).includes('SECRET')]).toEqual(['SOURCE_UNAUTHORIZED', false]);
    }
  });
});

describe('broadcast', () => {
  const refusing = (code, message) =>
    sourceOn((method) => {
      if (method === 'gettxspendingprevout') return { result: [{ spendingtxid: RIVAL }] };
      return method === 'sendrawtransaction' ? failure(code, message) : failure(-5, 'No such mempool transaction');
    });

  test.each([
    [-26, 'mempool min fee not met, 110 < 2200', 'BROADCAST_FEE_TOO_LOW'],
    [-26, 'txn-mempool-conflict', 'BROADCAST_CONFLICT'],
    [-26, 'replacement-failed, insufficient feerate', 'BROADCAST_CONFLICT'],
    [-25, 'Missing inputs', 'BROADCAST_MISSING_INPUTS'],
    [-26, 'mandatory-script-verify-flag-failed (non-final)', 'BROADCAST_REJECTED'],
    [-26, 'TRUC-violation', 'BROADCAST_REJECTED'],
    [-22, 'TX decode failed', 'BROADCAST_REJECTED'],
  ])('%i "%s" is %s', async (rpcCode, reason, code) => {
    const error = await rejectionOf(refusing(rpcCode, reason).broadcast(tx));
    expect(error).toMatchObject({ code, reason, txid: tx.txid });
    expect(error.conflicts).toEqual(code === 'BROADCAST_CONFLICT' ? [RIVAL] : undefined);
  });

  test.each([
    [-27, 'Transaction already in block chain'],
    [-27, 'Transaction outputs already in utxo set'],
    [-26, 'txn-already-in-mempool'],
  ])('%i "%s" is a success', async (code, reason) => {
    await expect(refusing(code, reason).broadcast(tx)).resolves.toBeUndefined();
  });

  test('missing inputs are a success where the node turns out to have the transaction in a block', async () => {
    const source = sourceOn(inTurn(failure(-25, 'bad-txns-inputs-missingorspent'), { result: tx.toHex() }));
    await expect(source.broadcast(tx)).resolves.toBeUndefined();
  });

  test('a short password is hidden without garbling the reason', async () => {
    const source = sourceOn(() => failure(-26, 'non-final, password in'), { user: 'me', password: 'in' });
    const reason = 'non-final, password [hidden]';
    expect(await rejectionOf(source.broadcast(tx))).toMatchObject({ code: 'BROADCAST_NOT_FINAL', reason });
  });

  test('another txid in reply is no success', async () => {
    expect((await rejectionOf(sourceOn(() => ({ result: RIVAL })).broadcast(tx))).code).toBe('SOURCE_BAD_REPLY');
  });
});

test.each([
  [undefined],
  ['http://me:SECRET@127.0.0.1'],
  [{}],
  [{ url: '127.0.0.1:8332' }],
  [{ url, password: 'SECRET' }],
  [{ url, user: 'me:SECRET', password: '' }],
  [{ url, user: 'me' }],
  [{ url, user: 'me', password: 'SECRET', cookieFile: '.cookie' }],
  [{ url, pass: 'SECRET' }],
  [{ url, timeoutMs: 0 }],
  [{ url, filters: 'no' }],
])('the options %j are refused without quoting a secret', (options) => {
  const error = thrownBy(() => new BitcoindSource(options));
  expect([error.code, inspect(error).includes('SECRET')]).toEqual(['INVALID_ARGUMENT', false]);
});
