import { Descriptor } from '@satchel/descriptor';
import { base58check, bytesToHex, setCryptoBackend, sha256, Transaction, utf8ToBytes } from '@satchel/primitives';
import { libsecp256k1 } from '@satchel/primitives/libsecp256k1';
import { Psbt, updateFromDescriptors } from '@satchel/psbt';
import { HDKey } from '@scure/bip32';
import { afterAll, beforeAll, describe } from 'vitest';

export const bytesOf = (name) => sha256(utf8ToBytes(name));
export const PAYEE = Uint8Array.of(0, 20, ...bytesOf('payee').subarray(0, 20));

/** A person's keys on a test network, made from their name. */
export function person(name) {
  const master = HDKey.fromMasterSeed(bytesOf(name), { private: 0x04358394, public: 0x043587cf });
  const fingerprint = master.fingerprint.toString(16).padStart(8, '0');
  const wif = (...suffix) => base58check.encode(Uint8Array.of(0xef, ...master.privateKey, ...suffix));
  return {
    master,
    fingerprint,
    xprv: master.privateExtendedKey,
    secret: `${master.privateExtendedKey}/48h/0/*`,
    public: `[${fingerprint}/48h]${master.derive("m/48'").publicExtendedKey}/0/*`,
    wif: wif(1),
    uncompressedWif: wif(),
    hex: bytesToHex(master.publicKey),
  };
}

export const people = { A: person('A'), B: person('B'), C: person('C'), D: person('D') };

/** Turns `wsh(multi(2,@A,@B))` into a descriptor, with the private keys of those named in `holders`. */
export const descriptorOf = (template, holders = '') =>
  Descriptor.parse(
    template.replace(/@([A-D])/g, (_, name) => people[name][holders.includes(name) ? 'secret' : 'public']),
    { allowInsane: true },
  );

export const fundingTx = (outputs) =>
  Transaction.create({ inputs: [{ outpoint: `${bytesToHex(bytesOf('funding'))}:0` }], outputs });

/** A complete unsigned PSBT that spends one coin of 100,000 sat from each descriptor, at the input's position. */
export function spendOf(descriptors, { sequence, ...init } = {}) {
  const list = [descriptors].flat().map((given) => (typeof given === 'string' ? descriptorOf(given) : given));
  const previousTx = fundingTx(list.map((descriptor, at) => ({ amount: 100_000n, script: descriptor.scriptAt(at) })));
  const psbt = Psbt.create({
    inputs: list.map((_, at) => ({ outpoint: `${previousTx.txid}:${at}`, sequence })),
    outputs: [{ amount: 90_000n, script: PAYEE }],
    ...init,
  });
  return updateFromDescriptors(psbt, { inputs: list.map((descriptor, index) => ({ descriptor, index, previousTx })) });
}

export const withInput = (psbt, fields, at = 0) => psbt.update({ inputs: { [at]: fields } });

export function onBothBackends(name, suite) {
  describe.each([
    ['noble', undefined],
    ['libsecp256k1', libsecp256k1],
  ])(`${name}, on %s`, (_, backend) => {
    beforeAll(() => setCryptoBackend(backend));
    afterAll(() => setCryptoBackend(undefined));
    suite();
  });
}
