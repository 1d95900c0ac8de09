import { isSatchelError, quote, SatchelError } from '@satchel/primitives';
import type Database from 'better-sqlite3';
import { checkSize, invalidFile } from './errors.ts';

const MAX_FILE_SIZE = 16 * 2 ** 30;
const COPY_ATTEMPTS = 5;
/** Committed data may be in the write-ahead log alone, and a journal undoes a write that a crash cut off. */
const SUFFIXES = ['', '-wal', '-journal'];

type FileSystem = typeof import('node:fs/promises');

export interface SqliteReader {
  /** Real tables only: a view could run for ever. */
  readonly tables: ReadonlySet<string>;
  rows(sql: string): Iterable<unknown>;
}

/** Bundlers cannot follow a name that is a parameter, so a browser bundle holds none of these modules. */
async function load<Module>(dependency: string): Promise<Module> {
  try {
    return await import(/* webpackIgnore: true */ /* @vite-ignore */ dependency);
  } catch (cause) {
    throw missingDependency(dependency, cause);
  }
}

function missingDependency(dependency: string, cause: unknown): SatchelError {
  const message = `Reading an SQLite file needs Node and the package better-sqlite3, but ${dependency} could not be loaded. On Node, run: npm install better-sqlite3 (on Node 20: better-sqlite3@12)`;
  return new SatchelError('MISSING_DEPENDENCY', message, { dependency, cause });
}

async function loadDriver(): Promise<typeof Database> {
  const { default: Driver } = await load<{ default: typeof Database }>('better-sqlite3');
  try {
    // The native part is loaded by the first database, and is missing where install scripts are off.
    new Driver(':memory:').close();
    return Driver;
  } catch (cause) {
    throw missingDependency('better-sqlite3', cause);
  }
}

function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code);
}

function unlessAbsent(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT') throw error;
}

function unavailable(source: string | Uint8Array, reason: string): SatchelError {
  return new SatchelError('WALLET_FILE_UNAVAILABLE', `Cannot read the database (${quote(source)}): ${reason}.`);
}

/** Text that differs whenever one of the database's files has been written. */
async function stampOf(fs: FileSystem, path: string): Promise<string> {
  let stamp = '';
  for (const suffix of SUFFIXES) {
    const stats = await fs.stat(path + suffix, { bigint: true }).catch(unlessAbsent);
    if (stats && !stats.isFile()) throw unavailable(path + suffix, 'it is not a file');
    checkSize(Number(stats?.size ?? 0), MAX_FILE_SIZE);
    stamp += `${stats?.ino} ${stats?.size} ${stats?.mtimeNs};`;
  }
  return stamp;
}

async function copyDatabase(fs: FileSystem, given: string, copy: string): Promise<void> {
  // SQLite keeps the log beside the file itself, not beside a link to it.
  const path = await fs.realpath(given);
  for (let attempt = 0; attempt < COPY_ATTEMPTS; attempt++) {
    const before = await stampOf(fs, path);
    for (const suffix of SUFFIXES) {
      await fs.rm(copy + suffix, { force: true });
      await fs.copyFile(path + suffix, copy + suffix).then(() => fs.chmod(copy + suffix, 0o600), unlessAbsent);
    }
    if (before === (await stampOf(fs, path))) return;
  }
  throw unavailable(given, 'it keeps changing. Stop the program that writes it');
}

function readerOf(database: Database.Database, fileSize: number): SqliteReader {
  const setting = (pragma: string): unknown => database.pragma(pragma, { simple: true });
  const names = database.prepare(`SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0`).pluck().all();
  // SQLite reads a cut last page as if it ended in zeros, and a damaged table as a shorter one.
  if (fileSize % Number(setting('page_size')) !== 0 || setting('integrity_check(1)') !== 'ok') throw damaged();
  return { tables: new Set(names.map(String)), rows: (sql) => database.prepare(sql).iterate() };
}

function damaged(): SatchelError {
  return invalidFile('the database is cut short or corrupted');
}

/** The error underneath is not kept as a cause: it can quote the file's contents, or a key given as the path. */
function explain(source: string | Uint8Array, error: unknown): SatchelError {
  if (isSatchelError(error)) return error;
  const code = codeOf(error);
  if (code === 'SQLITE_NOTADB') return invalidFile('it is not an SQLite database, or it is encrypted');
  if (code.startsWith('SQLITE_CORRUPT')) return damaged();
  if (code === 'SQLITE_ERROR') return invalidFile('a table of the database lacks a column, or holds malformed data');
  if (code === 'ENOENT') return unavailable(source, 'the file, or the temporary folder, does not exist');
  const isForbidden = code === 'EACCES' || code === 'EPERM';
  return unavailable(source, isForbidden ? 'permission is denied' : `copying it to the temporary folder gave ${code}`);
}

/**
 * Reads a database through a private copy. Even a read-only connection to the original could create
 * files beside it, and could not recover it after a crash.
 */
export async function readSqliteCopy<Result>(
  source: string | Uint8Array,
  read: (reader: SqliteReader) => Result,
): Promise<Result> {
  const fs = await load<FileSystem>('node:fs/promises');
  const { tmpdir } = await load<typeof import('node:os')>('node:os');
  const Driver = await loadDriver();
  let folder: string | undefined;
  let database: Database.Database | undefined;
  try {
    folder = await fs.mkdtemp(`${tmpdir()}/satchel-import-`);
    const copy = `${folder}/wallet.sqlite`;
    await (typeof source === 'string' ? copyDatabase(fs, source, copy) : fs.writeFile(copy, source));
    const { size } = await fs.stat(copy);
    database = new Driver(copy, { fileMustExist: true });
    return read(readerOf(database, size));
  } catch (error) {
    throw explain(source, error);
  } finally {
    database?.close();
    if (folder) await fs.rm(folder, { recursive: true, force: true });
  }
}
