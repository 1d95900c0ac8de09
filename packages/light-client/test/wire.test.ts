import { ByteWriter, hexToBytes, isSatchelError } from '@satchel/primitives';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { runs } from '../../../test/support/needs.ts';
import {
  decodeHeaders,
  decodeInventory,
  encodeInventory,
  openFilterMessage,
  readFilter,
  readFilterHashes,
} from '../src/wire/chain-data.ts';
import { decodeFeeFilter, decodeVersion, encodeFeeFilter, encodeVersion } from '../src/wire/control.ts';
import { decodeAddresses } from '../src/wire/gossip.ts';

const version = {
  protocol: 70_016,
  services: 2n ** 63n + 73n,
  userAgent: '/a:1/',
  startHeight: 5,
  relaysTransactions: false,
};
const listOf = (command, ...items) => ({
  command,
  payload: new ByteWriter()
    .compactSize(items.length)
    .bytes(hexToBytes(items.join('').replaceAll(' ', '')))
    .finish(),
});

test('a version message keeps unknown service bits, and may lack its last field or have more', () => {
  const { command, payload } = encodeVersion(version);
  expect(decodeVersion({ command, payload })).toEqual(version);
  expect(decodeVersion({ command, payload: payload.subarray(0, -1) }).relaysTransactions).toBe(true);
  expect(decodeVersion({ command, payload: Uint8Array.of(...payload, 1, 2) })).toEqual(version);
});

test('a user agent cannot carry control characters or markup, nor be long', () => {
  const agentOf = (userAgent) => decodeVersion(encodeVersion({ ...version, userAgent })).userAgent;
  expect(agentOf('/Satoshi:29.0(x)/\u001b[2J\n<b>')).toBe('/Satoshi:29.0(x)/2Jb');
  expect(thrownBy(() => agentOf('a'.repeat(257))).message).toMatch(/user agent is 257 bytes/);
});

test('a fee filter is in sat/kvB, and one that is no rate is ignored', () => {
  const rates = [100n, 10n ** 15n, -1n, 2n ** 62n].map((rate) => decodeFeeFilter(encodeFeeFilter(rate))?.satPerVbyte);
  expect(rates).toEqual([0.1, 1e9, undefined, undefined]);
});

test('inventories read back', () => {
  const items = [{ type: 0x4000_0002, hash: `${'00'.repeat(31)}01` }];
  const message = encodeInventory('getdata', items);
  expect(message.payload.subarray(0, 6)).toEqual(Uint8Array.of(1, 2, 0, 0, 0x40, 1));
  expect(decodeInventory(message)).toEqual(items);
});

test('gossip gives IPv4, IPv6 and onion addresses, and passes over other networks', () => {
  const onionKey = '79bcc625184b05194975c28b66b66b0469f7f6556fb1ac3189a79b40dda32f1f';
  const ipv6 = '20010db8000000000000000000000001';
  const addrv2 = listOf(
    'addrv2',
    '00000000 49 01 04 cb007107 208d',
    `00000000 fd4904 02 10 ${ipv6} 208d`,
    `00000000 ff4900000000000080 04 20 ${onionKey} 208d`,
    '00000000 49 63 02 abcd 208d',
  );
  expect(decodeAddresses(addrv2)).toEqual([
    { host: '203.0.113.7', port: 8333, services: 0x49n },
    { host: '2001:db8:0:0:0:0:0:1', port: 8333, services: 0x449n },
    { host: 'pg6mmjiyjmcrsslvykfwnntlaru7p5svn6y2ymmju6nubxndf4pscryd.onion', port: 8333, services: 2n ** 63n + 0x49n },
  ]);
  const addr = listOf('addr', '00000000 4900000000000000 00000000000000000000ffffcb007107 208d');
  expect(decodeAddresses(addr)).toEqual([{ host: '203.0.113.7', port: 8333, services: 0x49n }]);
});

test.each([
  ['2,001 headers', decodeHeaders, listOf('headers', ...Array(2001).fill('00'.repeat(81))), /2001 items/],
  ['a header with transactions', decodeHeaders, listOf('headers', `${'00'.repeat(80)}01`), /followed by transactions/],
  ['bytes after the last header', decodeHeaders, listOf('headers', '00'.repeat(82)), /follow its end/],
  ['a count without items', decodeInventory, { command: 'inv', payload: hexToBytes('feffffffff') }, /claims/],
  ['1,001 addresses', decodeAddresses, listOf('addr', ...Array(1001).fill('00'.repeat(30))), /1001 items/],
  ['a short IPv4 address', decodeAddresses, listOf('addrv2', '00000000 49 01 03 cb0071 208d'), /has 3 bytes/],
  ['another type of filter', openFilterMessage, listOf('cfilter', '00'.repeat(33)), /filter type is 1/],
])('%s is refused', (_, decode, message, reason) => {
  expect(thrownBy(() => decode(message)).message).toMatch(reason);
});

test('any bytes are either read or refused as a violation', () => {
  const decoders = [
    ['version', decodeVersion],
    ['feefilter', decodeFeeFilter],
    ['headers', decodeHeaders],
    ['inv', decodeInventory],
    ['addr', decodeAddresses],
    ['addrv2', decodeAddresses],
    ['cfilter', (message) => readFilter(openFilterMessage(message).body)],
    ['cfheaders', (message) => readFilterHashes(openFilterMessage(message).body)],
  ];
  const bytes = fc.array(fc.oneof(fc.nat(4), fc.nat(255), fc.constantFrom(0, 0xfd, 0xff)), {
    maxLength: 200,
    size: 'max',
  });
  const property = fc.property(fc.constantFrom(...decoders), bytes, ([command, decode], values) => {
    try {
      decode({ command, payload: Uint8Array.from(values) });
      return true;
    } catch (error) {
      return isSatchelError(error, 'SOURCE_BAD_REPLY') && error.message.startsWith(`sent a malformed ${command}`);
    }
  });
  fc.assert(property, { numRuns: runs(1000, 30_000) });
});
