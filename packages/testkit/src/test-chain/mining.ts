import {
  Block,
  BlockHeader,
  ByteWriter,
  concatBytes,
  hash256,
  hashToHex,
  hexToBytes,
  MAX_UINT32,
  merkleRoot,
  outpointOf,
  Sequence,
  Transaction,
  type TxOut,
  utf8ToBytes,
} from '@satchel/primitives';
import { OP, pushData, pushNumber } from '@satchel/script';

export const COIN = 100_000_000n;

const NO_HASH = /* @__PURE__ */ '0'.repeat(64);
const HALVING_INTERVAL = 150;
const REGTEST_BITS = 0x207f_ffff;
/** The target that those bits stand for. Hashes in display order compare with it as text. */
const REGTEST_TARGET = /* @__PURE__ */ '7fffff'.padEnd(64, '0');
const VERSION_BITS_BASE = 0x2000_0000;

export interface BlockTemplate {
  readonly height: number;
  readonly previousHash: string;
  readonly time: number;
  readonly txs: readonly Transaction[];
  readonly rewards: readonly TxOut[];
  /** Tells apart blocks that would otherwise be the same, as after a reorg. */
  readonly extraNonce: number;
}

export function subsidyAt(height: number): bigint {
  return (50n * COIN) >> BigInt(Math.floor(height / HALVING_INTERVAL));
}

function coinbaseInput(scriptSig: Uint8Array): { outpoint: string; scriptSig: Uint8Array; sequence: number } {
  return { outpoint: outpointOf(NO_HASH, MAX_UINT32), scriptSig, sequence: Sequence.FINAL };
}

function blockOf(header: BlockHeader, txs: readonly Transaction[]): Block {
  const writer = new ByteWriter().bytes(header.toBytes()).compactSize(txs.length);
  for (const tx of txs) writer.bytes(tx.toBytes());
  return Block.fromBytes(writer.finish());
}

export function regtestGenesis(): Block {
  const headline = utf8ToBytes('The Times 03/Jan/2009 Chancellor on brink of second bailout for banks');
  const key = hexToBytes(
    '04678afdb0fe5548271967f1a67130b7105cd6a828e03909a67962e0ea1f61deb6' +
      '49f6bc3f4cef38c4f35504e51ec112de5c384df7ba0b8d578a4c702b6bf11d5f',
  );
  const coinbase = Transaction.create({
    version: 1,
    inputs: [coinbaseInput(concatBytes(hexToBytes('04ffff001d0104'), pushData(headline)))],
    outputs: [{ amount: subsidyAt(0), script: Uint8Array.of(...pushData(key), OP.CHECKSIG) }],
  });
  const fields = { version: 1, previousHash: NO_HASH, time: 1_296_688_602, bits: REGTEST_BITS, nonce: 2 };
  return blockOf(BlockHeader.create({ ...fields, merkleRoot: coinbase.txid }), [coinbase]);
}

/** The height comes first (BIP34), and the last output commits to the block's witnesses (BIP141). */
function coinbaseFor({ height, txs, rewards, extraNonce }: BlockTemplate): Transaction {
  const zeros = new Uint8Array(32);
  const witnessRoot = merkleRoot([zeros, ...txs.map((tx) => hash256(tx.toBytes()))]).root;
  const commitment = concatBytes(hexToBytes('6a24aa21a9ed'), hash256(concatBytes(witnessRoot, zeros)));
  return Transaction.create({
    inputs: [{ ...coinbaseInput(concatBytes(pushNumber(height), pushNumber(extraNonce))), witness: [zeros] }],
    outputs: [...rewards, { amount: 0n, script: commitment }],
  });
}

export function mineBlock(template: BlockTemplate): Block {
  const { previousHash, time } = template;
  const txs = [coinbaseFor(template), ...template.txs];
  const root = hashToHex(merkleRoot(txs.map((tx) => tx.txidBytes())).root);
  const fields = { version: VERSION_BITS_BASE, previousHash, merkleRoot: root, time, bits: REGTEST_BITS };
  for (let nonce = 0; ; nonce++) {
    const header = BlockHeader.create({ ...fields, nonce });
    if (header.hash <= REGTEST_TARGET) return blockOf(header, txs);
  }
}
