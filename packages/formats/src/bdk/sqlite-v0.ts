import { type Descriptor, descriptorChecksum } from '@satchel/descriptor';
import {
  abbreviate,
  equalBytes,
  hashToHex,
  NETWORKS,
  type Network,
  SatchelError,
  utf8ToBytes,
} from '@satchel/primitives';
import * as z from 'zod/mini';
import { invalidFile } from '../errors.ts';
import type { SqliteReader } from '../sqlite-copy.ts';
import { type BdkKeychain, bdkSpelling, descriptorMismatch, type Keychains } from './descriptors.ts';
import { createFields } from './fields.ts';
import { ImportedWallet } from './imported-wallet.ts';
import { createBlobSchema, rowsOf } from './tables.ts';

function createKeychainSchema(): z.ZodMiniType<BdkKeychain> {
  return z.pipe(
    z.enum(['"External"', '"Internal"']),
    z.transform((name) => (name === '"External"' ? 'external' : 'internal')),
  );
}

/** Some releases stored the checksum of the text with its checksum already appended. */
function checksumsOf(descriptor: Descriptor): Uint8Array[] {
  return [bdkSpelling(descriptor), descriptor.toString()]
    .flatMap((text) => [text.split('#')[1]!, descriptorChecksum(text)])
    .map((checksum) => utf8ToBytes(checksum));
}

function verifyChecksums(reader: SqliteReader, keychains: Keychains): void {
  const schema = z.object({ keychain: createKeychainSchema(), checksum: createBlobSchema() });
  const rows = [...rowsOf(reader, 'checksums', schema)];
  if (rows.length === 0) throw invalidFile('BDK made this database but stored no wallet in it');
  for (const { keychain, checksum } of rows) {
    const descriptor = keychains.get(keychain);
    if (!descriptor) throw descriptorMismatch('it has a change keychain too, so give changeDescriptor');
    if (!checksumsOf(descriptor).some((candidate) => equalBytes(candidate, checksum))) {
      throw descriptorMismatch(`the ${keychain} one does not have the checksum that the file holds`);
    }
  }
  for (const name of keychains.keys()) {
    if (!rows.some(({ keychain }) => keychain === name)) throw descriptorMismatch(`it has no ${name} keychain`);
  }
}

/** The file has heights but no block hashes, so nothing can be anchored: its history is pending until a sync. */
function addHistory(wallet: ImportedWallet, reader: SqliteReader): void {
  const blob = createBlobSchema();
  const txid = z.pipe(
    blob.check(z.refine((bytes) => bytes.length === 32)),
    z.transform((bytes) => hashToHex(bytes)),
  );
  const timestamp = z.nullable(createFields().time);
  for (const row of rowsOf(reader, 'transactions', z.object({ txid, raw_tx: blob }))) {
    wallet.addTx(`transaction ${abbreviate(row.txid)}`, row.raw_tx, row.txid);
  }
  const [lastSync] = reader.tables.has('sync_time') ? rowsOf(reader, 'sync_time', z.object({ timestamp })) : [];
  // A transaction without details was replaced, or is a stranger's.
  for (const row of rowsOf(reader, 'transaction_details', z.object({ txid, timestamp }))) {
    wallet.addSightings(row.txid, { lastSeen: row.timestamp ?? lastSync?.timestamp ?? 0 });
  }
}

/** Reads a database from before BDK 1.0, which holds neither its network nor its descriptors. */
export function readOldWallet(reader: SqliteReader, network: Network | undefined, given: Keychains): ImportedWallet {
  if (!network || !given.has('external')) {
    const message =
      'A database from before BDK 1.0 holds no descriptors and no network. Give network, descriptor and, if the wallet has one, changeDescriptor.';
    throw new SatchelError('INVALID_ARGUMENT', message, { argument: given.has('external') ? 'network' : 'descriptor' });
  }
  verifyChecksums(reader, given);
  const wallet = new ImportedWallet(network, given);
  wallet.addBlock(0, NETWORKS[network].genesisHash);
  const revealed = z.object({ keychain: createKeychainSchema(), value: createFields().index });
  for (const { keychain, value } of rowsOf(reader, 'last_derivation_indices', revealed)) {
    // Without a change descriptor, change went to the external keychain.
    wallet.reveal(given.has(keychain) ? keychain : 'external', value);
  }
  addHistory(wallet, reader);
  return wallet;
}
