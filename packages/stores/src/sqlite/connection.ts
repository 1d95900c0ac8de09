import { SatchelError } from '@satchel/primitives';
import type { Row } from '../sql/table.ts';
import type { SqliteDatabase, SqliteStatement } from './database.ts';

/** The values of `PRAGMA synchronous`, in the order of their numbers. */
export const SYNCHRONOUS_LEVELS = ['off', 'normal', 'full', 'extra'] as const;
export type Synchronous = (typeof SYNCHRONOUS_LEVELS)[number];

/** Where `satchel_row` sends its arguments. Stores that share a database share the function. */
const rowSinks = /* @__PURE__ */ new WeakMap<SqliteDatabase, { receive?: (row: Row) => void }>();

/** Statements and transactions on a database, leaving its settings as its owner had them. */
export class Connection {
  readonly database: SqliteDatabase;
  readonly #statements = new Map<string, SqliteStatement>();
  /** Set inside `writing`, it leaves the transaction open after a failure. What follows then runs in it. */
  keepsLock = false;

  constructor(database: SqliteDatabase) {
    this.database = database;
  }

  rows(sql: string, ...values: unknown[]): Row[] {
    return this.#prepared(sql)
      .raw(true)
      .all(...values) as Row[];
  }

  run(sql: string, ...values: unknown[]): void {
    this.#prepared(sql).run(...values);
  }

  /** Streams rows through an SQL function, which is four times as fast as the driver's own iteration. */
  forEachRow(columns: string, from: string, values: readonly unknown[], receive: (row: Row) => void): void {
    const sink = rowSinks.get(this.database) ?? this.#defineRowFunction();
    sink.receive = receive;
    try {
      this.rows(`SELECT count(satchel_row(${columns})) FROM ${from}`, ...values);
    } finally {
      sink.receive = undefined;
    }
  }

  reading<Result>(work: () => Result): Result {
    return this.#hasLock ? work() : this.#transaction('BEGIN', work);
  }

  writing<Result>(synchronous: Synchronous, work: () => Result): Result {
    if (this.#hasLock) return this.#transaction(undefined, work);
    this.#checkIdle();
    // A pragma acts when it is compiled, so these are never cached.
    const setting = (name: string): unknown =>
      (this.database.prepare(`PRAGMA ${name}`).raw(true).all() as Row[])[0]?.[0];
    const restore = `PRAGMA synchronous = ${setting('synchronous')}; PRAGMA fullfsync = ${setting('fullfsync')}`;
    // Without fullfsync, macOS leaves synced data in the drive's cache.
    this.database.exec(`PRAGMA synchronous = ${synchronous}; PRAGMA fullfsync = ON`);
    try {
      return this.#transaction('BEGIN IMMEDIATE', work);
    } finally {
      // Only a connection of our own keeps a lock, and its settings can stay.
      if (!this.keepsLock) this.database.exec(restore);
    }
  }

  letGo(): void {
    if (this.#hasLock) this.database.exec('ROLLBACK');
    this.keepsLock = false;
  }

  /** SQLite rolls back by itself after some errors. */
  get #hasLock(): boolean {
    return this.keepsLock && this.database.inTransaction;
  }

  /** Inside the app's transaction, a write could be rolled back after its address was handed out. */
  #checkIdle(): void {
    if (!this.database.inTransaction) return;
    const message = 'The app has a transaction open on this SQLite database. Use the wallet outside of it.';
    throw new SatchelError('STORE_BUSY', message);
  }

  #transaction<Result>(begin: string | undefined, work: () => Result): Result {
    if (begin) {
      this.#checkIdle();
      this.run(begin);
    }
    this.keepsLock = false;
    try {
      const result = work();
      this.run('COMMIT');
      return result;
    } finally {
      if (this.database.inTransaction && !this.keepsLock) this.database.exec('ROLLBACK');
    }
  }

  #prepared(sql: string): SqliteStatement {
    if (!this.#statements.has(sql)) this.#statements.set(sql, this.database.prepare(sql).safeIntegers(false));
    return this.#statements.get(sql)!;
  }

  #defineRowFunction(): { receive?: (row: Row) => void } {
    const sink: { receive?: (row: Row) => void } = {};
    const options = { varargs: true, directOnly: true, safeIntegers: false };
    this.database.function('satchel_row', options, (...row) => void sink.receive?.(row as Row));
    rowSinks.set(this.database, sink);
    return sink;
  }
}
