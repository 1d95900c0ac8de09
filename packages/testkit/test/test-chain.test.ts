import { FeeRate, NETWORKS, scriptToAddress } from '@satchel/primitives';
import { describe, expect, test } from 'vitest';
import { rejectionOf, thrownBy } from '../../../test/support/errors.ts';
import { TestChain } from '../src/test-chain/test-chain.ts';
import { BROADCASTS, chainOf, FUNDS, OPEN, prepare, spend, verdictOf } from './spends.ts';

const txids = (txs) => txs.map(({ txid }) => txid);

describe('broadcast', () => {
  const chain = new TestChain();
  const coins = prepare(chain, BROADCASTS.length);

  test.each(BROADCASTS)('%s: %s', async (_, verdict, make) => {
    const txs = make(coins.pop());
    expect(await verdictOf(chain, txs)).toBe(verdict);
    expect(chain.getTx(txs.at(-1).txid) !== undefined).toBe(verdict === 'accepted');
  });

  test('a replacement removes its rival with the descendants, and a refused one names the rival', async () => {
    const chain = new TestChain();
    const [{ coin }] = prepare(chain, 1);
    const [parent, child] = chainOf(coin, 2);
    await verdictOf(chain, [parent, child]);
    const cheap = spend([coin], { fee: 1500n });
    expect(await rejectionOf(chain.broadcast(cheap))).toMatchObject({ txid: cheap.txid, conflicts: [parent.txid] });
    expect(txids(chain.mempool())).toEqual(txids([parent, child]));
    const dear = spend([coin], { fee: 5000n });
    await chain.broadcast(dear);
    expect(txids(chain.mempool())).toEqual([dear.txid]);
  });

  test('a coinbase can be spent from its hundredth confirmation, and the spend goes if the chain shrinks', async () => {
    const chain = new TestChain();
    const tx = spend([chain.mine(99, { to: OPEN })[0].transactions[0]]);
    expect(await verdictOf(chain, [tx])).toBe('BROADCAST_NOT_FINAL');
    chain.mine();
    expect(await verdictOf(chain, [tx])).toBe('accepted');
    chain.reorg(1, { length: 0 });
    expect(chain.mempool()).toHaveLength(0);
  });

  test('a lock in seconds opens six blocks after the clock has moved', async () => {
    const chain = new TestChain();
    const tx = spend([prepare(chain, 1)[0].coin], { sequence: 0x40_0002 });
    chain.advanceTime(2000);
    chain.mine(5);
    expect(await verdictOf(chain, [tx])).toBe('BROADCAST_NOT_FINAL');
    chain.mine();
    expect(chain.medianTime).toBe(chain.time);
    expect(await verdictOf(chain, [tx])).toBe('accepted');
  });
});

describe('funding', () => {
  test('pays an address or a script in output 0, at the rate asked for', () => {
    const chain = new TestChain();
    const tx = chain.fund(scriptToAddress(OPEN, 'regtest'), 12_345n, { feeRate: FeeRate.satPerVbyte(3) });
    expect(tx.outputs[0]).toEqual({ amount: 12_345n, script: OPEN });
    expect(chain.getTx(tx.txid)).toEqual({ tx, fee: BigInt(3 * tx.vsize) });
    chain.mine();
    expect(chain.getTx(tx.txid)).toMatchObject({ fee: BigInt(3 * tx.vsize), height: 111 });
  });

  test('payments are independent, and one that was evicted can return', async () => {
    const chain = new TestChain();
    const [first, second] = [chain.fund(OPEN, FUNDS), chain.fund(OPEN, FUNDS)];
    const child = spend([first]);
    await chain.broadcast(child);
    expect(chain.evict(first.txid)).toEqual([first.txid, child.txid]);
    const third = chain.fund(OPEN, FUNDS);
    await chain.broadcast(first);
    expect(txids(chain.mempool())).toEqual(txids([second, third, first]));
  });

  test('goes on when its confirmed coins have run out, and says when it cannot pay', () => {
    const chain = new TestChain();
    chain.fund(OPEN, 54_900_000_000n);
    expect(chain.fund(OPEN, FUNDS).inputs[0].txid).toBe(chain.mempool()[0].txid);
    expect(thrownBy(() => chain.fund(OPEN, 200_000_000n)).code).toBe('INVALID_AMOUNT');
  });

  test('the payer can replace a payment, whatever was built on it, and replace that again', async () => {
    const chain = new TestChain();
    const payment = chain.fund(OPEN, FUNDS, { feeRate: FeeRate.satPerVbyte(50) });
    await chain.broadcast(spend([payment], { fee: 90_000n }));
    const smaller = chain.doubleSpend(payment.txid, Array(9).fill({ to: OPEN, amount: 500n }));
    expect(txids(chain.mempool())).toEqual([smaller.txid]);
    const none = chain.doubleSpend(smaller.txid);
    expect(txids(chain.mempool())).toEqual([none.txid]);
    expect(none.outputs.map(({ script }) => script)).not.toContainEqual(OPEN);
  });
});

describe('blocks', () => {
  test('start at the regtest genesis, and repeat for a fixed time', () => {
    const [a, b] = [1, 2].map(() => new TestChain({ time: 1_700_000_000 }));
    for (const chain of [a, b]) prepare(chain, 2);
    expect(a.blockAt(0).hash).toBe(NETWORKS.regtest.genesisHash);
    expect(a.tip).toEqual({ height: 112, hash: b.blockAt(112).hash });
  });

  test('a reorg returns transactions to the mempool, but not a coinbase, nor those that the new blocks contradict', () => {
    const chain = new TestChain();
    const [{ coin: kept }, { coin: contested }] = prepare(chain, 2);
    const [returning, rival] = [chainOf(kept, 2), spend([contested], { fee: 0n })];
    const [old] = chain.mine(2, { txs: [...returning, ...chainOf(contested, 2)] });
    const [replacement] = chain.reorg(2, { txs: [rival] });
    expect(txids(chain.mempool())).toEqual(txids(returning));
    expect(chain.getTx(old.transactions[0].txid)).toBeUndefined();
    expect(chain.getTx(rival.txid).height).toBe(113);
    expect([chain.blockAt(113).hash, chain.tip.height]).toEqual([replacement.hash, 115]);
  });

  test('a same-height reorg of empty blocks gives another hash', () => {
    const chain = new TestChain();
    const before = chain.tip;
    chain.reorg(1, { length: 1 });
    expect(chain.tip.height).toBe(before.height);
    expect(chain.tip.hash).not.toBe(before.hash);
  });

  test('a block with a double spend is refused, and a refused reorg changes nothing', () => {
    const chain = new TestChain();
    const [{ coin }] = prepare(chain, 1);
    const txs = [spend([coin]), spend([coin], { fee: 7n })];
    expect(thrownBy(() => chain.mine(1, { txs })).code).toBe('BROADCAST_MISSING_INPUTS');
    const before = chain.tip;
    expect(thrownBy(() => chain.reorg(2, { txs: txs.slice(0, 1) })).code).toBe('BROADCAST_MISSING_INPUTS');
    expect(chain.tip).toEqual(before);
    expect(chain.mine(1, { txs: txs.slice(1) })[0].transactions).toHaveLength(2);
  });

  test('a mempool that overfills a block goes into the next', () => {
    const chain = new TestChain();
    const payments = Array(2200).fill({ to: OPEN, amount: 400n });
    for (let i = 0; i < 11; i++) chain.fundMany(payments);
    expect(chain.mine(2).map(({ transactions }) => transactions.length - 1)).toEqual([10, 1]);
  });
});

test('subscribers hear of each change until they abort', async () => {
  const chain = new TestChain();
  const controller = new AbortController();
  let news = 0;
  const subscription = chain.subscribe([], () => news++, controller.signal);
  chain.evict(chain.fund(OPEN, FUNDS).txid);
  chain.mine();
  chain.reorg(1);
  controller.abort();
  await subscription;
  chain.mine();
  expect(news).toBe(4);
});

test('the fee estimate is what the test sets', async () => {
  const chain = new TestChain({ minFeeRate: FeeRate.satPerVbyte(0.1) });
  expect((await chain.estimateFeeRate(6)).satPerVbyte).toBe(0.1);
  chain.setFeeEstimate(undefined);
  expect(await chain.estimateFeeRate(6)).toBeUndefined();
});

describe('bad input', () => {
  const chain = new TestChain();
  const confirmed = prepare(chain, 1)[0].coin;

  test.each([
    ['NETWORK_MISMATCH', () => chain.fund(scriptToAddress(OPEN, 'mainnet'), FUNDS)],
    ['INVALID_AMOUNT', () => chain.fund(OPEN, 5000)],
    ['BROADCAST_REJECTED', () => chain.fund(OPEN, 1n)],
    ['INVALID_ARGUMENT', () => chain.fund(undefined, FUNDS)],
    ['INVALID_ARGUMENT', () => chain.mine(-1)],
    ['INVALID_ARGUMENT', () => chain.mine(1, { address: OPEN })],
    ['INVALID_ARGUMENT', () => chain.mine(0, { txs: [spend([confirmed])] })],
    ['INVALID_ARGUMENT', () => chain.reorg(113)],
    ['INVALID_ARGUMENT', () => chain.doubleSpend(confirmed.txid)],
    ['INVALID_ARGUMENT', () => chain.doubleSpend('00'.repeat(32))],
    ['INVALID_ARGUMENT', () => chain.advanceTime(-1)],
    ['TX_NOT_FOUND', () => chain.evict(confirmed.txid)],
  ])('call %# gives %s', (code, call) => {
    expect(thrownBy(call).code).toBe(code);
    expect([chain.tip.height, chain.mempool()]).toEqual([112, []]);
  });
});
