import * as z from 'zod/mini';
import { checked } from '../checked.ts';
import { invalidFile } from '../errors.ts';
import type { SqliteReader } from '../sqlite-copy.ts';

export function createBlobSchema(): z.ZodMiniType<Uint8Array> {
  return z.custom<Uint8Array>((value) => ArrayBuffer.isView(value));
}

/** A table's checked rows. `columns` is SQL, for a column that has to be computed. */
export function* rowsOf<Row>(
  reader: SqliteReader,
  table: string,
  schema: z.ZodMiniType<Row>,
  columns = '*',
): Generator<Row> {
  if (!reader.tables.has(table)) throw invalidFile(`the database lacks the table ${table}`);
  let at = 0;
  for (const row of reader.rows(`SELECT ${columns} FROM ${table}`)) yield checked(schema, row, table, at++);
}
