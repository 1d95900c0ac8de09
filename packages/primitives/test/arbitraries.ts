import { bytesToHex, MAX_MONEY, Transaction } from '@satchel/primitives';
import fc from 'fast-check';

export const uint32 = fc.integer({ min: 0, max: 0xffff_ffff });
export const hash = fc.uint8Array({ minLength: 32, maxLength: 32 });

/** Now and then on either side of where a length takes three bytes. */
export const data = fc.oneof(
  { arbitrary: fc.uint8Array(), weight: 9 },
  fc.uint8Array({ minLength: 252, maxLength: 254 }),
);
export const output = fc.record({ amount: fc.bigInt(0n, MAX_MONEY), script: data }, { noNullPrototype: true });

const input = fc.record({
  outpoint: fc.tuple(hash, uint32).map(([txid, vout]) => `${bytesToHex(txid)}:${vout}`),
  scriptSig: data,
  sequence: uint32,
  witness: fc.oneof(fc.constant([]), fc.array(data, { maxLength: 3 })),
});

export const transactionInit = fc.record({
  version: fc.integer({ min: 0, max: 2 ** 31 - 1 }),
  inputs: fc.array(input, { minLength: 1, maxLength: 4 }),
  outputs: fc.array(output, { maxLength: 4 }),
  lockTime: uint32,
});

export const transaction = transactionInit.map((init) => Transaction.create(init));
