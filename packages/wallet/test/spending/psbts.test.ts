import { Descriptor } from '@satchel/descriptor';
import { addressToScript, Transaction } from '@satchel/primitives';
import { Psbt, softwareSigner, updateFromDescriptors } from '@satchel/psbt';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../../test/support/errors.ts';
import { Wallet } from '../../src/index.ts';
import { fingerprint, funded, key, network, pay, publicKey, stranger, txidOf } from './fixtures.ts';

const single = `wpkh(${key('A')})`;
const multisig = (secret) =>
  `wsh(sortedmulti(2,${['A', 'B', 'C'].map((name) => (name === secret ? key(name) : publicKey(name)))}))`;
const HARDENED_1 = 2 ** 31 + 1;
const elsewhere = { script: addressToScript(stranger(), network), amount: 10_000n };

describe('what a signing device is given', () => {
  test('a segwit v0 input has both its spent output and its whole previous transaction', async () => {
    const { wallet, coins } = await funded([50_000n]);
    const [input] = Psbt.fromBase64(wallet.previewTx(pay(1000n)).psbt.toBase64()).inputs;
    expect([input.witnessUtxo.amount, input.previousTx.txid]).toEqual([50_000n, txidOf(coins[0])]);
  });

  test('multisig inputs and change have their scripts and full key paths, and the xpubs are there', async () => {
    const { wallet } = await funded([50_000n], { descriptor: multisig('A') });
    const { psbt, change } = wallet.previewTx(pay(1000n));
    const sources = (path) => ['A', 'B', 'C'].map((name) => `${fingerprint(name)}/${path}`).sort();
    const sourcesIn = (list) => list.map(({ fingerprint, path }) => `${fingerprint}/${path}`).sort();
    expect(sourcesIn(psbt.inputs[0].derivations)).toEqual(sources([HARDENED_1, 0, 0]));
    expect(sourcesIn(psbt.outputs[change.vout].derivations)).toEqual(sources([HARDENED_1, 1, 0]));
    expect(sourcesIn(psbt.xpubs)).toEqual(sources([HARDENED_1]));
    expect([psbt.inputs[0], psbt.outputs[change.vout]].map(({ witnessScript }) => witnessScript.length)).toEqual([
      105, 105,
    ]);
  });

  test.each(['pkh(K)', 'sh(wpkh(K))', 'wpkh(K)', 'tr(K)'])(
    'updatePsbt makes a bare %s spend signable',
    async (form) => {
      const { wallet, signer, chain } = await funded([50_000n], { descriptor: form.replace('K', key('A')) });
      const { psbt, change } = wallet.previewTx(pay(1000n));
      const updated = wallet.updatePsbt(Psbt.fromTransaction(psbt.unsignedTx));
      expect(updated.outputs[change.vout]).toEqual(psbt.outputs[change.vout]);
      await wallet.broadcast(wallet.finalize(await signer.sign(updated)), chain);
    },
  );
});

describe('finalize', () => {
  test('says what is missing, and takes a PSBT that holds nothing but signatures', async () => {
    const { wallet, signer } = await funded([50_000n], { descriptor: multisig('A') });
    const { psbt, txid } = wallet.previewTx(pay(1000n));
    const half = await signer.sign(psbt);
    expect(thrownBy(() => wallet.finalize(half))).toMatchObject({ code: 'PSBT_INCOMPLETE', inputs: [{ index: 0 }] });
    const [{ partialSignatures }] = (await softwareSigner(multisig('C')).sign(half)).inputs;
    const bare = Psbt.fromTransaction(psbt.unsignedTx).update({ inputs: [{ partialSignatures }] });
    expect(wallet.finalize(bare).txid).toBe(txid);
  });

  test('a false amount or previous transaction is an error for every call', async () => {
    const { wallet, signer, coins } = await funded([50_000n]);
    const { psbt } = wallet.previewTx(pay(1000n));
    const witnessUtxo = { ...psbt.inputs[0].witnessUtxo, amount: 49_900n };
    const lying = await signer.sign(psbt.update({ inputs: [{ previousTx: null, witnessUtxo }] }));
    const beyond = Psbt.create({ inputs: [{ outpoint: `${txidOf(coins[0])}:7`, witnessUtxo }], outputs: [elsewhere] });
    for (const call of ['finalize', 'updatePsbt', 'reviewPsbt']) {
      for (const bad of [lying, beyond])
        expect(thrownBy(() => wallet[call](bad))).toMatchObject({ code: 'PSBT_MISMATCH', input: 0 });
    }
  });
});

describe('reviewPsbt', () => {
  test('shows who is paid, our change, the fee, and who has signed', async () => {
    const { wallet, signer } = await funded([50_000n], { descriptor: multisig('A') });
    const draft = wallet.previewTx(pay(10_000n, 2, { order: 'given' }));
    const half = await signer.sign(draft.psbt);
    const review = wallet.reviewPsbt(half);
    expect(review).toMatchObject({
      sent: 50_000n,
      received: draft.change.amount,
      fee: draft.fee,
      vsize: draft.vsize,
      feeRate: { satPerVbyte: 2 },
      isComplete: false,
      warnings: [],
      inputs: [{ owner: { keychain: 'external', index: 0 }, state: 'incomplete', missing: expect.any(String) }],
      outputs: [{ address: stranger(), amount: 10_000n, owner: undefined, isChange: false }, { isChange: true }],
    });
    const signed = review.inputs[0].keys.filter(({ signature }) => signature === 'valid');
    expect(signed.map((one) => one.fingerprint)).toEqual([fingerprint('A')]);
    const whole = await softwareSigner(multisig('B')).sign(half);
    expect(wallet.reviewPsbt(whole)).toMatchObject({ isComplete: true, vsize: wallet.finalize(whole).vsize });
  });

  test("our key paths on a stranger's output, or an index that no scan reaches, do not make it change", async () => {
    const { wallet, coins } = await funded([50_000n]);
    const { psbt, change } = wallet.previewTx(pay(1000n));
    const descriptor = wallet.keychains.internal;
    const outputs = [
      { ...elsewhere, derivations: psbt.outputs[change.vout].derivations },
      { amount: 30_000n, script: descriptor.scriptAt(999_999) },
    ];
    const bare = Psbt.create({ inputs: [{ outpoint: coins[0], sighashType: 2 }], outputs });
    expect(
      wallet.reviewPsbt(updateFromDescriptors(bare, { outputs: { 1: { descriptor, index: 999_999 } } })),
    ).toMatchObject({
      outputs: [
        { owner: undefined, isChange: false },
        { owner: { index: 999_999 }, isChange: false },
      ],
      warnings: ['unusual-sighash', 'unwatched-output'],
    });
  });

  test('the fee is unknown while an amount is missing or only claimed, and a huge one is flagged', async () => {
    const { wallet, coins } = await funded([50_000_000n]);
    const review = (...others) =>
      wallet.reviewPsbt(Psbt.create({ inputs: [{ outpoint: coins[0] }, ...others], outputs: [elsewhere] }));
    const outpoint = `${'1'.repeat(64)}:0`;
    for (const other of [{ outpoint }, { outpoint, witnessUtxo: elsewhere }]) {
      expect(review(other)).toMatchObject({ sent: 50_000_000n, fee: undefined, feeRate: undefined });
      expect(review(other).warnings).toContain('unknown-input');
    }
    expect(review()).toMatchObject({ fee: 49_990_000n, warnings: ['high-fee'] });
    expect(wallet.reviewPsbt(Psbt.create({ inputs: [], outputs: [] })).isComplete).toBe(false);
  });

  test('a PSBT with more key paths than any transaction needs is refused before they are tried', async () => {
    const { wallet } = await funded([50_000n]);
    const [derivation] = wallet.previewTx(pay(1000n)).psbt.inputs[0].derivations;
    const outputs = Array.from({ length: 6001 }, (_, index) => ({
      ...elsewhere,
      derivations: [{ ...derivation, path: [index] }],
    }));
    expect(thrownBy(() => wallet.reviewPsbt(Psbt.create({ inputs: [], outputs }))).message).toMatch(/at most 6,000/);
  });

  test('a wallet that never synced recognises, signs and finalizes a spend from its index 5,000', async () => {
    const wallet = await Wallet.create({ network, descriptor: single, lookahead: 5 });
    const [descriptor] = Descriptor.parse(single).split();
    const outputs = [{ script: descriptor.scriptAt(5000), amount: 10_500n }];
    const previousTx = Transaction.create({ inputs: [{ outpoint: `${'1'.repeat(64)}:0` }], outputs });
    const bare = Psbt.create({ inputs: [{ outpoint: `${previousTx.txid}:0` }], outputs: [elsewhere] });
    const psbt = updateFromDescriptors(bare, { inputs: [{ descriptor, index: 5000, previousTx }] });
    expect(wallet.reviewPsbt(psbt)).toMatchObject({ sent: 10_500n, fee: 500n, inputs: [{ owner: { index: 5000 } }] });
    expect(wallet.finalize(await softwareSigner(single).sign(wallet.updatePsbt(psbt))).inputs[0].witness).toHaveLength(
      2,
    );
    expect(wallet.lastRevealedIndex()).toBeUndefined();
  });
});
