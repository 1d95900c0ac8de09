export interface SqliteStatement {
  run(...values: unknown[]): unknown;
  all(...values: unknown[]): unknown[];
  raw(toggle?: boolean): this;
  safeIntegers(toggle?: boolean): this;
}

/** What the store uses of a `better-sqlite3` database. */
export interface SqliteDatabase {
  readonly name: string;
  readonly inTransaction: boolean;
  prepare(sql: string): SqliteStatement;
  exec(sql: string): unknown;
  function(
    name: string,
    options: { varargs: boolean; directOnly: boolean; safeIntegers: boolean },
    implementation: (...values: unknown[]) => unknown,
  ): unknown;
  close(): unknown;
}
