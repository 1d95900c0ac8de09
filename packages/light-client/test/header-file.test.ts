import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { rejectionOf } from '../../../test/support/errors.ts';
import { runs } from '../../../test/support/needs.ts';
import { HeaderTree } from '../src/header-tree/index.ts';
import { mineHeader, mineHeaders, REGTEST_GENESIS } from './mining.ts';

const FIXTURE = new URL('fixtures/headers-v1.dat', import.meta.url);
const main = mineHeaders(REGTEST_GENESIS, 20);
const rival = mineHeaders(main[9], 12, 1);
const sizeFor = (count) => 48 + 52 * count;

let dataDir: string;
let path: string;
beforeEach(() => {
  dataDir = mkdtempSync(join(tmpdir(), 'satchel-headers-'));
  path = join(dataDir, 'headers-regtest-0.dat');
  return () => rmSync(dataDir, { recursive: true });
});

const open = (options = {}) => HeaderTree.open({ network: 'regtest', dataDir, ...options });

async function save(headers, options = {}) {
  const tree = await open(options);
  tree.add(headers);
  await tree.save();
  return tree;
}

test('a file of format 1 opens, and is what the same headers give today', async () => {
  cpSync(FIXTURE, path);
  expect((await open()).tip).toEqual({ height: 20, hash: main[19].hash, header: main[19], work: 42n });
  rmSync(path);
  await save(main);
  expect(readFileSync(path)).toEqual(readFileSync(FIXTURE));
});

test('a long chain comes back whole, at 52 bytes a header, from a folder that had to be made', async () => {
  const long = mineHeaders(REGTEST_GENESIS, 10_500);
  const nested = { dataDir: join(dataDir, 'a', 'b') };
  const tree = await save(long, nested);
  expect((await open(nested)).tip).toEqual(tree.tip);
  expect(readFileSync(join(nested.dataDir, 'headers-regtest-0.dat')).length).toBe(sizeFor(10_500));
});

test('a reorg replaces the losing headers, also in the middle of a save, and forks take no room', async () => {
  const tree = await open();
  tree.add(main);
  const saving = tree.save();
  await new Promise((resolve) => setImmediate(resolve));
  tree.add(rival);
  await Promise.all([saving, tree.save()]);
  expect([(await open()).tip.hash, readFileSync(path).length]).toEqual([rival[11].hash, sizeFor(22)]);

  tree.add([mineHeader(main[4], { label: 2 })]);
  tree.settleOn(mineHeader(main[4], { label: 2 }).hash);
  await tree.save();
  expect([(await open()).tip.height, readFileSync(path).length]).toEqual([6, sizeFor(6)]);
});

test('a first write that was cut off anywhere leaves the headers before the cut, and is mended', async () => {
  const whole = readFileSync(FIXTURE);
  for (let cut = 0; cut < sizeFor(4); cut += runs(11, 1)) {
    // Some file systems make room first, and so leave zeros.
    for (const rest of [0, whole.length - cut]) {
      writeFileSync(path, Buffer.concat([whole.subarray(0, cut), Buffer.alloc(rest)]));
      const tree = await open();
      expect(tree.tip.height).toBe(Math.max(Math.floor((cut - 48) / 52), 0));
      tree.add(main);
      await tree.save();
      expect(readFileSync(path)).toEqual(whole);
    }
  }
});

test('a reorg that was cut off anywhere leaves part of one branch, never a blend', async () => {
  const before = readFileSync(FIXTURE);
  await save([...main, ...rival]);
  const after = readFileSync(path);
  for (let cut = sizeFor(10); cut < after.length; cut += runs(13, 1)) {
    writeFileSync(path, Buffer.concat([after.subarray(0, cut), before.subarray(cut)]));
    const { height, hash } = (await open()).tip;
    expect(height).toBeGreaterThanOrEqual(Math.floor((cut - 48) / 52));
    expect([main[height - 1]?.hash, rival[height - 11]?.hash]).toContain(hash);
  }
});

test('a flipped bit costs the headers from there on', async () => {
  for (let at = sizeFor(7); at < sizeFor(8); at++) {
    const bytes = readFileSync(FIXTURE);
    bytes[at] ^= 4;
    writeFileSync(path, bytes);
    expect((await open()).tip.hash).toBe(main[6].hash);
  }
});

test('two trees share a folder, and one whose file was deleted writes it anew', async () => {
  const [one, other] = [await open(), await open()];
  one.add(main.slice(0, 15));
  other.add(main.slice(0, 18));
  await Promise.all([one.save(), other.save()]);
  expect((await open()).tip.height).toBe(18);
  rmSync(path);
  one.add(main);
  await one.save();
  expect(readFileSync(path)).toEqual(readFileSync(FIXTURE));
});

test('a clock that was set back loses no stored header', async ({ onTestFinished }) => {
  cpSync(FIXTURE, path);
  vi.setSystemTime(0);
  onTestFinished(() => void vi.useRealTimers());
  expect((await open()).tip.height).toBe(20);
});

test('each network and checkpoint has a file of its own', async () => {
  const checkpoint = { height: 10, header: main[9] };
  await save(main.slice(0, 3));
  await save(rival, { checkpoint });
  const trees = [await open(), await open({ checkpoint }), await open({ network: 'signet' })];
  expect(trees.map(({ tip }) => tip.height)).toEqual([3, 22, 0]);
});

test.each([
  ['UNSUPPORTED_VERSION', 'has format 2', 8, 2],
  ['STORE_FOREIGN', 'is not a file of headers', 0, 0x7b],
  ['STORE_FOREIGN', 'starts from another block', 20, 1],
])('%s: a file that %s is left untouched', async (code, words, at, byte) => {
  const bytes = readFileSync(FIXTURE);
  bytes[at] = byte;
  writeFileSync(path, bytes);
  expect(await rejectionOf(open())).toMatchObject({ code, message: expect.stringContaining(words) });
  expect(readFileSync(path)).toEqual(bytes);
});

test('a folder that cannot be used gives a typed error, and a later save makes up for it', async () => {
  const nested = join(dataDir, 'chain');
  const tree = await open({ dataDir: nested });
  rmSync(nested, { recursive: true });
  writeFileSync(nested, 'a file');
  tree.add(main);
  expect((await rejectionOf(tree.save())).code).toBe('STORE_UNAVAILABLE');
  rmSync(nested);
  await tree.save();
  expect((await open({ dataDir: nested })).tip.height).toBe(20);
  expect(await rejectionOf(open({ dataDir: '' }))).toMatchObject({ code: 'INVALID_ARGUMENT', argument: 'dataDir' });
});
