import { statSync } from 'node:fs';
import { replaced } from '../shared/errors.ts';
import { Connection } from './connection.ts';
import type { SqliteDatabase } from './database.ts';

const inodeOf = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.ino;

/** A database that the app opened, and will close. */
export class AppDatabase {
  readonly #place: string;
  readonly #connection: Connection;
  #file: { path: string; inode: number | undefined } | undefined;

  constructor(place: string, database: SqliteDatabase) {
    this.#place = place;
    this.#connection = new Connection(database);
  }

  connect(): Connection {
    if (['', ':memory:'].includes(this.#connection.database.name)) return this.#connection;
    this.#file ??= this.#findFile();
    const { path, inode } = this.#file;
    // With a write-ahead log, SQLite would go on committing to a file that nobody can open again.
    if (path !== '' && (inode === undefined || inodeOf(path) !== inode)) {
      throw replaced(this.#place, 'it is no longer the file that was opened');
    }
    return this.#connection;
  }

  /** The database's `name` may be relative to an earlier working folder. */
  #findFile(): { path: string; inode: number | undefined } {
    const path = String(this.#connection.rows("SELECT file FROM pragma_database_list WHERE name = 'main'")[0]?.[0]);
    return { path, inode: inodeOf(path) };
  }
}
