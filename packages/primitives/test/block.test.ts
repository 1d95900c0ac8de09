import { inspect } from 'node:util';
import {
  Block,
  BlockHeader,
  ByteReader,
  ByteWriter,
  bytesToHex,
  hashToHex,
  hexToBytes,
  hexToHash,
  merkleRoot,
  merkleRootOfProof,
  mutationOf,
  NETWORKS,
  networkOfGenesis,
  Transaction,
} from '@satchel/primitives';
import * as bitcoinjs from 'bitcoinjs-lib';
import { expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, vectorBytes, vectorJson } from '../../../test/support/needs.ts';

const ZEROS = '00'.repeat(32);
const txs = Array.from({ length: 9 }, (_, at) =>
  Transaction.create({
    inputs: [{ outpoint: `${ZEROS}:${at}`, witness: at % 2 ? [Uint8Array.of(at)] : [] }],
    outputs: [],
  }),
);
const rootOf = (list) => hashToHex(merkleRoot(list.map((tx) => hexToHash(tx.txid))).root);

function encodeBlock(list, root = rootOf(list)) {
  const header = BlockHeader.create({ version: 4, previousHash: ZEROS, merkleRoot: root, time: 1, bits: 2, nonce: 3 });
  const writer = new ByteWriter().bytes(header.toBytes()).compactSize(list.length);
  for (const tx of list) writer.bytes(tx.toBytes());
  return writer.finish();
}

test.each([1, 2, 3, 5, 6, 9])('a block of %i transactions agrees with bitcoinjs-lib', (count) => {
  const bytes = encodeBlock(txs.slice(0, count));
  const [block, peer] = [Block.fromHex(bytesToHex(bytes)), bitcoinjs.Block.fromBuffer(bytes)];
  expect([block.hash, block.weight]).toEqual([peer.getId(), peer.weight()]);
  expect(block.header.merkleRoot).toBe(hashToHex(bitcoinjs.Block.calculateMerkleRoot(peer.transactions)));
  expect(block.transactions.map((tx) => tx.detached().txid)).toEqual(peer.transactions.map((tx) => tx.getId()));
});

test.each([
  ['do not match', encodeBlock(txs.slice(1), rootOf(txs))],
  ['repeats', encodeBlock([...txs, txs[8]], rootOf(txs))],
  ['repeats', encodeBlock([...txs.slice(0, 6), txs[4], txs[5]], rootOf(txs.slice(0, 6)))],
  ['no transactions', encodeBlock([])],
  ['follow its end', Uint8Array.of(...encodeBlock(txs), 0)],
  ['claims', Uint8Array.of(...new Uint8Array(80), 0xfe, 255, 255, 255, 255)],
  ['over the limit', new Uint8Array(4_000_001)],
])('a bad block is refused: %s', (reason, bytes) => {
  expect(thrownBy(() => Block.fromBytes(bytes))).toMatchObject({
    code: 'INVALID_BLOCK',
    message: expect.stringContaining(reason),
  });
});

test('every truncation is refused', () => {
  const bytes = encodeBlock(txs.slice(0, 2));
  for (let end = 0; end < bytes.length; end++)
    expect(thrownBy(() => Block.fromBytes(bytes.subarray(0, end))).code).toBe('INVALID_BLOCK');
  expect(thrownBy(() => BlockHeader.fromBytes(bytes.subarray(0, 79))).code).toBe('INVALID_BLOCK');
});

test('a block keeps its own bytes, and prints readably', () => {
  const bytes = encodeBlock(txs);
  const block = Block.fromBytes(bytes);
  for (const copy of [bytes, block.toBytes(), block.header.toBytes()]) copy.fill(0);
  expect(block.toBytes()).toEqual(encodeBlock(txs));
  for (const part of ['Block {', `hash: '${block.hash}'`, 'nonce: 3', 'transactions: 9'])
    expect(inspect(block)).toContain(part);
});

test('a merkle proof holds only at the position of its transaction', () => {
  const siblings = [txs[2].txid, rootOf(txs.slice(0, 2))];
  const holds = (position) => merkleRootOfProof(txs[2].txid, { position, siblings }) === rootOf(txs.slice(0, 3));
  expect([0, 1, 2, 2.5, 3, 6, -2].filter(holds)).toEqual([2]);
  expect(thrownBy(() => merkleRootOfProof(ZEROS, { position: 0, siblings: ['00'] })).code).toBe('INVALID_ARGUMENT');
});

/** The siblings of the one matched transaction in a BIP37 merkle block, from the leaf upwards. */
function proofOf(hex, position) {
  const reader = new ByteReader(hexToBytes(hex), (reason) => new Error(reason), 80);
  const count = reader.u32();
  const hashes = Array.from({ length: reader.count(32) }, () => hashToHex(reader.bytes(32)));
  const siblings = [];
  for (let level = Math.ceil(Math.log2(count)) - 1; level >= 0; level--) {
    const sibling = (position >> level) ^ 1;
    siblings.unshift(sibling % 2 === 0 ? hashes.shift() : sibling << level < count ? hashes.pop() : undefined);
  }
  // A node without a right neighbour is paired with itself.
  for (const level of siblings.keys()) {
    siblings[level] ??= merkleRootOfProof(hashes[0], {
      position: position % 2 ** level,
      siblings: siblings.slice(0, level),
    });
  }
  return { position, siblings };
}

describeVectors('mainnet blocks and real headers', () => {
  test.each(vectorJson('chain/blocks/index.json'))(
    'block $height round-trips byte for byte',
    ({ file, hash, txCount }) => {
      const bytes = vectorBytes(`chain/blocks/${file}`);
      const block = Block.fromBytes(bytes);
      expect([block.hash, block.transactions.length]).toEqual([hash, txCount]);
      const writer = new ByteWriter().bytes(BlockHeader.create(block.header).toBytes()).compactSize(txCount);
      for (const { version, inputs, outputs, lockTime } of block.transactions) {
        writer.bytes(Transaction.create({ version, inputs, outputs, lockTime }).toBytes());
      }
      expect(Buffer.compare(writer.finish(), bytes)).toBe(0);
      expect(block.transactions.filter((tx) => tx.isCoinbase)).toHaveLength(1);
      // BIP141's commitment checks every wtxid.
      const [coinbase, ...rest] = block.transactions;
      const { root } = merkleRoot([ZEROS, ...rest.map((tx) => tx.wtxid)].map(hexToHash));
      const commitment = `6a24aa21a9ed${bytesToHex(merkleRoot([root, coinbase.inputs[0].witness[0]]).root)}`;
      expect(coinbase.outputs.map(({ script }) => bytesToHex(script))).toContain(commitment);
    },
  );

  test.each(vectorJson('chain/mainnet-830000-merkle-proofs.json'))(
    'the proof of transaction $txIndex',
    ({ txid, txIndex, merkleBlock }) => {
      expect(merkleRootOfProof(txid, proofOf(merkleBlock, txIndex))).toBe(
        BlockHeader.fromHex(merkleBlock.slice(0, 160)).merkleRoot,
      );
    },
  );

  test.each(vectorJson('chain/headers/index.json'))(
    '$file links up',
    ({ file, network, firstHeight, count, firstHash, lastHash }) => {
      const bytes = vectorBytes(`chain/headers/${file}`);
      const headers = Array.from({ length: count }, (_, at) =>
        BlockHeader.fromBytes(bytes.subarray(80 * at, 80 * at + 80)),
      );
      expect([headers[0].hash, headers.at(-1).hash]).toEqual([firstHash, lastHash]);
      expect(headers.slice(1).every((header, at) => header.previousHash === headers[at].hash)).toBe(true);
      if (firstHeight === 0) expect(networkOfGenesis(firstHash)).toBe(network);
      if (firstHeight === 1) expect(headers[0].previousHash).toBe(NETWORKS.testnet.genesisHash);
    },
  );
});

test('a block without a coinbase, or with witnesses and no commitment, is a mutation', () => {
  const coinbase = Transaction.create({ inputs: [{ outpoint: `${ZEROS}:4294967295` }], outputs: [] });
  const verdict = (list) => mutationOf(Block.fromBytes(encodeBlock(list)), true);
  expect(verdict([coinbase, txs[0]])).toBeUndefined();
  expect(verdict([coinbase, txs[1]])).toContain('does not commit');
  expect(verdict([txs[0]])).toContain('coinbase');
});

describeVectors('witness commitments of real blocks', () => {
  test.each([830_000, 866_342])('block %i is whole, but not once a witness is taken out', (height) => {
    const block = Block.fromBytes(vectorBytes(`chain/blocks/mainnet-${height}.bin`));
    expect(mutationOf(block, true)).toBeUndefined();

    const { transactions, header } = block;
    const changed = transactions.findLast((tx) => tx.hasWitness);
    const rebuilt = (bytesOf) => {
      const writer = new ByteWriter().bytes(header.toBytes()).compactSize(transactions.length);
      return Block.fromBytes(transactions.reduce((all, tx) => all.bytes(bytesOf(tx)), writer).finish());
    };
    const lessOne = rebuilt((tx) => (tx === changed ? tx.strippedBytes() : tx.toBytes()));
    expect(mutationOf(lessOne, true)).toContain('do not match');
    // Before segwit, miners already wrote commitments into blocks that had no witnesses.
    const stripped = rebuilt((tx) => tx.strippedBytes());
    expect([mutationOf(stripped, true), mutationOf(stripped, false)]).toEqual([
      expect.stringContaining('missing'),
      undefined,
    ]);
  });
});
