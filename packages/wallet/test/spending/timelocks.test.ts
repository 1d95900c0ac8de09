import { bytesToHex, sha256 } from '@satchel/primitives';
import { softwareSigner } from '@satchel/psbt';
import { expect, test } from 'vitest';
import { thrownBy } from '../../../../test/support/errors.ts';
import { fingerprint, funded, key, pay, publicKey, rate, stranger, tprv } from './fixtures.ts';

const recovery = (lock) => `wsh(or_d(pk(${publicKey('A')}),and_v(v:pk(${key('B')}),${lock})))`;
const assets = { keys: [fingerprint('B')] };
const drain = { drainTo: stranger(), feeRate: rate(2) };

test('by an older() path, young coins are skipped and the sequence is not overwritten', async () => {
  const { wallet, coins, receive, mine, send } = await funded([50_000n], { descriptor: recovery('older(5)') });
  const [young] = await receive([70_000n]);
  await mine(3);
  expect(thrownBy(() => wallet.previewTx({ ...drain, assets })).held.timelocked).toBe(120_000n);
  await mine();
  expect(thrownBy(() => wallet.previewTx(pay(1000n, 2, { assets, inputs: [young] }))).reason).toBe('timelocked');
  const tx = await send(wallet.createTx({ ...drain, assets, sequence: 0xfffffffe, random: () => 0.5 }));
  expect(tx.inputs.map(({ outpoint, sequence }) => [outpoint, sequence])).toEqual([[coins[0], 5]]);
  expect([tx.version, tx.lockTime]).toEqual([2, wallet.tip.height]);

  const bump = await wallet.bumpFee(tx.txid, { feeRate: rate(9), takeFeeFrom: stranger() });
  const again = await send(bump);
  expect([again.inputs[0].sequence, bump.vsize - again.vsize]).toEqual([5, expect.toBeOneOf([0, 1])]);
});

test('by an after() path, the lock time is never backdated below the script, nor disabled', async () => {
  const { wallet, mine, send } = await funded([50_000n], { descriptor: recovery('after(115)') });
  await mine(114 - wallet.tip.height);
  expect(thrownBy(() => wallet.previewTx({ ...drain, assets })).held.timelocked).toBe(50_000n);
  await mine();
  const tx = await send(wallet.createTx({ ...drain, assets, sequence: 0xffffffff, random: () => 0.05 }));
  expect([tx.lockTime, tx.inputs[0].sequence]).toEqual([115, 0xfffffffe]);
  await send(wallet.bumpFee(tx.txid, { feeRate: rate(9), takeFeeFrom: stranger(), random: () => 0.05 }));
});

test("options that contradict a path's lock give another path, or an error", async () => {
  const descriptor = `wsh(or_d(multi(2,${key('A')},${key('C')}),and_v(v:pk(${key('B')}),older(1))))`;
  const { wallet, coins } = await funded([50_000n], { descriptor });
  const [cheapest, unlocked] = [wallet.previewTx(drain), wallet.previewTx({ ...drain, version: 1 })];
  expect([cheapest.psbt.inputs[0].sequence, unlocked.psbt.inputs[0].sequence]).toEqual([1, 0xfffffffd]);
  expect(unlocked.vsize).toBeGreaterThan(cheapest.vsize);
  for (const more of [{ version: 1 }, { sequences: { [coins[0]]: 0xfffffffd } }]) {
    expect(thrownBy(() => wallet.previewTx({ ...drain, assets, inputs: coins, ...more })).message).toMatch(
      /after 1 block/,
    );
  }
});

test('coins locked by height and by time are not spent together', async () => {
  const locked = (name, lock) => `wsh(and_v(v:pk(${tprv(name)}/0/*),after(${lock})))`;
  const keychains = { external: locked('A', 100), dated: locked('B', 1_000_000_000) };
  const { wallet, coins, receive, mine, send } = await funded([50_000n], { keychains });
  const dated = await receive([70_000n], { keychain: 'dated' });
  await mine();
  expect(thrownBy(() => wallet.previewTx(pay(100_000n)))).toMatchObject({
    available: 70_000n,
    held: { timelocked: 50_000n },
  });
  expect(thrownBy(() => wallet.previewTx({ ...drain, inputs: [...coins, ...dated] })).message).toMatch(
    /spend them apart/,
  );
  expect((await send(wallet.createTx(drain))).lockTime).toBe(1_000_000_000);
  expect((await send(wallet.createTx(drain))).lockTime).toBeLessThanOrEqual(wallet.tip.height);
});

test('a lock in seconds opens with the median time', async () => {
  const { wallet, chain, coins, mine, send } = await funded([50_000n], {
    descriptor: recovery(`older(${2 ** 22 + 100})`),
  });
  const { opensAtTime } = wallet.spendingPaths(coins[0])[1];
  chain.advanceTime(100 * 512);
  while (chain.medianTime < opensAtTime) {
    expect(thrownBy(() => wallet.previewTx({ ...drain, assets })).held.timelocked).toBe(50_000n);
    await mine();
  }
  await send(wallet.createTx({ ...drain, assets }));
});

test('each coin tells when its paths open', async () => {
  const { wallet, coins } = await funded([50_000n], { descriptor: recovery('older(4320)') });
  expect(wallet.spendingPaths(coins[0], { names: { [fingerprint('B')]: 'Heir' } })).toMatchObject([
    { text: 'A', isOpen: true },
    { text: 'Heir after 4,320 blocks', isOpen: false, opensAtHeight: wallet.tip.height + 4320 },
  ]);
});

test('a taproot script path is paid for in full, and its preimage travels in the PSBT', async () => {
  const preimage = new Uint8Array(32).fill(3);
  const leaf = `and_v(v:pk(${key('B')}),sha256(${bytesToHex(sha256(preimage))}))`;
  const descriptor = `tr(${publicKey('A')},{pk(${publicKey('C')}),{${leaf},pk(${publicKey('D')})}})`;
  const { wallet, chain } = await funded([50_000n], { descriptor });
  expect(thrownBy(() => wallet.previewTx({ ...drain, assets })).held.unsignable).toBe(50_000n);
  const draft = await wallet.createTx({ ...drain, assets: { ...assets, preimages: [new Uint8Array(32), preimage] } });
  expect(draft.psbt.inputs[0].sha256Preimages).toEqual([{ hash: sha256(preimage), preimage }]);
  const tx = wallet.finalize(await softwareSigner(descriptor).sign(draft.psbt));
  await wallet.broadcast(tx, chain);
  expect([tx.inputs[0].witness.length, draft.vsize - tx.vsize]).toEqual([4, expect.toBeOneOf([0, 1])]);
});
