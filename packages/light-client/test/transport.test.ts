import { bytesToHex, concatBytes, hexToBytes } from '@satchel/primitives';
import { elligatorSwift } from '@scure/btc-signer/p2p.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, runs, vectorText } from '../../../test/support/needs.ts';
import { deriveSession, newKeyPair } from '../src/transport/packet-cipher.ts';
import { frameV1, V1Transport } from '../src/transport/v1.ts';
import { V2Transport } from '../src/transport/v2.ts';

const MAINNET = hexToBytes('f9beb4d9');
const bytesOf = (length, fill = 0) => new Uint8Array(length).fill(fill);
const message = (command, length = 0) => ({ command, payload: bytesOf(length, 7) });
const receiveV1 = (bytes) => [...new V1Transport(MAINNET, () => {}).receive(bytes)];

const messages = fc.array(
  fc.record({
    command: fc.constantFrom('block', 'tx', 'addrv2', 'sendheaders', 'twelve-chars', 'constructor'),
    payload: fc.uint8Array({ maxLength: 9000, size: 'medium' }),
  }),
);
const cuts = fc.array(fc.integer({ min: 1, max: 6000 }), { minLength: 1 });

function receiveInPieces(transport, bytes, sizes) {
  const received = [];
  for (let [at, turn] = [0, 0]; at < bytes.length; turn++) {
    const end = at + sizes[turn % sizes.length];
    received.push(...transport.receive(bytes.subarray(at, end)));
    at = end;
  }
  return received;
}

describe('v1', () => {
  test("verack has the bytes that every node's has", () => {
    expect(bytesToHex(frameV1(MAINNET, message('verack')))).toBe('f9beb4d976657261636b000000000000000000005df6e0e2');
  });

  test('messages arrive whole however the stream is cut', () => {
    const property = fc.property(messages, cuts, (sent, sizes) => {
      const stream = concatBytes(...sent.map((one) => frameV1(MAINNET, one)));
      expect(receiveInPieces(new V1Transport(MAINNET, () => {}), stream, sizes)).toEqual(sent);
    });
    fc.assert(property, { numRuns: runs(40, 500) });
  });

  test.each([
    ['magic', 0, /no message of this network/],
    ['name', 15, /name is not text/],
    ['checksum', 20, /block message with a bad checksum/],
    ['payload', 30, /block message with a bad checksum/],
  ])('a changed %s is refused', (_, at, reason) => {
    const frame = frameV1(MAINNET, message('block', 10));
    frame[at] ^= 1;
    expect(thrownBy(() => receiveV1(frame)).message).toMatch(reason);
  });

  test.each([
    ['block', 4_000_000],
    ['unknown', 4_000_000],
    ['cfilter', 400_000],
    ['headers', 170_000],
    ['version', 1024],
  ])('the size of a %s message is judged from its head: %i bytes at most', (command, limit) => {
    const headFor = (size) => {
      const head = Buffer.from(frameV1(MAINNET, message(command)));
      head.writeUInt32LE(size, 16);
      return head;
    };
    expect(receiveV1(headFor(limit))).toEqual([]);
    for (const size of [limit + 1, 0xffff_ffff]) {
      expect(thrownBy(() => receiveV1(headFor(size))).message).toMatch(`oversized ${command} message: ${size} bytes`);
    }
  });
});

describe('v2', () => {
  /** Our transport, and the other side's keys to write anything with. */
  function meet(garbage = bytesOf(5, 9)) {
    const written = [];
    const transport = new V2Transport(MAINNET, (bytes) => written.push(bytes));
    const keyPair = newKeyPair();
    const { sending } = deriveSession(MAINNET, keyPair, written[0].subarray(0, 64), false);
    const opening = concatBytes(keyPair.publicKey, garbage, sending.terminator);
    return { transport, sending, opening, receive: (...parts) => [...transport.receive(concatBytes(...parts))] };
  }

  function established() {
    const session = meet(bytesOf(0));
    session.receive(session.opening, session.sending.seal(bytesOf(0)));
    return session;
  }

  test('two sides agree, and messages arrive whole however the stream is cut', () => {
    const property = fc.property(messages, cuts, (sent, sizes) => {
      const [there, back] = [[], []];
      const initiator = new V2Transport(MAINNET, (bytes) => there.push(bytes));
      const responder = new V2Transport(MAINNET, (bytes) => back.push(bytes), false);
      for (const one of sent) initiator.send(one);
      expect(receiveInPieces(responder, concatBytes(...there.splice(0)), sizes)).toEqual([]);
      expect(receiveInPieces(initiator, concatBytes(...back), sizes)).toEqual([]);
      expect(receiveInPieces(responder, concatBytes(...there), sizes)).toEqual(sent);
      expect(initiator.sessionId).toMatch(/^[\da-f]{64}$/);
      expect(responder.sessionId).toBe(initiator.sessionId);
    });
    fc.assert(property, { numRuns: runs(8, 150) });
  });

  test('the longest garbage, decoys, a version packet with contents and unknown short names are all borne', () => {
    const garbage = bytesOf(4095, 9);
    const { sending, opening, receive } = meet(garbage);
    const packets = [
      sending.seal(bytesOf(50), garbage, true),
      sending.seal(bytesOf(3, 1)),
      sending.seal(Uint8Array.of(18, 1), undefined, true),
      sending.seal(Uint8Array.of(200, 2)),
      sending.seal(Uint8Array.of(18, 3)),
    ];
    expect(receive(opening, ...packets)).toEqual([
      { command: '#200', payload: Uint8Array.of(2) },
      { command: 'ping', payload: Uint8Array.of(3) },
    ]);
  });

  test('garbage that is too long, or was changed on the way, is refused', () => {
    const long = meet(bytesOf(4096, 9));
    expect(thrownBy(() => long.receive(long.opening)).message).toMatch(/did not agree on keys/);
    const { opening, sending, receive, transport } = meet();
    expect(thrownBy(() => receive(opening, sending.seal(bytesOf(0), bytesOf(5, 8)))).message).toMatch(/not authentic/);
    expect(transport.sessionId).toBeUndefined();
  });

  test.each([
    ['a changed packet', (cipher) => cipher.seal(bytesOf(9, 18)).map((byte, at) => byte ^ (at === 6)), /not authentic/],
    ['an empty packet', (cipher) => cipher.seal(bytesOf(0)), /without a name/],
    ['a cut name', (cipher) => cipher.seal(bytesOf(12)), /without a name/],
    ['an oversized ping', (cipher) => cipher.seal(bytesOf(100, 18)), /oversized ping/],
    ['the length of an oversized packet', (cipher) => cipher.seal(bytesOf(4_000_014)).subarray(0, 3), /oversized/],
  ])('%s is refused', (_, bytesFor, reason) => {
    const { sending, receive } = established();
    expect(thrownBy(() => receive(bytesFor(sending))).message).toMatch(reason);
  });

  test('the largest block passes', () => {
    const { sending, transport } = established();
    const [block] = receiveInPieces(transport, sending.seal(bytesOf(4_000_001, 2)), [1460]);
    expect([block.command, block.payload.length]).toEqual(['block', 4_000_000]);
  });

  test('an answer in the clear is noticed at once', () => {
    expect(thrownBy(() => meet().receive(MAINNET)).message).toMatch(/in the clear/);
  });
});

describeVectors('BIP324 vectors', () => {
  function rowsOf(name) {
    const [columns, ...rows] = vectorText(`chain/bip324-${name}.csv`)
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(','));
    expect(rows.length).toBeGreaterThanOrEqual(7);
    return rows.map((row) => Object.fromEntries(columns.map((column, at) => [column, row[at]])));
  }

  test('ElligatorSwift decodes', () => {
    for (const { ellswift, x } of rowsOf('ellswift_decode')) {
      expect(bytesToHex(elligatorSwift.decode(hexToBytes(ellswift)))).toBe(x);
    }
  });

  test('ElligatorSwift inverts', () => {
    for (const row of rowsOf('xswiftec_inv')) {
      for (let branch = 0; branch < 8; branch++) {
        const t = elligatorSwift._inv(BigInt(`0x${row.x}`), BigInt(`0x${row.u}`), branch);
        expect(t?.toString(16).padStart(64, '0') ?? '').toBe(row[`case${branch}_t`]);
      }
    }
  });

  test('packets are encoded', () => {
    for (const row of rowsOf('packet_encoding')) {
      const ours = { privateKey: hexToBytes(row.in_priv_ours), publicKey: hexToBytes(row.in_ellswift_ours) };
      const derive = () => deriveSession(MAINNET, ours, hexToBytes(row.in_ellswift_theirs), row.in_initiating === '1');
      const { sending, receiving, sessionId } = derive();
      expect([sessionId, sending.terminator, receiving.terminator].map(bytesToHex)).toEqual([
        row.out_session_id,
        row.mid_send_garbage_terminator,
        row.mid_recv_garbage_terminator,
      ]);
      // The same keys once more, to read what is written.
      const reading = derive().sending;
      for (let index = 0; index < Number(row.in_idx); index++) reading.open(sending.seal(bytesOf(0)).subarray(3));
      const contents = Buffer.from(row.in_contents.repeat(Number(row.in_multiply)), 'hex');
      const [aad, isDecoy] = [hexToBytes(row.in_aad), row.in_ignore === '1'];
      const packet = sending.seal(contents, aad, isDecoy);
      const end = row.out_ciphertext_endswith;
      expect(bytesToHex(end ? packet.subarray(-end.length / 2) : packet)).toBe(end || row.out_ciphertext);
      expect(reading.lengthOf(packet)).toBe(contents.length);
      const opened = reading.open(packet.subarray(3), aad);
      expect([contents.equals(opened.contents), opened.isDecoy]).toEqual([true, isDecoy]);
    }
  });
});
