import {
  buildPaymentUri,
  MAX_MONEY,
  parseBtc,
  parsePaymentUri,
  scriptToAddress,
  witnessScriptOf,
} from '@satchel/primitives';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, vectorJson } from '../../../test/support/needs.ts';

const script = witnessScriptOf(0, new Uint8Array(20).fill(9));
const [address, testAddress] = ['mainnet', 'signet'].map((network) => scriptToAddress(script, network));
const uri = `bitcoin:${address}`;

test('an upper-case URI from a QR code parses', () => {
  expect(parsePaymentUri(`${uri}?amount=0.00007\n`.toUpperCase(), { network: 'mainnet' })).toMatchObject({
    address,
    amount: 7000n,
  });
});

test('values keep their plus signs, equals signs and question marks', () => {
  expect(parsePaymentUri(`${uri}?label=a+b%20c&&pj=https://example.com/?v=1&flag`)).toMatchObject({
    label: 'a+b c',
    params: [
      ['pj', 'https://example.com/?v=1'],
      ['flag', ''],
    ],
  });
});

test.each([
  'amount=1,5',
  'amount=',
  'amount=1e3',
  'amount=-1',
  'amount=%201',
  'amount=1&AMOUNT=1',
  'amount=1&req-amount=2',
  'amount=1&%61mount=2',
  'req-unknown=1',
  'REQ-unknown=1',
  'req-pop=app%3a',
  'label=%ff',
  `label=${'a'.repeat(20_000)}`,
])('bad query %# is refused', (query) => {
  expect(thrownBy(() => parsePaymentUri(`${uri}?${query}`)).code).toBe('INVALID_PAYMENT_URI');
});

test.each([address, `litecoin:${address}`, 'bitcoin:', 'bitcoin:?amount=1', `bitcoin://${address}`])(
  '%s is refused',
  (text) => {
    expect(thrownBy(() => parsePaymentUri(text)).code).toBe('INVALID_PAYMENT_URI');
  },
);

test('slashes after the scheme are named as the fault', () => {
  expect(thrownBy(() => parsePaymentUri(`bitcoin://${address}`)).message).toContain('"//" after bitcoin:');
});

test('an amount must be whole satoshis', () => {
  expect(thrownBy(() => parsePaymentUri(`${uri}?amount=0.000000001`)).code).toBe('INVALID_AMOUNT');
});

test('a required parameter passes once the caller understands it', () => {
  expect(parsePaymentUri(`${uri}?req-pj=x`, { understands: ['pj'] }).params).toEqual([['req-pj', 'x']]);
});

test('with a network, the address is chosen for it and checked', () => {
  expect(parsePaymentUri(`bitcoin:?bc=${address}&tb=${testAddress}`, { network: 'signet' }).address).toBe(testAddress);
  expect(thrownBy(() => parsePaymentUri(uri, { network: 'signet' })).code).toBe('NETWORK_MISMATCH');
  expect(thrownBy(() => parsePaymentUri(`${uri}q`, { network: 'mainnet' })).code).toBe('INVALID_ADDRESS');
});

test.each(['HTTPS://x', ' https://x', 'java\tscript:x', '//x'])('the callback %j is withheld', (callback) => {
  expect(parsePaymentUri(`${uri}?pop=${encodeURIComponent(callback)}`).proofOfPayment).toBeUndefined();
});

test('building writes the shortest amount', () => {
  const amounts = [0n, 50_000n, 1_000_000_000n];
  expect(amounts.map((amount) => buildPaymentUri({ address, amount }))).toEqual(
    ['0', '0.0005', '10'].map((btc) => `${uri}?amount=${btc}`),
  );
  expect(buildPaymentUri({ address })).toBe(uri);
});

test('any text survives building and parsing', () => {
  const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.constant('x&amount=1#'));
  const property = fc.property(fc.bigInt(0n, MAX_MONEY), text, text, text, (amount, label, message, value) => {
    const request = { address, amount, label, message, params: [['lightning', value]] };
    const parsed = parsePaymentUri(buildPaymentUri(request));
    expect(parsed).toEqual(request);
    expect(buildPaymentUri(parsed)).toBe(buildPaymentUri(request));
  });
  fc.assert(property);
});

test.each([
  [{ address: `${address}?amount=1` }, 'INVALID_ADDRESS'],
  [{ address, amount: 0.1 }, 'INVALID_AMOUNT'],
  [{ address, label: '\ud800' }, 'INVALID_ARGUMENT'],
  [{ address, params: [null] }, 'INVALID_ARGUMENT'],
  [{ address, amount: 1n, params: [['amount', '2']] }, 'INVALID_PAYMENT_URI'],
  [{}, 'INVALID_PAYMENT_URI'],
])('bad request %# is not built', (request, code) => {
  expect(thrownBy(() => buildPaymentUri(request)).code).toBe(code);
});

describeVectors('BIP21 and BIP321', () => {
  const { bip21, bip321, bip321ProofOfPayment } = vectorJson('keys-addresses/bip21-321.json');

  test.each([...bip21, ...bip321])('$uri', ({ uri, valid, address, params }) => {
    if (!valid) return expect(thrownBy(() => parsePaymentUri(uri)).code).toBe('INVALID_PAYMENT_URI');
    const { amount, label, message } = Object.fromEntries(params);
    const first = address ?? params.find(([key]) => key === 'bc' || key === 'tb')?.[1];
    expect(parsePaymentUri(uri)).toEqual({
      address: first?.startsWith('BC1') ? first.toLowerCase() : first,
      amount: amount && parseBtc(amount),
      label,
      message,
      params: params.filter(([key]) => !['amount', 'label', 'message'].includes(key)),
    });
  });

  test.each(bip321ProofOfPayment)('$uri: $outcome', ({ uri, outcome }) => {
    const parse = () => parsePaymentUri(uri, { understands: ['pop'] });
    if (outcome === 'do not pay') expect(thrownBy(parse).code).toBe('INVALID_PAYMENT_URI');
    else expect(parse().proofOfPayment !== undefined).toBe(outcome === 'pay, call back');
  });
});
