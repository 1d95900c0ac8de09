import { secp256k1 as curve } from '@noble/curves/secp256k1.js';
import { concatBytes } from '@satchel/primitives';
import { Script, ScriptNum } from '@scure/btc-signer';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasHighS } from '../src/der.ts';
import {
  derToCompact,
  isStrictDer,
  parseMultisig,
  parseScript,
  pushData,
  pushedItems,
  pushNumber,
} from '../src/index.ts';
import { decodeNumber, encodeNumber } from '../src/script-number.ts';
import { A, B, ORDER } from './spend-builder.ts';
import { asm, EMPTY, filled } from './support.ts';

test('numbers are coded as @scure/btc-signer codes them', () => {
  const edges = fc.constantFrom(0, 127, 128, -128, 255, 256, 32_768, 2 ** 31, -(2 ** 31));
  fc.assert(
    fc.property(fc.oneof(edges, fc.integer({ min: -(2 ** 39), max: 2 ** 39 })), (value) => {
      expect(encodeNumber(value)).toEqual(ScriptNum().encode(BigInt(value)));
      expect(decodeNumber(encodeNumber(value))).toBe(value);
    }),
  );
});

test('pushes take their shortest form', () => {
  expect([0, 1, 16, -1, 17].map((value) => [...pushNumber(value)])).toEqual([[0], [0x51], [0x60], [0x4f], [1, 17]]);
  expect([...pushData(filled(1, 0))]).toEqual([1, 0]);
  for (const length of [2, 75, 76, 255, 256, 65_535, 65_536]) {
    const script = pushData(filled(length));
    expect(Buffer.compare(script, Script.encode([filled(length)]))).toBe(0);
    expect(parseScript(script).map(({ data, end }) => [data.length, end])).toEqual([[length, script.length]]);
    expect(parseScript(script.subarray(0, -1))).toBeUndefined();
  }
});

test('pushed items are read back, and only from scripts that do nothing else', () => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array({ maxLength: 3 })), (items) => {
      expect(pushedItems(concatBytes(...items.map(pushData)))).toEqual(items);
    }),
  );
  expect(pushedItems(EMPTY)).toEqual([]);
  for (const text of ['1 NOP', 'RESERVED', '0x4c', '0x4d01']) expect(pushedItems(asm(text))).toBeUndefined();
});

test('multisig scripts are recognised', () => {
  expect(parseMultisig(asm('1', A.key, B.long, '2 CHECKMULTISIG'))).toEqual({ threshold: 1, keys: [A.key, B.long] });
  expect(parseMultisig(asm('17', ...Array(20).fill(A.key), '20 CHECKMULTISIG')).threshold).toBe(17);
  const others = [
    EMPTY,
    asm('1 CHECKMULTISIG'),
    asm('0', A.key, '1 CHECKMULTISIG'),
    asm('2', A.key, '1 CHECKMULTISIG'),
    asm('1', A.key, '2 CHECKMULTISIG'),
    asm('1', A.x, '1 CHECKMULTISIG'),
    asm('0x0101', A.key, '1 CHECKMULTISIG'),
    asm('1', A.key, '1 CHECKMULTISIGVERIFY'),
    asm('1', ...Array(21).fill(A.key), '21 CHECKMULTISIG'),
  ];
  expect(others.filter(parseMultisig)).toEqual([]);
});

test('DER is read as noble writes it', () => {
  const scalar = fc.oneof(
    fc.bigInt(1n, 70_000n),
    fc.bigInt(1n, ORDER - 1n),
    fc.constantFrom(ORDER / 2n, ORDER / 2n + 1n),
  );
  fc.assert(
    fc.property(scalar, scalar, (r, s) => {
      const signature = new curve.Signature(r, s);
      expect(isStrictDer(Uint8Array.of(...signature.toBytes('der'), 1))).toBe(true);
      expect(derToCompact(signature.toBytes('der'))).toEqual(signature.toBytes());
      expect(hasHighS(signature.toBytes())).toBe(signature.hasHighS());
    }),
  );
});

test('loose DER is read, but is not strict', () => {
  const compact = new curve.Signature(0x85n, 7n).toBytes();
  // A negative r, a padded s, long-form lengths, a wrong outer length, and trailing bytes.
  for (const hex of [
    '3006020185020107',
    '30080202008502020007',
    '30810902810200850282000107',
    '300002020085020107',
    '300702020085020107ff',
  ]) {
    const der = asm(`0x${hex}`);
    expect(derToCompact(der), hex).toEqual(compact);
    expect(isStrictDer(Uint8Array.of(...der, 1)), hex).toBe(false);
  }
  for (const hex of [
    '',
    '30',
    '3106020185020107',
    '3006020185020207',
    '3006020185030107',
    `30260221${'01'.repeat(33)}020107`,
  ]) {
    expect(derToCompact(asm(`0x${hex}`)), hex).toBeUndefined();
  }
});
