import { abbreviate, outpointOf, SatchelError } from '@satchel/primitives';
import * as z from 'zod/mini';
import { invalidFile } from '../errors.ts';
import type { SqliteReader } from '../sqlite-copy.ts';
import { createFields } from './fields.ts';
import { ImportedWallet } from './imported-wallet.ts';
import { createBlobSchema, rowsOf } from './tables.ts';

/** BDK versions each part of its database apart. These are the newest versions that are read. */
const SUPPORTED = { bdk_wallet: 1, bdk_localchain: 0, bdk_txgraph: 3, bdk_keychaintxout: 1 };

type Versions = typeof SUPPORTED;

function versionsOf(reader: SqliteReader): Versions {
  const rows = [...rowsOf(reader, 'bdk_schemas', z.object({ name: z.string(), version: createFields().u32 }))];
  const versions = Object.entries(SUPPORTED).map(([part, supported]) => {
    const version = rows.find(({ name }) => name === part)?.version;
    if (version === undefined) throw invalidFile(`the database has no ${part} schema, so it is not a whole wallet`);
    if (version <= supported) return [part, version];
    const message = `This BDK database has version ${version} of ${part}, and this Satchel reads up to ${supported}. Upgrade Satchel.`;
    throw new SatchelError('UNSUPPORTED_VERSION', message, { version, supported });
  });
  return Object.fromEntries(versions);
}

function addGraph(wallet: ImportedWallet, reader: SqliteReader, version: number): void {
  const { u32, time, amount, hash } = createFields();
  const blob = createBlobSchema();
  const timeSince = (first: number): z.ZodMiniType<number | null | undefined> =>
    version >= first ? z.nullable(time) : z.nullish(time);
  const tx = z.object({
    txid: hash,
    raw_tx: z.nullable(blob),
    last_seen: timeSince(0),
    last_evicted: timeSince(2),
    first_seen: timeSince(3),
  });
  for (const { txid, raw_tx, first_seen, last_seen, last_evicted } of rowsOf(reader, 'bdk_txs', tx)) {
    if (raw_tx) wallet.addTx(`transaction ${abbreviate(txid)}`, raw_tx, txid);
    wallet.addSightings(txid, {
      firstSeen: first_seen ?? undefined,
      lastSeen: last_seen ?? undefined,
      lastEvicted: last_evicted ?? undefined,
    });
  }
  const txOut = z.object({ txid: hash, vout: u32, value: amount, script: blob });
  for (const { txid, vout, value, script } of rowsOf(reader, 'bdk_txouts', txOut)) {
    wallet.addTxOut(outpointOf(txid, vout), value, script);
  }
  const anchor = z.object({ txid: hash, block_height: u32, block_hash: hash, confirmation_time: z.int() });
  // The first version kept the time inside a JSON column.
  const columns = version > 0 ? '*' : `*, json_extract(anchor, '$.confirmation_time') AS confirmation_time`;
  for (const row of rowsOf(reader, 'bdk_anchors', anchor, columns)) {
    wallet.addAnchor(row.txid, row.block_height, row.block_hash, row.confirmation_time);
  }
}

/** Reads a database of BDK 1.0 or later. Its cache of scripts is left: they are derived again rather than trusted. */
export function readWallet(reader: SqliteReader): ImportedWallet {
  const { u32, index, hash, identity } = createFields();
  const versions = versionsOf(reader);
  const [named] = rowsOf(reader, 'bdk_wallet', identity);
  if (!named) throw invalidFile('BDK made this database but stored no wallet in it');
  const wallet = ImportedWallet.identifiedBy(named);
  for (const row of rowsOf(reader, 'bdk_blocks', z.object({ block_height: u32, block_hash: hash }))) {
    wallet.addBlock(row.block_height, row.block_hash);
  }
  const revealed = z.object({ descriptor_id: hash, last_revealed: index });
  for (const row of rowsOf(reader, 'bdk_descriptor_last_revealed', revealed)) {
    wallet.revealById(row.descriptor_id, row.last_revealed);
  }
  if (versions.bdk_wallet >= 1) {
    for (const { txid, vout } of rowsOf(reader, 'bdk_wallet_locked_outpoints', z.object({ txid: hash, vout: u32 }))) {
      wallet.lock(outpointOf(txid, vout));
    }
  }
  addGraph(wallet, reader, versions.bdk_txgraph);
  return wallet;
}
