import { FeeRate } from '@satchel/primitives';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { TestChain } from '../src/test-chain/test-chain.ts';
import { FUNDS, OPEN, spend } from './spends.ts';

/** A chain with a reorg behind it, a pending family, and an evicted payment whose coin must not be used again. */
async function busyChain() {
  const chain = new TestChain({ time: 1_700_000_000, minFeeRate: FeeRate.satPerVbyte(0.123456) });
  const confirmed = chain.fund(OPEN, FUNDS);
  chain.mine(2);
  const pending = chain.fund(OPEN, FUNDS);
  chain.mine();
  chain.reorg(1);
  await chain.broadcast(spend([pending]));
  chain.evict(chain.fund(OPEN, FUNDS).txid);
  chain.advanceTime(600);
  chain.setFeeEstimate(FeeRate.satPerVbyte(7.5));
  return { chain, confirmed, pending };
}

test('a restored chain holds the same, and does the same from there on', async () => {
  const { chain, confirmed, pending } = await busyChain();
  const restored = TestChain.restore(chain.save());
  const carryOn = async (subject) => [
    subject.tip,
    subject.time,
    subject.getTx(confirmed.txid).height,
    subject.mempool().map(({ txid }) => [txid, subject.getTx(txid).fee]),
    (await subject.estimateFeeRate(1)).satPerVbyte,
    subject.fund(OPEN, FUNDS).txid,
    subject.doubleSpend(pending.txid).txid,
    subject.reorg(4).map(({ hash }) => hash),
    subject.mine()[0].hash,
  ];
  expect(await carryOn(restored)).toEqual(await carryOn(chain));
  expect(restored.save()).toBe(chain.save());
});

test('a chain without an estimate, cut back to genesis, comes back from a file with a BOM and CRLF', async () => {
  const chain = new TestChain();
  chain.setFeeEstimate(undefined);
  chain.reorg(110, { length: 0 });
  const restored = TestChain.restore(`\uFEFF${chain.save()}\r\n`);
  expect([restored.tip.height, await restored.estimateFeeRate(1)]).toEqual([0, undefined]);
});

describe('text that is no saved chain', async () => {
  const text = (await busyChain()).chain.save();
  const json = JSON.parse(text);
  const changed = (fields) => JSON.stringify({ ...json, ...fields });

  test.each([
    ['must be a string', null],
    ['not whole JSON', text.slice(0, -1)],
    ['testChain is missing', '{}'],
    ['time is missing or wrong', changed({ time: -1 })],
    ['is damaged', changed({ blocks: ['00'] })],
    ['block 4 is missing', changed({ blocks: json.blocks.toSpliced(3, 1) })],
    ['mempool does not fit', changed({ mempool: json.mempool.slice(1) })],
  ])('%s', (reason, bad) => {
    const { code, message } = thrownBy(() => TestChain.restore(bad));
    expect([code, message]).toEqual(['INVALID_ARGUMENT', expect.stringContaining(reason)]);
  });

  test('a newer format says so', () => {
    expect(thrownBy(() => TestChain.restore(changed({ testChain: 2 }))).code).toBe('UNSUPPORTED_VERSION');
  });
});
