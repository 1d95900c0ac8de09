import { Descriptor } from '@satchel/descriptor';
import {
  ByteWriter,
  base58check,
  bytesToHex,
  SighashCache,
  scriptToAddress,
  sha256,
  Transaction,
  utf8ToBytes,
} from '@satchel/primitives';
import { base64 } from '@scure/base';
import { HDKey } from '@scure/bip32';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { rejectionOf, thrownBy } from '../../../test/support/errors.ts';
import { runs } from '../../../test/support/needs.ts';
import { A, bip340, ecdsa, keyPath, leaf, program, tweaked, wsh } from '../../script/test/spend-builder.ts';
import { asm, filled, withInput } from '../../script/test/support.ts';
import { answerOutput, challengeOf } from '../src/message/challenge.ts';
import {
  createMessagePsbt,
  finalizeMessage,
  signLegacyMessage,
  signMessage,
  verifyMessage,
} from '../src/message/index.ts';
import { Psbt } from '../src/psbt.ts';
import { softwareSigner } from '../src/sign/software-signer.ts';

const message = 'Grüße, 世界 🌍';
const [ALICE, BOB, CAROL] = [1, 2, 3].map((byte) => HDKey.fromMasterSeed(filled(32, byte)));
const [alice, bob, carol] = [ALICE, BOB, CAROL].map((key) => `${key.privateExtendedKey}/0/*`);
const nobody = `${CAROL.publicExtendedKey}/9/*`;
const wif = (...suffix) => base58check.encode(Uint8Array.of(0x80, ...filled(32, 7), ...suffix));

async function signed(text, options = {}) {
  const descriptor = Descriptor.parse(text);
  const signature = await signMessage({
    message,
    descriptor,
    index: 5,
    signer: softwareSigner(descriptor),
    ...options,
  });
  return { address: descriptor.addressAt(5, 'mainnet'), message, signature };
}

const refusal = (claim) => {
  const { code, reason } = thrownBy(() => verifyMessage(claim));
  return code === 'INCONCLUSIVE_MESSAGE_SIGNATURE' ? 'inconclusive' : (reason ?? code);
};

describe('signing and verifying', () => {
  test.for([
    ['pkh', `pkh(${alice})`, 'full'],
    ['wpkh', `wpkh(${alice})`, 'simple'],
    ['sh(wpkh)', `sh(wpkh(${alice}))`, 'full'],
    ['sh(multi)', `sh(multi(2,${alice},${nobody},${bob}))`, 'full'],
    ['wsh(sortedmulti)', `wsh(sortedmulti(2,${alice},${nobody},${bob}))`, 'simple'],
    ['a taproot key', `tr(${alice})`, 'simple'],
    ['a taproot leaf', `tr(${nobody},multi_a(2,${alice},${bob},${carol}))`, 'simple'],
  ])('%s signs for its address and message alone', async ([, text, format]) => {
    const claim = await signed(text);
    expect(verifyMessage(claim)).toEqual({ format, lockTime: 0, sequence: 0, funds: [] });
    expect(refusal({ ...claim, message: message.normalize('NFD') })).toBe('mismatch');
    expect(refusal({ ...claim, address: Descriptor.parse(text).addressAt(6, 'mainnet') })).toBe('mismatch');
  });

  test('a message may be bytes, and a signature may be wrapped or lack its prefix', async () => {
    const { address, signature } = await signed(`wpkh(${alice})`);
    for (const text of [` ${signature.replace(/.{40}/g, '$&\r\n')}\n`, signature.slice(3)]) {
      expect(verifyMessage({ address, message: utf8ToBytes(message), signature: text }).format).toBe('simple');
    }
  });

  test('a longer format can be asked for, but not one that cannot hold the signature', async () => {
    for (const format of ['full', 'proof-of-funds'])
      expect(verifyMessage(await signed(`tr(${alice})`, { format })).format).toBe(format);
    const signer = { sign: vi.fn() };
    for (const [text, options] of [
      [`sh(wpkh(${alice}))`],
      [`wpkh(${alice})`, { lockTime: 1 }],
      [`pkh(${alice})`, { format: 'legacy' }],
    ]) {
      expect((await rejectionOf(signed(text, { format: 'simple', signer, ...options }))).argument).toBe('format');
    }
    expect(signer.sign).not.toHaveBeenCalled();
  });

  test('a timelocked path needs its lock, and the verifier reports it', async () => {
    const text = `wsh(or_d(pk(${nobody}),and_v(v:pk(${alice}),and_v(v:after(900000),older(144)))))`;
    expect((await rejectionOf(signed(text))).code).toBe('PSBT_INCOMPLETE');
    const locks = { lockTime: 900_000, sequence: 144 };
    expect(verifyMessage(await signed(text, locks))).toEqual({ format: 'full', ...locks, funds: [] });
  });

  test('a hash lock takes its preimage', async () => {
    const text = `wsh(and_v(v:pk(${alice}),sha256(${bytesToHex(sha256(filled(32)))})))`;
    expect((await rejectionOf(signed(text))).code).toBe('PSBT_INCOMPLETE');
    expect(verifyMessage(await signed(text, { preimages: [filled(32)] })).format).toBe('simple');
  });

  test('cosigners sign apart, through a PSBT that shows them the message', async () => {
    const descriptor = Descriptor.parse(`wsh(multi(2,${alice},${bob}))`).toPublic();
    const psbt = Psbt.fromBase64(createMessagePsbt({ message, descriptor, index: 2 }).toBase64());
    expect(psbt.unknown).toEqual([{ key: Uint8Array.of(9), value: utf8ToBytes(message) }]);
    const halves = await Promise.all([ALICE, BOB].map((key) => softwareSigner(key.privateExtendedKey).sign(psbt)));
    expect(thrownBy(() => finalizeMessage(halves[0])).code).toBe('PSBT_INCOMPLETE');
    const signature = finalizeMessage(Psbt.combine(halves));
    expect(verifyMessage({ address: descriptor.addressAt(2, 'mainnet'), message, signature }).format).toBe('simple');
  });

  test('a signer may drop fields, but not sign something else', async () => {
    const text = `wpkh(${alice})`;
    const real = softwareSigner(text);
    const terse = async (psbt) =>
      Psbt.fromTransaction(psbt.unsignedTx).update({
        inputs: [{ partialSignatures: (await real.sign(psbt)).inputs[0].partialSignatures }],
      });
    expect(verifyMessage(await signed(text, { signer: { sign: terse } })).format).toBe('simple');
    const other = () => real.sign(createMessagePsbt({ message: 'other', descriptor: text, index: 5 }));
    expect((await rejectionOf(signed(text, { signer: { sign: other } }))).code).toBe('PSBT_MISMATCH');
  });

  test('a PSBT is finalized only for the message that it signs', async () => {
    const descriptor = `wpkh(${wif(1)})`;
    const psbt = await softwareSigner(descriptor).sign(createMessagePsbt({ message, descriptor }));
    const relabelled = psbt.update({ unknown: [{ key: Uint8Array.of(9), value: utf8ToBytes('other') }] });
    expect(thrownBy(() => finalizeMessage(relabelled)).reason).toBe('mismatch');
    expect(thrownBy(() => finalizeMessage(Psbt.fromTransaction(psbt.unsignedTx))).code).toBe('PSBT_MISMATCH');
  });

  test('verifying never asks for randomness', async () => {
    const claims = [await signed(`tr(${alice})`), await signed(`wpkh(${alice})`), legacyClaim(`pkh(${alice})`)];
    const random = vi.spyOn(globalThis.crypto, 'getRandomValues');
    claims.forEach(verifyMessage);
    expect(random).not.toHaveBeenCalled();
    random.mockRestore();
  });
});

describe('a proof of funds', () => {
  const texts = [`pkh(${bob})`, `pkh(${carol})`, `sh(wpkh(${bob}))`, `wsh(multi(1,${bob},${nobody}))`, `tr(${carol})`];
  const setUp = async () => {
    const descriptors = texts.map((text) => Descriptor.parse(text));
    const outputs = descriptors.map((descriptor, at) => ({
      amount: BigInt(1000 + at),
      script: descriptor.scriptAt(at),
    }));
    const previousTx = Transaction.create({ inputs: [{ outpoint: `${'ab'.repeat(32)}:0` }], outputs });
    const funds = descriptors.map((descriptor, index) => ({
      outpoint: `${previousTx.txid}:${index}`,
      descriptor,
      index,
      previousTx,
    }));
    const claim = await signed(`wpkh(${alice})`, { funds, signer: softwareSigner([`wpkh(${alice})`, ...descriptors]) });
    const psbt = Psbt.fromBase64(claim.signature.slice(3));
    const changed = (inputs) => ({ ...claim, signature: `pof${psbt.update({ inputs }).toBase64()}` });
    return { claim, psbt, changed, outputs, funds };
  };

  test('holds its PSBT in binary, not as text', async () => {
    const { claim, psbt } = await setUp();
    const signature = `pof${base64.encode(utf8ToBytes(psbt.toBase64()))}`;
    expect(() => verifyMessage({ ...claim, signature })).toThrow(/Not a message signature/);
  });

  test('lists its coins, and gives away no xpub', async () => {
    const { claim, psbt, outputs, funds } = await setUp();
    expect(verifyMessage(claim).funds).toEqual(
      outputs.map((output, at) => ({ ...output, outpoint: funds[at].outpoint, sequence: 0 })),
    );
    expect(psbt.xpubs).toEqual([]);
  });

  test('may carry a previous transaction once, but a legacy amount is never taken on trust', async () => {
    const { changed, outputs } = await setUp();
    expect(verifyMessage(changed({ 2: { previousTx: null } })).funds).toHaveLength(5);
    const inflated = (at) => ({ previousTx: null, witnessUtxo: { ...outputs[at], amount: 10n ** 10n } });
    expect(refusal(changed({ 1: inflated(0) }))).toBe('malformed');
    expect(refusal(changed({ 2: inflated(1) }))).toBe('malformed');
    expect(refusal(changed({ 1: { previousTx: null } }))).toBe('malformed');
  });

  test('may name its message, but no other', async () => {
    const { claim, psbt } = await setUp();
    const naming = (text) => ({
      ...claim,
      signature: `pof${psbt.update({ unknown: [{ key: Uint8Array.of(9), value: utf8ToBytes(text) }] }).toBase64()}`,
    });
    expect(verifyMessage(naming(message)).funds).toHaveLength(5);
    for (const text of ['other', '']) expect(refusal(naming(text))).toBe('mismatch');
  });

  test('must say truly what its first input spends', async () => {
    const { changed, psbt, outputs } = await setUp();
    const { witnessUtxo } = psbt.inputs[0];
    const previousTx = challengeOf(utf8ToBytes(message), witnessUtxo.script);
    expect(verifyMessage(changed({ 0: { witnessUtxo: null, previousTx } })).funds).toHaveLength(5);
    expect(refusal(changed({ 0: { witnessUtxo: null } }))).toBe('malformed');
    for (const lie of [{ amount: 10n ** 10n }, { script: outputs[3].script }])
      expect(refusal(changed({ 0: { witnessUtxo: { ...witnessUtxo, ...lie } } }))).toBe('mismatch');
  });

  test('fails if any coin is unsigned', async () => {
    const { changed } = await setUp();
    for (const at of [0, 4, 5]) expect(refusal(changed({ [at]: { finalWitness: null } }))).toBe('mismatch');
  });
});

describe("BIP322's rules", () => {
  /** A full signature made without the signing code. */
  function handMade(lock, { extraInputs = [], ...fields } = {}) {
    const challenge = challengeOf(utf8ToBytes(message), lock.script);
    const inputs = [`${challenge.txid}:0`, ...extraInputs].map((outpoint) => ({ outpoint, sequence: 0 }));
    const unsigned = Transaction.create({ version: 0, inputs, outputs: [answerOutput()], ...fields });
    const tx = withInput(
      unsigned,
      0,
      lock.unlock({ sighashes: new SighashCache(unsigned, challenge.outputs), index: 0, amount: 0n }),
    );
    return {
      address: scriptToAddress(lock.script, 'regtest'),
      message,
      signature: `ful${base64.encode(tx.toBytes())}`,
    };
  }
  const byA = (options) => wsh(asm(A.key, 'CHECKSIG'), [ecdsa(A, options)]);
  const OUTPUT = tweaked(A);

  test('SIGHASH_ALL is valid, in version 0 and 2', () => {
    for (const version of [0, 2]) {
      for (const lock of [byA(), keyPath(OUTPUT.x, bip340(OUTPUT, { hashType: 1 }))])
        expect(verifyMessage(handMade(lock, { version })).format).toBe('full');
    }
  });

  test.for([
    ['ANYONECANPAY', 'mismatch', byA({ hashType: 0x81 })],
    ['SIGHASH_NONE in taproot', 'mismatch', keyPath(OUTPUT.x, bip340(OUTPUT, { hashType: 2 }))],
    ['a code separator', 'mismatch', wsh(asm('CODESEPARATOR 1'))],
    ['a push longer than it need be', 'mismatch', wsh(asm('0x0101'))],
    ['a false script with a reserved NOP', 'mismatch', wsh(asm('NOP4 0'))],
    ['a wrong signature in version 1', 'mismatch', byA({ signed: asm('1') }), { version: 1 }],
    ['version 1', 'inconclusive', byA(), { version: 1 }],
    ['a reserved NOP', 'inconclusive', wsh(asm('NOP4 1'))],
    ['witness version 2', 'inconclusive', program(2, filled(32))],
    ['OP_SUCCESS', 'inconclusive', leaf(asm('0x50'))],
    ['an unknown leaf version', 'inconclusive', leaf(asm('0'), [], { version: 0xc2 })],
    ['an unknown key type', 'inconclusive', leaf(asm('1 1 CHECKSIG'))],
    ['an output with an amount', 'malformed', byA(), { outputs: [{ ...answerOutput(), amount: 1n }] }],
    ['an output with data', 'malformed', byA(), { outputs: [{ amount: 0n, script: asm('RETURN 1') }] }],
    ['two outputs', 'malformed', byA(), { outputs: [answerOutput(), answerOutput()] }],
    ['no output', 'malformed', byA(), { outputs: [] }],
    ['a second input without its coin', 'malformed', byA(), { extraInputs: [`${'ab'.repeat(32)}:0`] }],
  ])('%s gives %s', ([, expected, lock, fields]) => expect(refusal(handMade(lock, fields))).toBe(expected));
});

function legacyClaim(text) {
  const descriptor = Descriptor.parse(text);
  return {
    address: descriptor.addressAt(3, 'mainnet'),
    message,
    signature: signLegacyMessage({ message, descriptor, index: 3 }),
  };
}

describe('the legacy format', () => {
  test('signs for compressed and uncompressed keys, which have different addresses', () => {
    const claims = [`pkh(${wif(1)})`, `pkh(${wif()})`, `pkh(${alice})`].map(legacyClaim);
    for (const [at, claim] of claims.entries()) {
      expect(verifyMessage(claim).format).toBe('legacy');
      expect(refusal({ ...claim, message: '' })).toBe('mismatch');
      expect(refusal({ ...claim, address: claims.at(at - 1).address })).toBe('mismatch');
    }
  });

  test('is for P2PKH alone', () => {
    const claim = legacyClaim(`pkh(${alice})`);
    const address = Descriptor.parse(`wpkh(${alice})`).addressAt(3, 'mainnet');
    expect(thrownBy(() => verifyMessage({ ...claim, address })).message).toContain('only for P2PKH');
    const bytes = base64.decode(claim.signature);
    expect(refusal({ ...claim, signature: base64.encode(bytes.with(0, bytes[0] + 8)) })).toBe('mismatch');
    expect(refusal({ ...claim, signature: base64.encode(bytes.fill(0, 1)) })).toBe('mismatch');
    const error = thrownBy(() => signLegacyMessage({ message, descriptor: `wpkh(${alice})`, index: 0 }));
    expect(error.code).toBe('INVALID_ARGUMENT');
    expect(error.message).not.toContain('xprv');
  });

  test('needs the private key, and leaves the descriptor able to sign again', () => {
    const descriptor = Descriptor.parse(`pkh(${alice})`);
    const request = { message, descriptor, index: 0 };
    expect(signLegacyMessage(request)).toBe(signLegacyMessage(request));
    expect(thrownBy(() => signLegacyMessage({ ...request, descriptor: descriptor.toPublic() })).message).toContain(
      'private key',
    );
  });
});

describe('a format that other wallets use is refused by name', () => {
  const failure = (claim) => thrownBy(() => verifyMessage(claim));
  const withHeader = (claim, step) => {
    const bytes = base64.decode(claim.signature);
    return { ...claim, signature: base64.encode(bytes.with(0, bytes[0] + step)) };
  };

  test.for([
    ['Electrum, for P2WPKH', `wpkh(${alice})`, 0, /BIP137.*only for P2PKH.*BIP322/],
    ['BIP137, for P2SH-P2WPKH', `sh(wpkh(${alice}))`, 4, /BIP137.*only for P2PKH.*BIP322/],
    ['BIP137, for P2WPKH', `wpkh(${alice})`, 8, /BIP137.*only for P2PKH.*BIP322/],
    ['a segwit header for P2PKH', `pkh(${alice})`, 8, /BIP137 header.*segwit.*this address is P2PKH/],
    ['the header of an uncompressed key', `pkh(${alice})`, -4, /header.*compressed/],
  ])('%s', ([, text, step, expected]) => {
    const address = Descriptor.parse(text).addressAt(3, 'mainnet');
    const error = failure({ ...withHeader(legacyClaim(`pkh(${alice})`), step), address });
    expect(error.reason).toBe('mismatch');
    expect(error.message).toMatch(expected);
  });

  test('a bare witness for a wrapped address', async () => {
    const claim = await signed(`sh(wpkh(${alice}))`);
    const { witness } = Transaction.fromBytes(base64.decode(claim.signature.slice(3))).inputs[0];
    for (const prefix of ['', 'smp']) {
      const error = failure({ ...claim, signature: prefix + base64.encode(new ByteWriter().stack(witness).finish()) });
      expect(error.reason).toBe('mismatch');
      expect(error.message).toMatch(/simple format.*only for native segwit.*full format/);
    }
  });

  test.for([
    ['full', `wpkh(${alice})`, 'ful'],
    ['full', `pkh(${alice})`, 'ful'],
    ['proof-of-funds', `tr(${alice})`, 'pof'],
  ])('%s without its prefix, case %#', async ([format, text, prefix]) => {
    const claim = await signed(text, { format });
    const error = failure({ ...claim, signature: claim.signature.slice(3) });
    expect(error.reason).toBe('malformed');
    expect(error.message).toContain(`${format} format without the prefix ${prefix}`);
  });
});

describe('bad input', () => {
  test('arguments are refused by name', async () => {
    const claim = await signed(`wpkh(${alice})`);
    const request = { message, descriptor: `wpkh(${alice})`, index: 0 };
    const calls = [
      [() => verifyMessage(), 'A signed message'],
      [() => verifyMessage({ ...claim, message: undefined }), 'message'],
      [() => verifyMessage({ ...claim, message: '\ud800' }), 'message'],
      [() => verifyMessage({ ...claim, signature: filled(65) }), 'signature'],
      [() => createMessagePsbt({ ...request, index: undefined }), 'index'],
      [() => createMessagePsbt({ ...request, funds: [null] }), 'Each of funds'],
      [() => finalizeMessage('cHNidP8='), 'psbt'],
    ];
    for (const [call, argument] of calls) expect(thrownBy(call)).toMatchObject({ code: 'INVALID_ARGUMENT', argument });
    expect(refusal({ ...claim, address: 'bc1q' })).toBe('INVALID_ADDRESS');
    expect((await rejectionOf(signMessage(request))).argument).toBe('signer');
    expect((await rejectionOf(signMessage({ ...request, signer: { sign: async () => 'done' } }))).code).toBe(
      'INVALID_ARGUMENT',
    );
  });

  test('a signature over the limit is not decoded', async () => {
    const claim = await signed(`wpkh(${alice})`);
    const padded = { ...claim, signature: claim.signature.padEnd(100_001) };
    expect(refusal(padded)).toBe('too-long');
    expect(verifyMessage({ ...padded, maxLength: 100_001 }).format).toBe('simple');
  });

  test('a damaged signature gets a typed error', async () => {
    const claims = await Promise.all(
      ['simple', 'full', 'proof-of-funds'].map((format) => signed(`wpkh(${alice})`, { format })),
    );
    fc.assert(
      fc.property(fc.constantFrom(...claims), fc.nat(), fc.uint8Array({ maxLength: 3 }), (claim, at, tail) => {
        const bytes = base64.decode(claim.signature.slice(3));
        const damaged = Uint8Array.of(...bytes.subarray(0, at % (bytes.length - 8)), ...tail);
        expect(['malformed', 'mismatch']).toContain(
          refusal({ ...claim, signature: claim.signature.slice(0, 3) + base64.encode(damaged) }),
        );
      }),
      { numRuns: runs(200, 3000) },
    );
  });
});
