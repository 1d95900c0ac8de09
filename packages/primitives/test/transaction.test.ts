import { inspect } from 'node:util';
import { hashToHex, i64At, SatchelError, Transaction } from '@satchel/primitives';
import { RawTx } from '@scure/btc-signer';
import * as bitcoinjs from 'bitcoinjs-lib';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { runs } from '../../../test/support/needs.ts';
import { transaction, transactionInit } from './arbitraries.ts';

const outpoint = `${'ab'.repeat(32)}:1`;
const withWitnesses = (...witnesses) =>
  Transaction.create({
    inputs: witnesses.map((witness) => ({ outpoint, witness })),
    outputs: [{ amount: 5n, script: Uint8Array.of(0x51) }],
  });

afterEach(() => vi.unstubAllGlobals());

test('the codec agrees with btc-signer and bitcoinjs-lib', () => {
  const property = fc.property(transactionInit, (init) => {
    const bytes = Transaction.create(init).toBytes();
    expect(RawTx.encode(RawTx.decode(bytes))).toEqual(bytes);
    const [tx, peer] = [Transaction.fromBytes(bytes), bitcoinjs.Transaction.fromBuffer(bytes)];
    expect(tx).toMatchObject({
      ...init,
      txid: peer.getId(),
      wtxid: hashToHex(peer.getHash(true)),
      weight: peer.weight(),
      vsize: peer.virtualSize(),
    });
    expect(init).toEqual({
      version: peer.version,
      lockTime: peer.locktime,
      inputs: peer.ins.map(({ hash, index, script, sequence, witness }) => ({
        outpoint: `${hashToHex(hash)}:${index}`,
        scriptSig: script,
        sequence,
        witness,
      })),
      outputs: peer.outs.map(({ value, script }) => ({ amount: value, script })),
    });
    peer.stripWitnesses();
    expect(tx.strippedBytes()).toEqual(peer.toBuffer());
  });
  fc.assert(property, { numRuns: runs(60, 3000) });
});

test('scanning in place sees what decoding sees', () => {
  const property = fc.property(transaction, (tx) => {
    const [spends, outputs] = [[], []];
    tx.forEachSpend((bytes, at, vout) => spends.push(`${hashToHex(bytes, at)}:${vout}`));
    tx.forEachOutput((bytes, start, end, vout, amountAt) => {
      outputs[vout] = { amount: i64At(bytes, amountAt), script: bytes.slice(start, end) };
    });
    expect([spends, outputs]).toEqual([tx.inputs.map((input) => input.outpoint), tx.outputs]);
  });
  fc.assert(property, { numRuns: runs(40, 1000) });
});

describe('damaged bytes', () => {
  const refusal = (hex) => thrownBy(() => Transaction.fromHex(hex));

  test('every truncation and any trailing byte is refused', () => {
    const property = fc.property(transaction, (tx) => {
      const hex = tx.toHex();
      for (let end = 0; end < hex.length; end += 2) expect(refusal(hex.slice(0, end)).code).toBe('INVALID_TRANSACTION');
      expect(refusal(`${hex}00`).message).toContain('follow its end');
    });
    fc.assert(property, { numRuns: runs(8, 200) });
  });

  test('a huge length anywhere is refused, or is mere data', () => {
    const lengths = fc.constantFrom([0xfd, 255, 255], [0xfe, 255, 255, 255, 255], Array(9).fill(255), [0]);
    const property = fc.property(transaction, fc.nat(), lengths, (tx, place, length) => {
      const bytes = Uint8Array.from([...tx.toBytes()].toSpliced(place % tx.size, 1, ...length));
      let decoded: Transaction;
      try {
        decoded = Transaction.fromBytes(bytes);
      } catch (error) {
        return error instanceof SatchelError && error.code === 'INVALID_TRANSACTION';
      }
      return decoded.txid === bitcoinjs.Transaction.fromBuffer(bytes).getId() && decoded.inputs.length > 0;
    });
    fc.assert(property, { numRuns: runs(400, 20_000) });
  });

  const body = withWitnesses([]).toHex().slice(8, -8);
  test.each([
    ['ffffffffffffffff7f', 'claims'],
    [`fd0100${body.slice(2)}`, 'shortest form'],
    [`0001${body}00`, 'no witness'],
    [`0002${body}0100`, 'unknown segwit flag'],
    ['00'.repeat(4_000_000), 'over the limit'],
  ])('case %# names its cause', (middle, reason) => {
    expect(refusal(`02000000${middle}00000000`).message).toContain(reason);
  });

  test.each([
    () => Transaction.fromBytes('00'),
    () => Transaction.fromHex(new Uint8Array(1)),
    () => Transaction.create(null),
    () => Transaction.create({ inputs: [null], outputs: [] }),
    () => Transaction.create({ inputs: [], outputs: [], locktime: 1 }),
  ])('a wrong type is a typed error: %s', (call) => expect(thrownBy(call).code).toBe('INVALID_ARGUMENT'));
});

test('nothing that goes in or comes out can change its bytes', () => {
  const hex = withWitnesses([Uint8Array.of(7)]).toHex();
  const source = Buffer.from(hex, 'hex');
  const tx = Transaction.fromBytes(source);
  for (const bytes of [source, tx.toBytes(), tx.outputs[0].script, tx.inputs[0].witness[0]]) bytes.fill(0);
  expect(tx.toHex()).toBe(hex);
  expect([tx, tx.inputs, tx.inputs[0], tx.inputs[0].witness, tx.outputs, tx.outputs[0]].every(Object.isFrozen)).toBe(
    true,
  );
});

test('works without Buffer or WebAssembly', () => {
  const { txid } = withWitnesses([]);
  vi.stubGlobal('Buffer', undefined).stubGlobal('WebAssembly', undefined);
  const decoded = Transaction.fromHex(withWitnesses([Uint8Array.of(1)]).toHex()).txid;
  vi.unstubAllGlobals();
  expect(decoded).toBe(txid);
});

test('only a lone null outpoint makes a coinbase', () => {
  const [none, zeros] = [`${'00'.repeat(32)}:4294967295`, `${'00'.repeat(32)}:0`];
  const isCoinbase = (outpoints) =>
    Transaction.create({ inputs: outpoints.map((outpoint) => ({ outpoint })), outputs: [] }).isCoinbase;
  expect([[none], [none, none], [zeros], [outpoint], []].map(isCoinbase)).toEqual([true, false, false, false, false]);
});

test('prints readably', () => {
  const tx = withWitnesses([]);
  for (const part of [`txid: '${tx.txid}'`, outpoint, "{ amount: 5n, script: '51' }"])
    expect(inspect(tx)).toContain(part);
  expect(JSON.stringify(tx)).toBe(`"${tx.toHex()}"`);
});

test('of two copies the more fully signed is preferred, then the smaller, in either order', () => {
  const [empty, script] = [new Uint8Array(), new Uint8Array(71).fill(0x52)];
  const signature = (length, fill = 0x30) => new Uint8Array(length).fill(fill);
  const worstToBest = [
    [[empty], []],
    [[], []],
    [[script], []],
    [[empty, empty, script], [script]],
    [[empty, signature(71), script], [script]],
    [[empty, signature(71), signature(71), script], []],
    [[empty, signature(71), script], [signature(64, 1)]],
    [[empty, signature(72), signature(71), script], [signature(64, 1)]],
    [[empty, signature(71), signature(71), script], [signature(64, 2)]],
    [[empty, signature(71), signature(71), script], [signature(64, 1)]],
  ].map((witnesses) => withWitnesses(...witnesses));
  for (const [i, a] of worstToBest.entries()) {
    for (const [j, b] of worstToBest.entries())
      expect(worstToBest.indexOf(Transaction.preferred(a, b))).toBe(Math.max(i, j));
  }
});

test('txids agree with bitcoinjs-lib on both sides of the size that is hashed in a reused buffer', () => {
  const sized = (padding) =>
    Transaction.create({
      inputs: [{ outpoint, witness: [new Uint8Array(padding).fill(7)] }],
      outputs: [],
      lockTime: 0x01020304,
    });
  const overhead = sized(1000).size - 1000;
  for (const size of [16_383, 16_384, 16_385]) {
    const tx = sized(size - overhead);
    expect([tx.size, tx.txid]).toEqual([size, bitcoinjs.Transaction.fromHex(tx.toHex()).getId()]);
  }
});
