import { runInNewContext } from 'node:vm';
import {
  addressToScript,
  base58check,
  bytesToHex,
  decodeAddress,
  hash256,
  hexToBytes,
  NETWORK_NAMES,
  p2pkhScript,
  p2shScript,
  scriptToAddress,
  witnessScriptOf,
} from '@satchel/primitives';
import { base58, bech32, bech32m } from '@scure/base';
import * as bitcoinjs from 'bitcoinjs-lib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, vectorJson } from '../../../test/support/needs.ts';

const program = Uint8Array.from({ length: 32 }, (_, at) => at * 11);
const encode = (coder, version, bytes = program) => coder.encode('bc', [version, ...coder.toWords(bytes)]);
const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });

test('upper case and future witness versions are accepted', () => {
  expect(addressToScript(encode(bech32, 0).toUpperCase(), 'mainnet')).toEqual(witnessScriptOf(0, program));
  expect(addressToScript(` ${encode(bech32m, 2)}\n`, 'mainnet')).toEqual(witnessScriptOf(2, program));
});

test.each([
  [`B${encode(bech32, 0).slice(1)}`, 'mixes upper and lower'],
  [encode(bech32, 1), 'needs a bech32m'],
  [encode(bech32m, 0), 'needs a bech32 '],
  [encode(bech32m, 17), 'witness version'],
  [encode(bech32, 0, program.slice(1)), '31 bytes'],
  [encode(bech32, 0).slice(0, -1), 'checksum'],
  [encode(bech32, 0).toUpperCase().replace('K', '\u212a'), 'checksum'],
  [base58check.encode(Uint8Array.of(48, ...program.slice(12))), 'no Bitcoin network'],
  ['1'.repeat(91), 'over 90'],
  [undefined, 'not a string'],
])('%s is refused: %s', (address, reason) => {
  expect(thrownBy(() => decodeAddress(address))).toMatchObject({
    code: 'INVALID_ADDRESS',
    message: expect.stringContaining(reason),
  });
});

test('an address of another network is named as such', () => {
  const error = thrownBy(() => addressToScript(encode(bech32, 0), 'signet'));
  expect(error).toMatchObject({ code: 'NETWORK_MISMATCH', expected: 'signet', actual: 'mainnet' });
});

test('addresses on all five networks agree with bitcoinjs-lib', () => {
  const scripts = fc.oneof(
    bytes(20).map(p2pkhScript),
    bytes(20).map(p2shScript),
    fc.oneof(bytes(20), bytes(32)).map((hash) => witnessScriptOf(0, hash)),
  );
  const { bitcoin, regtest, testnet } = bitcoinjs.networks;
  const property = fc.property(scripts, fc.constantFrom(...NETWORK_NAMES), (script, network) => {
    const address = bitcoinjs.address.fromOutputScript(script, { mainnet: bitcoin, regtest }[network] ?? testnet);
    expect(scriptToAddress(script, network)).toBe(address);
    expect(addressToScript(address, network)).toEqual(script);
  });
  fc.assert(property);
});

test.each(['', '6a0100', '0003aabbcc', '5101aa', `21${'02'.repeat(33)}ac`])('the script %j has no address', (hex) => {
  expect(scriptToAddress(hexToBytes(hex), 'mainnet')).toBeUndefined();
});

test('bytes from another realm are bytes', () => {
  expect(scriptToAddress(runInNewContext('Uint8Array.of(0x51, 2, 0x4e, 0x73)'), 'mainnet')).toBe('bc1pfeessrawgf');
});

describeVectors('address vectors', () => {
  const refuses = (address) => expect(thrownBy(() => decodeAddress(address)).code, address).toBe('INVALID_ADDRESS');

  test.each(['bip173', 'bip350'])('%s', (bip) => {
    const { validAddresses, invalidAddresses, invalidStrings } = vectorJson('keys-addresses/bip173-350.json')[bip];
    expect(validAddresses.length).toBeGreaterThan(5);
    for (const { address, script, validAfterBip350 = true } of validAddresses) {
      if (!validAfterBip350) {
        refuses(address);
        continue;
      }
      const decoded = decodeAddress(address);
      expect(bytesToHex(decoded.script)).toBe(script);
      expect(scriptToAddress(decoded.script, decoded.networks[0])).toBe(address.toLowerCase());
    }
    for (const { address, string } of [...invalidAddresses, ...invalidStrings]) refuses(address ?? string);
  });

  test("Core's valid addresses, and its keys, which are no addresses and are not quoted", () => {
    for (const [text, hex, { chain, isPrivkey }] of vectorJson('keys-addresses/core-key_io_valid.json')) {
      const network = { main: 'mainnet', test: 'testnet' }[chain] ?? chain;
      if (isPrivkey) {
        expect(thrownBy(() => decodeAddress(text)).message).toMatch(/^"\[hidden]"/);
      } else {
        expect(bytesToHex(addressToScript(text, network))).toBe(hex);
        expect(scriptToAddress(hexToBytes(hex), network)).toBe(text);
      }
    }
  });

  test("Core's invalid strings", () => {
    for (const [text] of vectorJson('keys-addresses/core-key_io_invalid.json')) refuses(text);
  });

  test('base58', () => {
    for (const [hex, text] of vectorJson('keys-addresses/core-base58_encode_decode.json')) {
      const data = hexToBytes(hex);
      expect(base58.encode(data)).toBe(text);
      expect(base58.decode(base58check.encode(data))).toEqual(Uint8Array.of(...data, ...hash256(data).slice(0, 4)));
    }
  });
});
