import { inspect } from 'node:util';
import { ByteWriter, concatBytes, isSatchelError, Transaction } from '@satchel/primitives';
import { extractTransaction, finalizePsbt, Psbt, signingStatus, softwareSigner } from '@satchel/psbt';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { runs } from '../../../test/support/needs.ts';
import { bytesOf, descriptorOf, fundingTx, PAYEE, people, spendOf, withInput } from './support.ts';

const MULTISIG = 'wsh(multi(2,@A,@B,@C))';
const TREE = 'tr(@A,{pk(@B),multi_a(2,@C,@D)})';
const OUTPOINT = `${'ab'.repeat(32)}:1`;
const unknownField = (type, ...value) => ({ key: Uint8Array.of(type, 7), value: Uint8Array.of(...value) });
const signedBy = (name, psbt) => softwareSigner(people[name].xprv).sign(psbt);

/** A version 0 PSBT with one input and no output, whose input map has these entries in this order. */
function withRawInput(entries) {
  const empty = Psbt.create({ inputs: [{ outpoint: OUTPOINT }] }).toBytes();
  const writer = new ByteWriter().bytes(empty.subarray(0, -1));
  for (const [key, value] of entries) writer.varBytes(new Uint8Array(key)).varBytes(new Uint8Array(value));
  return writer.u8(0).finish();
}

describe('reading and writing', () => {
  const psbt = spendOf([MULTISIG, TREE]);

  test('base64 and hex may be broken across lines, and base64 may lack its padding', () => {
    const folded = (text) => `\ufeff  ${text.replace(/.{64}/g, '$&\r\n\t')} \n`;
    expect(Psbt.fromBase64(folded(psbt.toBase64())).toHex()).toBe(psbt.toHex());
    expect(Psbt.fromHex(folded(psbt.toHex().toUpperCase())).toHex()).toBe(psbt.toHex());
    const padded = Psbt.create({}).toBase64();
    expect(padded).toMatch(/=$/);
    expect(Psbt.fromBase64(padded.replaceAll('=', '')).toBase64()).toBe(padded);
  });

  test.each(['utf8', 'utf16le'])('a file may hold base64 or hex, in %s', (encoding) => {
    for (const text of [psbt.toBase64(), psbt.toHex()]) {
      for (const saved of [text, `\ufeff\r\n${text.replace(/.{76}/g, '$&\r\n')}\r\n`]) {
        expect(Psbt.fromBytes(Buffer.from(saved, encoding)).toHex()).toBe(psbt.toHex());
      }
    }
    const spoiled = Buffer.from(psbt.toBase64().replace(/.{100}/, '$&é'), encoding);
    expect(thrownBy(() => Psbt.fromBytes(spoiled)).code).toBe('INVALID_PSBT');
  });

  test('text in the other encoding gets an error that names the right call', () => {
    expect(thrownBy(() => Psbt.fromBase64(psbt.toHex())).message).toContain('Psbt.fromHex');
    expect(thrownBy(() => Psbt.fromHex(psbt.toBase64())).message).toContain('Psbt.fromBase64');
  });

  test('a secret pasted by mistake is not quoted', () => {
    for (const read of [Psbt.fromBase64, Psbt.fromHex]) {
      expect(inspect(thrownBy(() => read(people.A.xprv)))).not.toContain(people.A.xprv.slice(20, 40));
    }
  });

  test('fields in an unusual order, and keys with a long type, are written back as they were', () => {
    const bytes = withRawInput([
      [[0xfd, 0x00, 0x01, 9], [1]],
      [[0x03], [1, 0, 0, 0]],
      [[0xfc, 1, 65, 0], []],
      [[0x04], [0x51]],
    ]);
    const read = Psbt.fromBytes(bytes);
    expect(read.toBytes()).toEqual(bytes);
    expect(read.inputs[0].unknown).toHaveLength(2);
  });

  test.each([
    [
      'a known type in a longer encoding',
      [
        [
          [0xfd, 0x03, 0x00],
          [1, 0, 0, 0],
        ],
      ],
      'shortest form',
    ],
    [
      'a signature that is not DER',
      [
        [
          [0x02, ...people.A.master.publicKey],
          [1, 2, 3],
        ],
      ],
      'DER',
    ],
    [
      'a path with half a step',
      [
        [
          [0x06, ...people.A.master.publicKey],
          [1, 2, 3, 4, 5, 6],
        ],
      ],
      'derivations',
    ],
    ['a path of 256 steps', [[[0x06, ...people.A.master.publicKey], Array(4 + 4 * 256).fill(0)]], '255 steps'],
    ['a witness that claims 2^32 items', [[[0x08], [0xfe, 255, 255, 255, 255]]], 'claims'],
    ['a previous transaction that is not one', [[[0x00], [1, 2, 3]]], 'not a transaction'],
    ['a key of 9,000 bytes', [[Array(9000).fill(0xf0), []]], 'limit'],
  ])('refuses %s', (_, entries, reason) => {
    const error = thrownBy(() => Psbt.fromBytes(withRawInput(entries)));
    expect([error.code, error.message]).toEqual(['INVALID_PSBT', expect.stringContaining(reason)]);
  });

  test('refuses bytes after the end', () => {
    expect(thrownBy(() => Psbt.fromBytes(concatBytes(psbt.toBytes(), Uint8Array.of(0)))).code).toBe('INVALID_PSBT');
  });

  test('refuses what is over a limit', () => {
    expect(thrownBy(() => Psbt.fromBytes(new Uint8Array(100_000_001))).message).toContain('100,000,000');
    expect(thrownBy(() => Psbt.fromBase64('A'.repeat(150_000_000))).message).toContain('100,000,000');
    const emptyItems = new ByteWriter().compactSize(600_000).bytes(new Uint8Array(600_000)).finish();
    expect(thrownBy(() => Psbt.fromBytes(withRawInput([[[0x08], emptyItems]]))).message).toContain('500,000');
    const longScript = withRawInput([[[0x05], new Uint8Array(20_000_001)]]);
    expect(thrownBy(() => Psbt.fromBytes(longScript)).message).toContain('20,000,000');
    const manyMaps = concatBytes(psbt.toBytes(), new Uint8Array(200_000));
    expect(thrownBy(() => Psbt.fromBytes(manyMaps)).message).toContain('limit of 137,000');
    const claimed = Psbt.create({ psbtVersion: 2 }).toHex().replace('01040100', '010405feffffffff');
    expect(thrownBy(() => Psbt.fromHex(claimed)).message).toContain('more inputs than the limit of 25,000');
  });

  test.each([
    [[0], true],
    [[1, 2, 2], true],
    [[2, 2, 2, 2], true],
    [[], false],
    [[1], false],
    [[0, 0], false],
    [[2, 1, 2], false],
    [[1, 1, 1, 1], false],
    [[1, 2, 1], false],
  ])('leaves at depths %j make a tree: %s', (depths, isTree) => {
    const tapTree = depths.map((depth) => ({ depth, leafVersion: 0xc0, script: Uint8Array.of(0x51) }));
    const update = () => psbt.update({ outputs: [{ tapTree }] });
    if (isTree) expect(update().outputs[0].tapTree).toEqual(tapTree);
    else expect(thrownBy(update)).toMatchObject({ code: 'INVALID_PSBT', output: 0 });
  });

  test('no change to the given bytes or to a decoded field reaches the PSBT', () => {
    const bytes = Buffer.from(psbt.toBytes());
    const read = Psbt.fromBytes(bytes);
    bytes.fill(0);
    for (const array of [read.toBytes(), read.inputs[0].witnessScript, read.outputs[0].script]) array.fill(0);
    expect(read.toHex()).toBe(psbt.toHex());
  });

  test('JSON gives the base64, and the console a summary', () => {
    expect(JSON.stringify(psbt)).toBe(`"${psbt.toBase64()}"`);
    expect(inspect(psbt)).toBe('Psbt(version 0, 2 in, 1 out)');
  });

  test('damaged bytes are either refused with a typed error or kept exactly, by every role', async () => {
    const signed = await signedBy('B', await signedBy('C', psbt));
    const signer = softwareSigner(people.A.xprv);
    const samples = [signed.toBytes(), signed.toVersion(2).toBytes()];
    const damage = fc.array(fc.tuple(fc.nat(), fc.integer({ min: 0, max: 255 })), { minLength: 1, maxLength: 2 });
    const property = fc.asyncProperty(fc.constantFrom(...samples), damage, async (sample, changes) => {
      const bytes = sample.slice();
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      try {
        const read = Psbt.fromBytes(bytes);
        expect(read.toBytes()).toEqual(bytes);
        signingStatus(Psbt.combine([read, read]));
        extractTransaction(finalizePsbt(await signer.sign(read)));
      } catch (error) {
        if (!isSatchelError(error)) throw error;
      }
    });
    await fc.assert(property, { numRuns: runs(30, 2000) });
  });
});

describe('creating and updating', () => {
  const previousTx = fundingTx([{ amount: 5000n, script: PAYEE }]);
  const psbt = Psbt.create({
    inputs: [{ outpoint: `${previousTx.txid}:0` }],
    outputs: [{ amount: 4000n, script: PAYEE }],
  });

  test('the fee is unknown until every spent output is', () => {
    expect(psbt.fee).toBeUndefined();
    expect(withInput(psbt, { previousTx }).fee).toBe(1000n);
    expect(withInput(psbt, { witnessUtxo: { amount: 3000n, script: PAYEE } }).fee).toBe(-1000n);
  });

  test('an impossible amount or a repeated input has no fee', () => {
    const hex = withInput(psbt, { witnessUtxo: { amount: 0x1234n, script: PAYEE } }).toHex();
    const negative = Psbt.fromHex(hex.replace('3412000000000000', 'ff'.repeat(8)));
    expect(thrownBy(() => negative.fee)).toMatchObject({ code: 'INVALID_PSBT', input: 0 });
    const inputs = [{ outpoint: OUTPOINT }, { outpoint: OUTPOINT.replaceAll('ab', 'cd') }];
    const repeated = Psbt.fromHex(Psbt.create({ inputs }).toHex().replace('cd'.repeat(32), 'ab'.repeat(32)));
    expect(thrownBy(() => repeated.fee).message).toContain('spent again');
    expect(thrownBy(() => Psbt.create({ inputs: [inputs[0], inputs[0]] })).message).toContain('twice');
  });

  test('a previous transaction with the wrong txid or too few outputs is refused, beside a plausible witness UTXO', () => {
    const witnessUtxo = previousTx.outputs[0];
    const other = fundingTx([witnessUtxo, witnessUtxo]);
    expect(thrownBy(() => withInput(psbt, { previousTx: other, witnessUtxo }))).toMatchObject({ input: 0 });
    const inputs = [{ outpoint: `${previousTx.txid}:1`, previousTx, witnessUtxo }];
    expect(thrownBy(() => Psbt.create({ inputs })).message).toContain('has no output 1');
    const forged = fundingTx([{ amount: 5001n, script: PAYEE }]);
    const hex = withInput(psbt, { previousTx, witnessUtxo }).toHex().replace(previousTx.toHex(), forged.toHex());
    expect(thrownBy(() => Psbt.fromHex(hex)).code).toBe('INVALID_PSBT');
  });

  test('a witness UTXO that contradicts the previous transaction is refused', () => {
    const witnessUtxo = { amount: 4100n, script: PAYEE };
    expect(thrownBy(() => withInput(psbt, { previousTx, witnessUtxo })).message).toContain('witness UTXO differs');
  });

  test('lists merge by key, null removes, and the original stays as it was', () => {
    const before = psbt.toHex();
    const first = withInput(psbt, { sighashType: 1, unknown: [unknownField(0xf0, 1), unknownField(0xf1, 1)] });
    const second = withInput(first, { unknown: [unknownField(0xf1, 2)] });
    expect(second.inputs[0].unknown).toEqual([unknownField(0xf0, 1), unknownField(0xf1, 2)]);
    expect(withInput(second, { sighashType: null, unknown: null }).toHex()).toBe(before);
    expect(psbt.toHex()).toBe(before);
  });

  test('a transaction becomes a PSBT without its signatures', async () => {
    const unsigned = spendOf(['pkh(@A)', 'wpkh(@A)'], { lockTime: 7, version: 1, sequence: 9 });
    const tx = extractTransaction(await signedBy('A', unsigned));
    expect(Psbt.fromTransaction(tx).unsignedTx.toHex()).toBe(unsigned.unsignedTx.toHex());
  });

  test.each([
    () => Psbt.fromBytes('psbt'),
    () => Psbt.fromBase64(),
    () => Psbt.fromTransaction('02'),
    () => Psbt.create(),
    () => Psbt.create({ psbtVersion: 1 }),
    () => Psbt.create({ modifiable: true }),
    () => Psbt.create({ inputs: [null] }),
    () => Psbt.create({ inputs: [{}] }),
    () => Psbt.combine([]),
    () => Psbt.combine([psbt.toBase64()]),
    () => psbt.update({ inputs: { 1: {} } }),
    () => psbt.update({ inputs: new Map() }),
    () => psbt.update({ outputs: [{ amount: 1n }] }),
    () => withInput(psbt, { nonWitnessUtxo: previousTx }),
    () => withInput(psbt, { previousTx: previousTx.toHex() }),
    () => withInput(psbt, { derivations: [null] }),
    () => withInput(psbt, { derivations: [{ publicKey: bytesOf('key'), fingerprint: 5, path: [] }] }),
    () => withInput(psbt, { tapInternalKey: new Uint8Array(33) }),
    () => withInput(psbt, { unknown: [{ key: Uint8Array.of(3), value: new Uint8Array(4) }] }),
  ])('refuses the bad argument in %s', (call) => {
    expect(thrownBy(call).code).toBe('INVALID_ARGUMENT');
  });
});

describe('version 2', () => {
  const open = spendOf('wpkh(@A)', { psbtVersion: 2, modifiable: true });
  const input = { inputs: [{ outpoint: OUTPOINT }] };
  const output = { outputs: [{ amount: 1000n, script: PAYEE }] };

  test('converting there and back keeps every byte, unknown fields too', async () => {
    const unknown = [unknownField(0xf0, 1)];
    const psbt = await signedBy('A', spendOf([MULTISIG, TREE], { lockTime: 99 }));
    const marked = psbt.update({ unknown, inputs: [{ unknown }], outputs: [{ unknown }] });
    const converted = Psbt.fromBase64(marked.toVersion(2).toBase64());
    expect([converted.psbtVersion, converted.unsignedTx.txid]).toEqual([2, psbt.unsignedTx.txid]);
    expect(converted.toVersion(0).toHex()).toBe(marked.toHex());
  });

  test('only a modifiable PSBT takes more inputs and outputs', () => {
    const { inputs, outputs } = open.append({ ...input, ...output }).unsignedTx;
    expect([inputs[1].outpoint, outputs[1].amount]).toEqual([OUTPOINT, 1000n]);
    for (const closed of [open.toVersion(0), spendOf('wpkh(@A)', { psbtVersion: 2 })]) {
      expect(thrownBy(() => closed.append(output)).code).toBe('PSBT_MISMATCH');
    }
  });

  test.each([
    [0x01, false, false],
    [0x02, false, true],
    [0x81, true, false],
    [0x82, true, true],
    [0x83, true, false],
  ])('a signature of type %i leaves inputs open: %s, and outputs: %s', async (sighashType, ...isOpen) => {
    const signer = softwareSigner(people.A.xprv, { allowSighashTypes: [sighashType] });
    const signed = await signer.sign(withInput(open, { sighashType }));
    for (const psbt of [signed, Psbt.combine([open, signed])]) {
      for (const [at, addition] of [input, output].entries()) {
        if (isOpen[at]) expect(signingStatus(psbt.append(addition))[0].state).toBe('ready');
        else expect(thrownBy(() => psbt.append(addition)).code).toBe('PSBT_MISMATCH');
      }
    }
  });

  test('sequences and lock times can change until there is a signature', async () => {
    const changed = withInput(open, { sequence: 5, requiredHeightLock: 300 });
    expect([changed.unsignedTx.inputs[0].sequence, changed.unsignedTx.lockTime]).toEqual([5, 300]);
    const signed = await signedBy('A', changed);
    expect(thrownBy(() => withInput(signed, { sequence: 6 })).code).toBe('PSBT_MISMATCH');
    expect(thrownBy(() => withInput(signed, { requiredHeightLock: 301 })).code).toBe('PSBT_MISMATCH');
    expect(finalizePsbt(signed).unsignedTx.txid).toBe(changed.unsignedTx.txid);
    const byTime = { inputs: [{ outpoint: OUTPOINT, requiredTimeLock: 600_000_000 }] };
    expect(thrownBy(() => changed.append(byTime)).message).toContain('by height and another by time');
  });
});

describe('combining', () => {
  const psbt = spendOf(MULTISIG);

  test('signatures from copies of either version add up, in any order', async () => {
    const [a, b] = [await signedBy('A', psbt), await signedBy('B', psbt.toVersion(2))];
    const both = Psbt.combine([a, b]);
    expect(both.toHex()).toBe(Psbt.combine([b, psbt, a]).toVersion(0).toHex());
    expect(extractTransaction(both)).toBeInstanceOf(Transaction);
  });

  test('PSBTs for different transactions, or with different amounts, are refused', () => {
    expect(thrownBy(() => Psbt.combine([psbt, spendOf(MULTISIG, { lockTime: 1 })])).code).toBe('PSBT_MISMATCH');
    const { script } = psbt.inputs[0].spentOutput;
    const lying = withInput(psbt, { previousTx: null, witnessUtxo: { amount: 90_100n, script } });
    expect(thrownBy(() => Psbt.combine([psbt, lying]))).toMatchObject({ code: 'PSBT_MISMATCH', input: 0 });
  });

  test('an unsigned version 2 copy that leaves a sequence out takes that of another copy', async () => {
    const stated = withInput(psbt.toVersion(2), { sequence: 7 });
    const omitted = withInput(stated, { sequence: null });
    const signed = await signedBy('A', stated);
    expect(Psbt.combine([omitted, stated]).toHex()).toBe(stated.toHex());
    expect(Psbt.combine([omitted, signed.toVersion(0)]).toHex()).toBe(signed.toHex());
    expect(Psbt.combine([signed, omitted]).toHex()).toBe(signed.toHex());
    expect(Psbt.combine([omitted, omitted]).toHex()).toBe(omitted.toHex());

    const fixed = [await signedBy('B', omitted), omitted.toVersion(0), withInput(stated, { sequence: 0xffff_ffff })];
    for (const other of [...fixed, withInput(stated, { sequence: 8 }), Psbt.create({ psbtVersion: 2 })]) {
      expect(thrownBy(() => Psbt.combine([stated, other])).code).toBe('PSBT_MISMATCH');
      expect(thrownBy(() => Psbt.combine([other, omitted, stated])).code).toBe('PSBT_MISMATCH');
    }
  });

  test.each([MULTISIG, TREE, 'tr(@B,pk(@A))'])('a bad signature never displaces a good one in %s', async (template) => {
    const signer = softwareSigner(descriptorOf(template, 'A'));
    const good = await signer.sign(spendOf(template));
    const other = await signer.sign(spendOf(template, { lockTime: 1 }));
    const { partialSignatures, tapKeySignature, tapScriptSignatures } = other.inputs[0];
    const bad = withInput(good, { partialSignatures, tapKeySignature, tapScriptSignatures });
    expect(bad.toHex()).not.toBe(good.toHex());
    expect(Psbt.combine([bad, good]).toHex()).toBe(good.toHex());
    expect(Psbt.combine([good, bad]).toHex()).toBe(good.toHex());
  });
});
