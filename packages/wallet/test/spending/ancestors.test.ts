import { describe, expect, test } from 'vitest';
import { rejectionOf } from '../../../../test/support/errors.ts';
import { ANCHOR, funded, key, paidTo, pay, rate, stranger, txidOf } from './fixtures.ts';

const at = (satPerVbyte, more = {}) => ({ feeRate: rate(satPerVbyte), ...more });
const padding = Array(30).fill({ address: stranger(9), amount: 400n });

/** A wallet, and `slow`, which sends a large transaction at 1 sat/vB and gives its outputs to us before the change. */
async function withSlowParents(amounts) {
  const context = await funded(amounts, { descriptor: `tr(${key('A')})`, lookahead: 1 });
  const { wallet, send } = context;
  const slow = async (input, values, more = {}) => {
    const own = [];
    for (const amount of values) own.push({ address: (await wallet.revealNextAddress()).address, amount });
    const options = { recipients: [...own, ...padding], inputs: [input], drainTo: stranger(9), order: 'given' };
    const { txid, vsize } = await send(wallet.createTx(at(1, { ...options, ...more })));
    return { txid, vsize: BigInt(vsize), outs: values.map((_, vout) => `${txid}:${vout}`) };
  };
  return { ...context, slow };
}

describe('a slow parent with several children', () => {
  const setUp = async () => {
    const context = await withSlowParents([500_000n, 300_000n]);
    const parent = await context.slow(context.coins[0], [100_000n, 110_000n]);
    const from = (vout, satPerVbyte, more) => pay(5000n, satPerVbyte, { inputs: [parent.outs[vout]], ...more });
    return { ...context, parent, from };
  };

  test('is paid for once, up to the rate that its first child reached and while that is pending', async () => {
    const { wallet, chain, parent, from, send } = await setUp();
    const draft = await wallet.createTx(from(0, 10));
    const ancestorFeeAt = (satPerVbyte) => wallet.previewTx(from(1, satPerVbyte)).ancestorFee;
    expect([draft.ancestorFee, ancestorFeeAt(10)]).toEqual([9n * parent.vsize, 9n * parent.vsize]);
    await send(draft);
    expect([5, 10, 11].map(ancestorFeeAt)).toEqual([0n, 0n, 10n * parent.vsize]);
    chain.evict(draft.txid);
    await wallet.sync(chain);
    expect(ancestorFeeAt(10)).toBe(9n * parent.vsize);
  });

  test('needs no further child at that rate', async () => {
    const { wallet, parent, send } = await setUp();
    await send(wallet.cpfp(parent.txid, at(10)));
    const error = await rejectionOf(wallet.cpfp(parent.txid, at(10)));
    expect(error).toMatchObject({ code: 'FEE_TOO_LOW', minFeeRate: rate(10.001) });
  });

  test('is not lifted by what a bump evicts', async () => {
    const { wallet, parent, from, send } = await setUp();
    const { txid } = await send(wallet.createTx(from(0, 1)));
    await send(wallet.cpfp(txid, at(10)));
    const bump = await wallet.bumpFee(txid, at(10, { recipients: [...padding, ...padding] }));
    expect(bump.ancestorFee).toBe(9n * parent.vsize);
  });

  test('lets the second child be bumped for the least fee, at the least rate named', async () => {
    const { wallet, from, send } = await setUp();
    await send(wallet.createTx(from(0, 10)));
    const { txid } = await send(wallet.createTx(from(1, 10)));
    const { minFee, minFeeRate } = await rejectionOf(wallet.bumpFee(txid, at(9.9)));
    expect([minFee, minFeeRate.satPerVbyte]).toEqual([1420n + 15n, 10]);
    const bump = await wallet.bumpFee(txid, { feeRate: minFeeRate });
    expect(bump.fee).toBe(minFee);
    await send(bump);
  });

  test('is not lifted by a child that a parent of unknown standing may hold back', async () => {
    const { wallet, chain, coins, parent, from, send } = await setUp();
    const previousTx = chain.fund(ANCHOR, 240n);
    const foreignInputs = [{ outpoint: `${previousTx.txid}:0`, previousTx }];
    const child = await send(wallet.createTx(from(0, 10, { foreignInputs })));
    const exclude = [coins[1]];
    expect(wallet.previewTx(from(1, 10)).ancestorFee).toBe(9n * parent.vsize);
    // The child's change is on offer here, but is not chosen.
    const selected = wallet.previewTx(pay(5000n, 10, { exclude, allowUntrusted: true, strategy: 'largest-first' }));
    expect([selected.inputs, selected.ancestorFee]).toEqual([[parent.outs[1]], 9n * parent.vsize]);
    const onward = wallet.previewTx(pay(5000n, 10, { exclude: [...exclude, parent.outs[1]], allowUntrusted: true }));
    expect([onward.inputs.map(txidOf), onward.ancestorFee]).toEqual([[child.txid], 0n]);
  });
});

test('a child helps a fast parent that waits for a slow one, however fast the one before that is', async () => {
  const { wallet, coins, send, slow } = await withSlowParents([900_000n]);
  const rich = await slow(coins[0], [300_000n], at(100));
  const middle = await slow(rich.outs[0], [100_000n]);
  const parent = await send(wallet.createTx({ ...pay(5000n), feeRate: undefined, fee: 20n * 142n }));
  expect((await wallet.cpfp(parent.txid, at(10))).ancestorFee).toBe(9n * middle.vsize - 10n * 142n);
});

test('a drain leaves the coins that hold less than their ancestors lack, unless they are named', async () => {
  const { wallet, coins, slow } = await withSlowParents([500_000n, 90_000n]);
  const root = await slow(coins[0], [15_000n, 15_000n, 20_000n]);
  const branch = await slow(root.outs[2], [1000n]);
  const drain = (satPerVbyte, more) => wallet.previewTx(at(satPerVbyte, { drainTo: stranger(), ...more }));
  const kept = [coins[1], root.outs[0], root.outs[1]];
  expect(drain(1).inputs.toSorted()).toEqual([...kept, ...branch.outs].toSorted());
  expect(drain(20).inputs.toSorted()).toEqual(kept.toSorted());
  expect(paidTo(drain(50).psbt)).toEqual([90_000n - 50n * 99n]);
  expect(drain(20, { inputs: [coins[1], ...branch.outs] }).ancestorFee).toBe(19n * (root.vsize + branch.vsize));
});
