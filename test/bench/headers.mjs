// The header tree's two targets, as one JSON object: validating against merely hashing, in CPU time, and the
// memory that 1,000,000 headers take.
import { hash } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { BlockHeader } from 'satchel-wallet';
import { HeaderTree } from 'satchel-wallet/light-client';
import { median } from './report.mjs';

const COUNT = 1_000_000;
/** As many as a peer sends at a time. */
const BATCH = 2000;
const MAINNET_RUN = new URL('../../../shared/vectors/chain/headers/mainnet-822528-830592.bin', import.meta.url);

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

const round = (value) => Math.round(100 * value) / 100;

async function cpuMs(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** Node's quickest double SHA-256: a digest as text saves allocating a Buffer. */
const firstDigest = Buffer.alloc(32);
function hash256(bytes) {
  firstDigest.latin1Write(hash('sha256', bytes, 'latin1'));
  return hash('sha256', firstDigest, 'latin1');
}

function hashAll(bytes) {
  for (let at = 0; at < bytes.length; at += 80) hash256(bytes.subarray(at, at + 80));
}

/** From the same bytes, so decoding and hashing count too. */
function addAll(tree, bytes) {
  for (let start = 0; start < bytes.length; start += 80 * BATCH) {
    const headers = [];
    for (let at = start; at < Math.min(start + 80 * BATCH, bytes.length); at += 80) {
      headers.push(BlockHeader.fromBytes(bytes.subarray(at, at + 80)));
    }
    tree.add(headers);
  }
  if (tree.tip.height < bytes.length / 80) throw new Error('The tree did not take every header.');
}

async function compare(bytes, options, rounds) {
  const [hashing, validating] = [[], []];
  for (let done = 0; done < rounds; done++) {
    hashing.push(await cpuMs(() => hashAll(bytes)));
    validating.push(await cpuMs(() => addAll(new HeaderTree(options), bytes)));
  }
  const [hashMs, validateMs] = [median(hashing), median(validating)];
  return {
    headers: bytes.length / 80,
    hashMs: round(hashMs),
    validateMs: round(validateMs),
    ratio: round(validateMs / hashMs),
  };
}

function mineRegtest() {
  const bytes = Buffer.alloc(80 * COUNT);
  const genesis = new HeaderTree({ network: 'regtest' }).tip.header;
  let previous = hash256(genesis.toBytes());
  for (let index = 0; index < COUNT; index++) {
    const header = bytes.subarray(80 * index, 80 * index + 80);
    header.writeUInt32LE(4, 0);
    header.latin1Write(previous, 4, 32);
    header.writeUInt32LE(genesis.time + 1 + index, 68);
    header.writeUInt32LE(genesis.bits, 72);
    for (let nonce = 0; nonce === 0 || previous.charCodeAt(31) >= 0x7f; nonce++) {
      header.writeUInt32LE(nonce, 76);
      previous = hash256(header);
    }
  }
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

async function memoryNow() {
  for (let pass = 0; pass < 3; pass++) {
    collectGarbage();
    await sleep(50);
  }
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  return { held: heapUsed + arrayBuffers, rss };
}

async function footprint(bytes) {
  const dataDir = mkdtempSync(join(tmpdir(), 'satchel-bench-'));
  try {
    const before = await memoryNow();
    const tree = await HeaderTree.open({ network: 'regtest', dataDir });
    addAll(tree, bytes);
    const after = await memoryNow();
    await tree.save();
    return {
      megabytes: round((after.held - before.held) / 1e6),
      residentMegabytes: round((after.rss - before.rss) / 1e6),
    };
  } finally {
    rmSync(dataDir, { recursive: true });
  }
}

function compareMainnet() {
  const run = new Uint8Array(readFileSync(MAINNET_RUN));
  const checkpoint = { height: 822_528, header: BlockHeader.fromBytes(run.subarray(0, 80)) };
  return compare(run.subarray(80), { network: 'mainnet', checkpoint }, 21);
}

const regtest = mineRegtest();
const million = { ...(await footprint(regtest)), ...(await compare(regtest, { network: 'regtest' }, 3)) };
const mainnet = existsSync(MAINNET_RUN) ? await compareMainnet() : undefined;
console.log(JSON.stringify({ mainnet, million }));
