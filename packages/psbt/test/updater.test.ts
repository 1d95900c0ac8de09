import { Descriptor } from '@satchel/descriptor';
import { base58check, bytesToHex } from '@satchel/primitives';
import { findDescriptorIndex, Psbt, updateFromDescriptors } from '@satchel/psbt';
import { expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { descriptorOf, fundingTx, PAYEE, people, spendOf, withInput } from './support.ts';

const { A, B, C } = people;
const HARDENED = 2 ** 31;

/** A PSBT with nothing filled in, from the descriptor's index 3 to its index 8. */
function blank(template) {
  const descriptor = descriptorOf(template);
  const previousTx = fundingTx([{ amount: 5000n, script: descriptor.scriptAt(3) }]);
  const outputs = [{ amount: 4000n, script: descriptor.scriptAt(8) }];
  const psbt = Psbt.create({ inputs: [{ outpoint: `${previousTx.txid}:0` }], outputs });
  const update = { inputs: [{ descriptor, index: 3, previousTx }], outputs: [{ descriptor, index: 8 }] };
  return { descriptor, previousTx, psbt, filled: Psbt.fromBytes(updateFromDescriptors(psbt, update).toBytes()) };
}

test.each(['wpkh(@A)', 'sh(wpkh(@A))', 'sh(wsh(pk(@A)))'])(
  'an input of %s carries both the spent output and the whole previous transaction',
  (template) => {
    const { filled, previousTx } = blank(template);
    expect(filled.inputs[0].previousTx.toHex()).toBe(previousTx.toHex());
    expect(filled.inputs[0].witnessUtxo).toEqual(previousTx.outputs[0]);
  },
);

test('a legacy input has no witness UTXO, and cannot do without its previous transaction', () => {
  const { filled, psbt, descriptor, previousTx } = blank('sh(multi(1,@A,@B))');
  const given = { descriptor, index: 3, spentOutput: previousTx.outputs[0] };
  expect(filled.inputs[0].witnessUtxo).toBeUndefined();
  expect(updateFromDescriptors(psbt, { inputs: [{ ...given, previousTx }] }).inputs[0].witnessUtxo).toBeUndefined();
  expect(thrownBy(() => updateFromDescriptors(psbt, { inputs: [given] })).message).toContain('previousTx is needed');
});

test("a multisig's inputs and change carry scripts and each key's full origin, and its xpubs are global", () => {
  const { filled } = blank('sh(wsh(sortedmulti(2,@A,@B,@C)))');
  for (const [part, index] of [
    [filled.inputs[0], 3],
    [filled.outputs[0], 8],
  ]) {
    expect([part.redeemScript.length, part.witnessScript.length, part.derivations.length]).toEqual([34, 105, 3]);
    for (const { master, fingerprint } of [A, B, C]) {
      const { publicKey } = master.derive(`m/48'/0/${index}`);
      expect(part.derivations).toContainEqual({ publicKey, fingerprint, path: [HARDENED + 48, 0, index] });
    }
  }
  expect(filled.xpubs).toHaveLength(3);
  for (const { master, fingerprint } of [A, B, C]) {
    const xpub = base58check.decode(master.derive("m/48'").publicExtendedKey);
    expect(filled.xpubs).toContainEqual({ xpub, fingerprint, path: [HARDENED + 48] });
  }
});

test("a single key's xpub is not given away", () => {
  expect(blank('wpkh(@A)').filled.xpubs).toEqual([]);
});

test('taproot inputs get their leaves, and outputs their tree', () => {
  const { inputs, outputs } = blank('tr(@A,{pk(@B),{pk(@C),and_v(v:pk(@B),older(5))}})').filled;
  expect(inputs[0].tapInternalKey).toEqual(A.master.derive("m/48'/0/3").publicKey.slice(1));
  expect(inputs[0].tapMerkleRoot).toHaveLength(32);
  expect(inputs[0].tapLeafScripts.map(({ controlBlock }) => controlBlock.length).sort()).toEqual([65, 97, 97]);
  const leavesOf = ({ fingerprint }) =>
    inputs[0].tapDerivations.find((key) => key.fingerprint === fingerprint).leafHashes;
  expect([A, B, C].map((owner) => leavesOf(owner).length)).toEqual([0, 2, 1]);
  expect(outputs[0].tapTree.map(({ depth }) => depth)).toEqual([1, 2, 2]);
  expect([inputs[0].derivations, outputs[0].derivations]).toEqual([[], []]);
});

test('no private key of the descriptor reaches the PSBT', () => {
  expect(spendOf(descriptorOf('wsh(multi(1,@A,@B))', 'AB')).toHex()).toBe(spendOf('wsh(multi(1,@A,@B))').toHex());
  expect(spendOf(Descriptor.parse(`wpkh(${A.wif})`)).toHex()).not.toContain(bytesToHex(A.master.privateKey));
});

test('a script or amount that differs from what is given is refused', () => {
  const { psbt, filled, descriptor, previousTx } = blank('wpkh(@A)');
  const refusalOf = (target, update) => thrownBy(() => updateFromDescriptors(target, update));
  const mismatch = { code: 'PSBT_MISMATCH' };
  expect(refusalOf(psbt, { inputs: [{ descriptor, index: 4, previousTx }] })).toMatchObject({ ...mismatch, input: 0 });
  expect(refusalOf(psbt, { outputs: [{ descriptor, index: 3 }] })).toMatchObject({ ...mismatch, output: 0 });
  expect(refusalOf(psbt, { inputs: [{ descriptor, index: 3 }] }).message).toContain('spent output is unknown');
  expect(refusalOf(psbt, { inputs: [{ descriptor, previousTx }] }).argument).toBe('index');
  const spentOutput = { ...previousTx.outputs[0], amount: 4001n };
  expect(refusalOf(filled, { inputs: [{ spentOutput }] })).toMatchObject(mismatch);
  expect(refusalOf(psbt, { inputs: [{ spentOutput, previousTx }] }).code).toBe('INVALID_PSBT');
});

test('a foreign P2SH input keeps its witness UTXO, since it may be segwit', () => {
  const { psbt, previousTx } = blank('sh(wpkh(@A))');
  const witnessUtxo = previousTx.outputs[0];
  const updated = updateFromDescriptors(withInput(psbt, { witnessUtxo }), { inputs: [{ previousTx }] });
  expect(updated.inputs[0].witnessUtxo).toEqual(witnessUtxo);
});

test('a foreign input gets only its UTXO', () => {
  const { psbt, previousTx } = blank('wpkh(@A)');
  const [input] = updateFromDescriptors(psbt, { inputs: [{ previousTx }] }).inputs;
  expect([input.witnessUtxo, input.derivations]).toEqual([previousTx.outputs[0], []]);
});

test.each(['wsh(multi(2,@A,@B))', 'tr(@A)'])('an index of %s is found by its key path, then proven', (template) => {
  const { filled, descriptor } = blank(template);
  expect(findDescriptorIndex(descriptor, filled.inputs[0])).toBe(3);
  expect(findDescriptorIndex(descriptor, filled.outputs[0])).toBe(8);
  expect(findDescriptorIndex(descriptorOf('wpkh(@A)'), filled.outputs[0])).toBeUndefined();
  const posingAsChange = Psbt.create({ outputs: [{ ...filled.outputs[0], script: PAYEE }] });
  expect(findDescriptorIndex(descriptor, posingAsChange.outputs[0])).toBeUndefined();
  const withoutUtxo = withInput(filled, { previousTx: null, witnessUtxo: null });
  expect(findDescriptorIndex(descriptor, withoutUtxo.inputs[0])).toBeUndefined();
});
