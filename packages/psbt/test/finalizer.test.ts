import { secp256k1 as curve } from '@noble/curves/secp256k1.js';
import { ripemd160 } from '@noble/hashes/legacy.js';
import { Descriptor } from '@satchel/descriptor';
import { bytesToHex, concatBytes, hash160, hash256, hexToBytes, sha256 } from '@satchel/primitives';
import { extractTransaction, finalizePsbt, Psbt, signingStatus, softwareSigner } from '@satchel/psbt';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { bytesOf, descriptorOf, PAYEE, people, spendOf, withInput } from './support.ts';

const MULTISIG = 'wsh(multi(2,@A,@B,@C))';
const signed = (names, psbt) => softwareSigner([...names].map((name) => people[name].xprv)).sign(psbt);
const witnessOf = (psbt, options) => extractTransaction(psbt, options).inputs[0].witness;
const missingIn = (psbt) => thrownBy(() => finalizePsbt(psbt)).inputs[0].missing;
const by = (name) => `a signature by [${people[name].fingerprint}/48h/0/0]`;

describe('finalizing', () => {
  test('one signature of a 2-of-3 is a success, and the error then says who can complete it', async () => {
    const psbt = await signed('A', spendOf(['wpkh(@A)', MULTISIG]));
    const missing = `${by('B')} or ${by('C')}`.replaceAll('/0]', '/1]');
    for (const finish of [finalizePsbt, extractTransaction]) {
      const error = thrownBy(() => finish(psbt));
      expect(error).toMatchObject({ code: 'PSBT_INCOMPLETE', inputs: [{ index: 1, missing }] });
      expect(error.message).toBe(`The PSBT is not complete. Input 1 needs ${missing}.`);
    }
    const partly = finalizePsbt(psbt, { partial: true });
    expect(signingStatus(partly).map(({ state }) => state)).toEqual(['final', 'incomplete']);
    expect(extractTransaction(await signed('C', partly)).inputs[1].witness).toHaveLength(4);
  });

  test.each([`sh(${MULTISIG})`, 'tr(@A,{pk(@B),pk(@C)})'])(
    'clears the signing data of %s, and keeps UTXOs and unknown fields',
    async (template) => {
      const unknown = [{ key: Uint8Array.of(0xfc, 1, 65, 0), value: Uint8Array.of(1) }];
      const sha256Preimages = [{ hash: bytesOf('a'), preimage: Uint8Array.of(97) }];
      const psbt = await signed('AB', withInput(spendOf(template), { unknown, sighashType: 1, sha256Preimages }));
      const final = finalizePsbt(psbt);
      const { previousTx, witnessUtxo } = psbt.inputs[0];
      const { finalScriptSig, finalWitness } = final.inputs[0];
      const inputs = [{ previousTx, witnessUtxo, unknown, finalScriptSig, finalWitness }];
      expect(final.toHex()).toBe(Psbt.fromTransaction(psbt.unsignedTx).update({ inputs, xpubs: psbt.xpubs }).toHex());
      expect(finalizePsbt(final).toHex()).toBe(final.toHex());
      expect(await signed('ABC', final)).toBe(final);
    },
  );

  test("a sorted multisig's signatures follow the derived keys, and its script comes last", async () => {
    const psbt = await signed('ABC', spendOf('wsh(sortedmulti(3,@C,@A,@B))'));
    const { partialSignatures, witnessScript } = psbt.inputs[0];
    const sorted = partialSignatures.toSorted((a, b) => Buffer.compare(a.publicKey, b.publicKey));
    expect(witnessOf(psbt)).toEqual([new Uint8Array(), ...sorted.map(({ signature }) => signature), witnessScript]);
  });

  test('takes the key path, or else the leaf with the smallest witness', async () => {
    const psbt = spendOf('tr(@A,{multi_a(2,@B,@C),{pkh(@D),{pk(@D),pk(@C)}}})');
    const sizes = async (names) => witnessOf(await signed(names, psbt)).map(({ length }) => length);
    expect(await sizes('ABCD')).toEqual([64]);
    expect(await sizes('BC')).toEqual([64, 34, 129]);
    expect(await sizes('D')).toEqual([64, 32, 25, 97]);
  });

  test.each([MULTISIG, 'tr(@A,multi_a(2,@B,@C))'])(
    'leaves out a bad signature if %s can do without',
    async (template) => {
      const other = await signed('A', spendOf(template, { lockTime: 1 }));
      const { partialSignatures, tapKeySignature } = other.inputs[0];
      const good = await signed('BC', spendOf(template));
      const psbt = withInput(good, { partialSignatures, tapKeySignature });
      expect(witnessOf(psbt)).toEqual(witnessOf(good));
      expect(finalizePsbt(psbt).inputs[0].finalWitness).toEqual(witnessOf(good));
    },
  );

  test('a final witness that does not verify is rebuilt if possible, and never reported as final', async () => {
    const finalWitness = [bytesOf('junk'), people.A.master.publicKey];
    const planted = withInput(spendOf('wpkh(@A)'), { finalWitness });
    expect(signingStatus(planted)[0].state).toBe('incomplete');
    expect(thrownBy(() => extractTransaction(planted)).message).toContain('breaks the rule EQUALVERIFY');
    const good = await signed('A', spendOf('wpkh(@A)'));
    expect(finalizePsbt(withInput(good, { finalWitness })).toHex()).toBe(finalizePsbt(good).toHex());
  });

  test('a high S, or another sighash type than the input asks for, does not count', async () => {
    const psbt = await signed('A', spendOf('wpkh(@A)'));
    const [{ publicKey, signature }] = psbt.inputs[0].partialSignatures;
    const { r, s } = curve.Signature.fromBytes(signature.slice(0, -1), 'der');
    const high = concatBytes(new curve.Signature(r, curve.Point.Fn.neg(s)).toBytes('der'), Uint8Array.of(1));
    for (const fields of [{ partialSignatures: [{ publicKey, signature: high }] }, { sighashType: 2 }]) {
      expect(missingIn(withInput(psbt, fields))).toContain('not valid');
    }
  });

  test.each(['wsh(or_d(pk(@A),and_v(v:pk(@B),LOCK)))', 'tr(@A,and_v(v:pk(@B),LOCK))'])(
    'a timelocked path of %s is taken only when the transaction meets its lock',
    async (template) => {
      const cases = [
        ['older(10)', { sequence: 10 }, undefined],
        ['older(10)', { sequence: 9 }, 'a sequence of 10 blocks or more'],
        ['older(10)', { sequence: 0x40_000a }, 'a sequence of 10 blocks or more'],
        ['older(10)', { sequence: 10, version: 1 }, 'transaction version 2'],
        ['after(1000)', { lockTime: 1000 }, undefined],
        ['after(1000)', { lockTime: 999 }, 'a lock time of height 1,000 or later'],
        ['after(1000)', { lockTime: 1000, sequence: 0xffff_ffff }, 'a sequence that enables the lock time'],
      ];
      for (const [lock, fields, missing] of cases) {
        const [status] = signingStatus(await signed('B', spendOf(template.replace('LOCK', lock), fields)));
        expect(status.missing).toBe(missing && `${by('A')} or ${missing}`);
      }
    },
  );

  test.each(Object.entries({ sha256, hash256, ripemd160, hash160 }))(
    'a %s preimage comes from the PSBT or the caller, and a wrong one is ignored',
    async (algorithm, hashOf) => {
      const preimage = bytesOf('secret');
      const hash = hashOf(preimage);
      const psbt = await signed('A', spendOf(`wsh(and_v(v:pk(@A),${algorithm}(${bytesToHex(hash)})))`));
      const holding = (held) => withInput(psbt, { [`${algorithm}Preimages`]: [{ hash, preimage: held }] });
      expect(missingIn(holding(bytesOf('wrong')))).toMatch(
        `the preimage of ${algorithm} ${bytesToHex(hash).slice(0, 8)}`,
      );
      expect(witnessOf(holding(preimage))[0]).toEqual(preimage);
      expect(witnessOf(psbt, { preimages: [bytesOf('wrong'), preimage] })[0]).toEqual(preimage);
    },
  );

  test('a malleable witness is made only on request', async () => {
    const psbt = await signed('A', spendOf('wsh(and_v(v:pk(@A),or_i(older(1),older(2))))', { sequence: 2 }));
    expect(missingIn(psbt)).toContain('allowMalleable');
    expect(witnessOf(psbt, { allowMalleable: true })).toHaveLength(3);
  });

  test('an anchor needs no signature', async () => {
    const psbt = await signed('A', spendOf([Descriptor.parse('raw(51024e73)'), 'wpkh(@A)']));
    const final = Psbt.fromBytes(finalizePsbt(psbt).toBytes());
    expect(extractTransaction(final).inputs.map(({ witness }) => witness.length)).toEqual([0, 2]);
  });

  test('says which UTXO or script is absent', async () => {
    const noUtxo = { previousTx: null, witnessUtxo: null };
    expect(missingIn(withInput(spendOf('wpkh(@A)'), noUtxo))).toContain('the output that it spends');
    expect(missingIn(withInput(spendOf('sh(wpkh(@A))'), { redeemScript: null }))).toBe('its redeem script');
    expect(missingIn(withInput(spendOf(MULTISIG), { witnessScript: null }))).toBe('its witness script');
    expect(missingIn(withInput(spendOf('wpkh(@A)'), { derivations: null }))).toContain('the key with hash');
    expect(missingIn(spendOf(Descriptor.parse('raw(935487)')))).toContain('not miniscript');
    const taproot = await signed('A', spendOf(['tr(@A)', 'tr(@A)']));
    for (const psbt of [taproot, finalizePsbt(taproot)]) {
      expect(missingIn(withInput(psbt, noUtxo, 1))).toContain('the output that input 1 spends');
    }
  });

  test('lists every unfinished input in the error, and a few in its message', () => {
    const error = thrownBy(() => finalizePsbt(spendOf(Array(8).fill('wpkh(@A)'))));
    expect([error.inputs.length, error.message.match(/Input \d/g).length]).toEqual([8, 5]);
  });

  test('gives no transaction that pays out more than it spends, or has no output', async () => {
    const overdrawn = await signed('A', spendOf('wpkh(@A)', { outputs: [{ amount: 100_001n, script: PAYEE }] }));
    expect(thrownBy(() => extractTransaction(overdrawn)).message).toContain('1 sat more than its inputs');
    const empty = await signed('A', spendOf('wpkh(@A)', { outputs: [] }));
    expect(thrownBy(() => extractTransaction(empty)).code).toBe('TRANSACTION_RULE_BROKEN');
    expect(thrownBy(() => extractTransaction(Psbt.create({}))).code).toBe('TRANSACTION_RULE_BROKEN');
  });

  test('refuses bad arguments', () => {
    const psbt = spendOf('wpkh(@A)');
    for (const call of [finalizePsbt, extractTransaction, signingStatus]) {
      for (const args of [[], [psbt, null], [psbt, { preimages: ['00'] }], [psbt, { preimages: [hexToBytes('00')] }]]) {
        expect(thrownBy(() => call(...args)).code).toBe('INVALID_ARGUMENT');
      }
    }
  });
});

describe('the signing status', () => {
  test("names each of the script's keys, and whether it has signed", async () => {
    const [status] = signingStatus(await signed('B', spendOf('wsh(multi(3,@A,@B,@C,@D))')));
    expect(status).toMatchObject({ state: 'incomplete', missing: `2 of: ${by('A')}, ${by('C')}, ${by('D')}` });
    expect(status.keys.map(({ fingerprint, signature, sighashType }) => [fingerprint, signature, sighashType])).toEqual(
      [
        [people.A.fingerprint, 'none', undefined],
        [people.B.fingerprint, 'valid', 1],
        [people.C.fingerprint, 'none', undefined],
        [people.D.fingerprint, 'none', undefined],
      ],
    );
  });

  test('does not take a hash lock for a key, nor ask for the key that nobody has', () => {
    const unspendable = bytesToHex(sha256(curve.Point.BASE.toBytes(false)));
    const [status] = signingStatus(spendOf(`tr(${unspendable},and_v(v:pk(@A),sha256(${'11'.repeat(32)})))`));
    expect(status.missing).toBe(`${by('A')} and the preimage of sha256 11111111…1111`);
    expect(status.keys.filter(({ leafHash }) => leafHash)).toHaveLength(1);
  });

  test('trusts a witness UTXO alone only when every input is taproot', () => {
    const proven = (templates) => signingStatus(withInput(spendOf(templates), { previousTx: null }))[0].amountProven;
    expect([proven(['tr(@A)', 'tr(@B)']), proven(['tr(@A)', 'wpkh(@B)'])]).toEqual([true, false]);
  });

  test('reading, updating, reviewing and finalizing never ask for randomness', async () => {
    const text = (await signed('AB', spendOf([MULTISIG, 'tr(@A)']))).toBase64();
    const random = vi.spyOn(globalThis.crypto, 'getRandomValues');
    onTestFinished(() => random.mockRestore());
    spendOf(descriptorOf('tr(@C,pk(@D))'));
    signingStatus(Psbt.fromBase64(text));
    extractTransaction(finalizePsbt(Psbt.fromBase64(text)));
    expect(random).not.toHaveBeenCalled();
  });
});
