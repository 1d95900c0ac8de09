import { BlockHeader, ByteWriter, hexToHash, NETWORK_NAMES, NETWORKS } from '@satchel/primitives';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, vectorBytes, vectorJson } from '../../../test/support/needs.ts';
import { Arena, ROOT } from '../src/header-tree/arena.ts';
import { HeaderTree } from '../src/header-tree/index.ts';
import { retarget, workOf } from '../src/header-tree/rules.ts';
import { Validator } from '../src/header-tree/validator.ts';
import { mineHeader, mineHeaders, REGTEST_GENESIS } from './mining.ts';

const WEEK = 7 * 24 * 3600;
const EASIEST = 0x1d00ffff;

const fieldsOf = ({ version, previousHash, merkleRoot, time, bits, nonce }) => {
  return { version, previousHash, merkleRoot, time, bits, nonce };
};
const altered = (header, change) => BlockHeader.create({ ...fieldsOf(header), ...change });

test.each(NETWORK_NAMES)('a %s tree starts at its genesis', (network) => {
  expect(new HeaderTree({ network }).tip).toMatchObject({ height: 0, hash: NETWORKS[network].genesisHash });
});

describeVectors('real headers', () => {
  const run = (file) => {
    const bytes = vectorBytes(`chain/headers/${file}`);
    return Array.from({ length: bytes.length / 80 }, (_, at) =>
      BlockHeader.fromBytes(bytes.slice(80 * at, 80 * at + 80)),
    );
  };
  const edges = vectorJson('chain/mainnet-retargets.json').map(({ height, header, chainwork }) => {
    return { height, header: BlockHeader.fromHex(header), work: BigInt(`0x${chainwork}`) };
  });
  const checkpoint = edges.find(({ height }) => height === 822_528);
  const recent = run('mainnet-822528-830592.bin');

  test.each(vectorJson('chain/headers/index.json'))('$file is accepted, with the known work', (info) => {
    const network = info.network === 'testnet3' ? 'testnet' : info.network;
    const tree = new HeaderTree({ network, checkpoint: info.firstHeight > 1 ? checkpoint : undefined });
    tree.add(run(info.file));
    const height = info.firstHeight + info.count - 1;
    expect(tree.tip).toMatchObject({ height, hash: info.lastHash });
    expect(tree.at(info.firstHeight).hash).toBe(info.firstHash);
    for (const edge of network === 'mainnet' ? edges : []) {
      if (edge.height >= info.firstHeight && edge.height <= height) expect(tree.at(edge.height)).toMatchObject(edge);
    }
  });

  test('all 413 retargets give the real bits and the real work', () => {
    let retargets = 0;
    for (let at = 2; at < edges.length; at += 2, retargets++) {
      const [first, last, next] = edges.slice(at - 2, at + 1);
      expect(retarget('mainnet', first.header, last.header)).toBe(next.header.bits);
      expect(first.work + 2015n * workOf(first.header.bits)).toBe(last.work);
      // Through the validator too, with the last header placed right on the first.
      const arena = new Arena(first.header.toBytes(), hexToHash(first.header.hash), last.height - 1, last.work);
      const parent = arena.add(last.header.toBytes(), hexToHash(last.header.hash), ROOT, 0n);
      const own = new Validator(arena, 'mainnet').check(
        next.header.toBytes(),
        hexToHash(next.header.hash),
        parent,
        Infinity,
      );
      expect(last.work + own).toBe(next.work);
    }
    expect(retargets).toBe(413);
  });

  test('the stale header leads until the real chain passes it, and is dropped when far behind', () => {
    const [{ height, hash, header }] = vectorJson('chain/mainnet-stale-headers.json');
    const tree = new HeaderTree({ network: 'mainnet', checkpoint });
    const at = height - checkpoint.height;
    tree.add([...recent.slice(0, at), BlockHeader.fromHex(header)]);
    expect(tree.add([recent[at]])).toEqual({ disconnected: [], connected: [] });
    expect(tree.add([recent[at + 1]])).toEqual({
      disconnected: [{ height, hash }],
      connected: [0, 1].map((step) => ({ height: height + step, hash: recent[at + step].hash })),
    });
    expect(tree.forkPoint(hash).height).toBe(height - 1);
    tree.add(recent);
    expect([tree.get(hash), tree.size]).toEqual([undefined, recent.length]);
  });

  test.each([
    ['work', 5, (header) => ({ nonce: header.nonce ^ 1 })],
    ['bits', 5, () => ({ bits: EASIEST })],
    ['bits', 2016, () => ({ bits: recent[0].bits })],
    ['bits', 2016, (header) => ({ bits: header.bits + 1 })],
  ])('wrong %s, %i blocks in, is refused', (rule, at, change) => {
    const tree = new HeaderTree({ network: 'mainnet', checkpoint });
    const error = thrownBy(() => tree.add([...recent.slice(0, at), altered(recent[at], change(recent[at]))]));
    expect(error).toMatchObject({ code: 'INVALID_HEADER', rule, height: checkpoint.height + at });
    expect(tree.size).toBe(1);
  });
});

describe('times', () => {
  afterEach(() => vi.useRealTimers());

  test.each([1, 2, 3, 10, 11, 12, 30])('a header at height %i must be later than the median before it', (height) => {
    const chain = [REGTEST_GENESIS, ...mineHeaders(REGTEST_GENESIS, height - 1)];
    const times = chain.slice(-11).map(({ time }) => time);
    const median = times[times.length >> 1];
    const tree = new HeaderTree({ network: 'regtest' });
    tree.add(chain);
    expect(thrownBy(() => tree.add([mineHeader(chain.at(-1), { time: median })])).rule).toBe('median-time');
    expect(tree.add([mineHeader(chain.at(-1), { time: median + 1 })]).connected).toHaveLength(1);
  });

  test('a header may be earlier than a checkpoint, whose forebears are unknown', () => {
    const header = mineHeaders(REGTEST_GENESIS, 20).at(-1);
    const tree = new HeaderTree({ network: 'regtest', checkpoint: { height: 20, header: header.toHex() } });
    expect(tree.add([mineHeader(header, { time: header.time - 1 })]).connected).toHaveLength(1);
  });

  test('a header over two hours ahead is refused until the clock has caught up', () => {
    const now = 1_800_000_000;
    const header = mineHeader(REGTEST_GENESIS, { time: now + 7201 });
    const tree = new HeaderTree({ network: 'regtest' });
    vi.setSystemTime(1000 * now);
    expect(thrownBy(() => tree.add([header]))).toMatchObject({ code: 'INVALID_HEADER', rule: 'future-time' });
    vi.setSystemTime(1000 * (now + 1));
    expect(tree.add([header]).connected).toHaveLength(1);
  });
});

describe('difficulty', () => {
  const REAL = 0x1c00ffff;

  /** Real work cannot be mined in a test, so the validator is handed a hash of zeros. Gives the broken rule, if any. */
  function verdict(network, parentHeight, history, next) {
    const bytesOf = ({ time, bits }) => new ByteWriter().bytes(new Uint8Array(68)).u32(time).u32(bits).u32(0).finish();
    const arena = new Arena(bytesOf(history[0]), new Uint8Array(32), parentHeight + 1 - history.length, 1n);
    const parent = history
      .slice(1)
      .reduce((slot, fields) => arena.add(bytesOf(fields), new Uint8Array(32), slot, 1n), ROOT);
    try {
      new Validator(arena, network).check(bytesOf(next), new Uint8Array(32), parent, Infinity);
      return 'valid';
    } catch (error) {
      return error.rule;
    }
  }

  /** A whole period at the real difficulty that takes `seconds`, and may end in an easy block. */
  const period = (seconds, lastBits = REAL) =>
    Array.from({ length: 2016 }, (_, at) => (at < 2015 ? { time: at, bits: REAL } : { time: seconds, bits: lastBits }));

  test.each([
    ['mainnet', 1201, REAL],
    ['signet', 1201, REAL],
    ['testnet', 1200, REAL],
    ['testnet', 1201, EASIEST],
    ['testnet4', 1200, REAL],
    ['testnet4', 1201, EASIEST],
  ])('on %s, a block %i s after its parent has one right difficulty', (network, gap, right) => {
    const history = [{ time: 0, bits: REAL }];
    // Easy blocks in between leave the real difficulty as it is.
    if (network.startsWith('testnet')) history.push({ time: 2000, bits: EASIEST }, { time: 4000, bits: EASIEST });
    const time = history.at(-1).time + gap;
    const verdicts = [REAL, EASIEST].map((bits) => verdict(network, 2015 + history.length, history, { time, bits }));
    expect(verdicts).toEqual(right === REAL ? ['valid', 'bits'] : ['bits', 'valid']);
  });

  test.each([
    ['mainnet', 'on time', period(2 * WEEK), REAL],
    ['mainnet', 'twice as fast', period(WEEK), 0x1b7fff80],
    ['mainnet', 'over four times as fast', period(3000), 0x1b3fffc0],
    ['mainnet', 'over four times as slow', period(20 * WEEK), 0x1c03fffc],
    ['signet', 'twice as slow', period(4 * WEEK), 0x1c01fffe],
    ['testnet', 'ending in an easy block', period(WEEK, EASIEST), 0x1c7fff80],
    ['testnet', 'slow and ending in an easy block', period(4 * WEEK, EASIEST), EASIEST],
    ['testnet4', 'ending in an easy block', period(WEEK, EASIEST), 0x1b7fff80],
  ])('on %s, a period %s sets the next', (network, _, history, bits) => {
    // Late enough for an easy block, which a period's first cannot be.
    const time = history.at(-1).time + 5000;
    expect(verdict(network, 4031, history, { time, bits })).toBe('valid');
    expect(verdict(network, 4031, history, { time, bits: bits === EASIEST ? REAL : EASIEST })).toBe('bits');
  });

  test("signet's target stops at its own limit, and regtest's never moves", () => {
    expect(retarget('signet', { time: 0, bits: 0x1e0377ae }, { time: 3 * WEEK, bits: 0x1e0377ae })).toBe(0x1e0377ae);
    const tree = new HeaderTree({ network: 'regtest' });
    expect(thrownBy(() => tree.add([mineHeader(REGTEST_GENESIS, { bits: 0x207ffffe })])).rule).toBe('bits');
    expect(thrownBy(() => tree.add([mineHeader(REGTEST_GENESIS, { hasWork: false })])).rule).toBe('work');
  });

  test.each([
    ['testnet4', 600, 'valid'],
    ['testnet4', 601, 'time-warp'],
    ['testnet', 601, 'valid'],
  ])("on %s, a period's first block %i s before its parent is %s", (network, seconds, expected) => {
    expect(verdict(network, 4031, period(2 * WEEK), { time: 2 * WEEK - seconds, bits: REAL })).toBe(expected);
  });

  test('a mainnet chain that stays cheaper than history was is refused', () => {
    const next = { time: 2 * WEEK + 1, bits: REAL };
    expect(verdict('mainnet', 49 * 2016 - 1, period(2 * WEEK), next)).toBe('valid');
    expect(verdict('mainnet', 50 * 2016 - 1, period(2 * WEEK), next)).toBe('bits');
  });
});
