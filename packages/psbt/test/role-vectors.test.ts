import { addressToScript, bytesToHex, hexToBytes, parseBtc, Transaction } from '@satchel/primitives';
import { extractTransaction, finalizePsbt, Psbt, signingStatus, softwareSigner } from '@satchel/psbt';
import { HDKey } from '@scure/bip32';
import { expect, test } from 'vitest';
import { rejectionOf } from '../../../test/support/errors.ts';
import { describeVectors, vectorJson } from '../../../test/support/needs.ts';
import { onBothBackends } from './support.ts';

const inputsOf = (inputs) => inputs.map(({ txid, vout }) => ({ outpoint: `${txid}:${vout}`, sequence: 0xffff_ffff }));

describeVectors("BIP174's walk through the roles", () => {
  const { walk, signerMustRefuse, combineUnknownFields } = vectorJson('psbt/bip174.json');
  const after = (step) => Psbt.fromHex(walk[step].result.hex);
  const master = HDKey.fromExtendedKey(walk.masterKey, { private: 0x04358394, public: 0x043587cf });

  test('the creator', () => {
    const outputs = walk.creator.outputs.map(({ script, sats }) => ({
      script: hexToBytes(script),
      amount: BigInt(sats),
    }));
    expect(Psbt.create({ inputs: inputsOf(walk.creator.inputs), outputs }).toHex()).toBe(walk.creator.result.hex);
  });

  test('the updaters', () => {
    const { redeemScripts, witnessScripts, previousTxs, keys } = walk.updater;
    const derivations = keys.map(({ pubkey, path }) => ({
      publicKey: hexToBytes(pubkey),
      fingerprint: master.fingerprint.toString(16),
      path: path.match(/\d+/g).map((step) => 2 ** 31 + Number(step)),
    }));
    const txs = previousTxs.map((hex) => Transaction.fromHex(hex));
    const [legacy, segwit] = walk.creator.inputs.map(({ txid }) => txs.find((tx) => tx.txid === txid));
    const updated = after('creator').update({
      inputs: [
        { previousTx: legacy, redeemScript: hexToBytes(redeemScripts[0]), derivations: derivations.slice(0, 2) },
        {
          witnessUtxo: segwit.outputs[1],
          redeemScript: hexToBytes(redeemScripts[1]),
          witnessScript: hexToBytes(witnessScripts[0]),
          derivations: derivations.slice(2, 4),
        },
      ],
      outputs: [{ derivations: [derivations[4]] }, { derivations: [derivations[5]] }],
    });
    expect(updated.toHex()).toBe(walk.updater.result.hex);
    const withSighash = updated.update({ inputs: [{ sighashType: 1 }, { sighashType: 1 }] });
    expect(withSighash.toHex()).toBe(walk.updaterSighashAll.result.hex);
  });

  onBothBackends('the signers', () => {
    const signedBy = (step) => softwareSigner(walk[step].keys.map(({ wif }) => wif)).sign(after('updaterSighashAll'));

    test('the first gives the same bytes', async () => {
      expect((await signedBy('signer1')).toHex()).toBe(walk.signer1.result.hex);
    });

    test('the second gives the same bytes, but for one signature whose R is high in the BIP and low here', async () => {
      const signed = await signedBy('signer2');
      const { partialSignatures } = after('signer2').inputs[0];
      expect(partialSignatures[0].signature).toHaveLength(72);
      expect(signed.inputs[0].partialSignatures[0].signature).toHaveLength(71);
      expect(signingStatus(signed)[0].keys.map(({ signature }) => signature)).toEqual(['none', 'valid']);
      expect(signed.update({ inputs: [{ partialSignatures }] }).toHex()).toBe(walk.signer2.result.hex);
    });

    test('the master key alone signs for all four keys', async () => {
      const signed = await softwareSigner(walk.masterKey).sign(after('updaterSighashAll'));
      expect(signed.toHex()).toBe(Psbt.combine([await signedBy('signer1'), await signedBy('signer2')]).toHex());
    });

    test.each(signerMustRefuse)('they refuse: $label', async ({ hex }) => {
      expect((await rejectionOf(softwareSigner(walk.masterKey).sign(Psbt.fromHex(hex)))).code).toBe('INVALID_PSBT');
    });
  });

  test('the combiner, in either order', () => {
    expect(Psbt.combine([after('signer1'), after('signer2')]).toHex()).toBe(walk.combiner.result.hex);
    expect(Psbt.combine([after('signer2'), after('signer1')]).toHex()).toBe(walk.combiner.result.hex);
  });

  test('the combiner keeps unknown fields', () => {
    const psbts = combineUnknownFields.inputs.map(({ hex }) => Psbt.fromHex(hex));
    expect(Psbt.combine(psbts).toHex()).toBe(combineUnknownFields.resultSortedByKey.hex);
  });

  test('the finalizer and the extractor', () => {
    expect(finalizePsbt(after('combiner')).toHex()).toBe(walk.finalizer.result.hex);
    expect(extractTransaction(after('finalizer')).toHex()).toBe(walk.extractor.tx);
    expect(extractTransaction(after('combiner').toVersion(2)).toHex()).toBe(walk.extractor.tx);
  });
});

describeVectors("Bitcoin Core's cases for each role", () => {
  const { creator, signer, combiner, finalizer, extractor } = vectorJson('psbt/core-rpc_psbt.json');

  test.each(creator)('creator %#', ({ inputs, outputs, version, result }) => {
    const paid = outputs
      .flatMap(Object.entries)
      .map(([address, btc]) => ({ script: addressToScript(address, 'regtest'), amount: parseBtc(String(btc)) }));
    expect(Psbt.create({ psbtVersion: version, inputs: inputsOf(inputs), outputs: paid }).toBase64()).toBe(result);
  });

  onBothBackends('signers', () => {
    // Core hands back unchanged a PSBT that BIP174 says to refuse; we say why.
    test.each(signer)('signer %#', async ({ privkeys, psbt, result }) => {
      const signing = softwareSigner(privkeys).sign(Psbt.fromBase64(psbt));
      if (result === psbt) expect((await rejectionOf(signing)).code).toBe('INVALID_PSBT');
      else expect((await signing).toBase64()).toBe(result);
    });
  });

  test.each(combiner)('combiner %#', ({ combine, result }) => {
    expect(Psbt.combine(combine.map((text) => Psbt.fromBase64(text))).toBase64()).toBe(result);
  });

  test.each(finalizer)('finalizer %#', ({ finalize, result }) => {
    expect(finalizePsbt(Psbt.fromBase64(finalize)).toBase64()).toBe(result);
  });

  test.each(extractor)('extractor %#', ({ extract, result }) => {
    expect(extractTransaction(Psbt.fromBase64(extract)).toHex()).toBe(result);
  });
});

describeVectors('signed taproot PSBTs of the BIPs and of Core', () => {
  const psbts = vectorJson('psbt/core-rpc_psbt.json').valid.map((text) => Psbt.fromBase64(text));
  const signed = psbts.filter(({ inputs: [input] }) => input?.tapKeySignature || input?.tapScriptSignatures.length);

  test('each finalizes, also where MuSig2 made the signature', () => {
    expect(signed).toHaveLength(5);
    for (const psbt of signed) {
      const { tapKeySignature, tapScriptSignatures } = psbt.inputs[0];
      const signatures = [tapKeySignature ?? [], ...tapScriptSignatures.map(({ signature }) => signature)].flat();
      expect(signatures.map(bytesToHex)).toContain(bytesToHex(extractTransaction(psbt).inputs[0].witness[0]));
    }
  });
});
