import type { News } from '../shared/changes.ts';
import { checkNotBehind, corrupt, diverged, messageOf } from '../shared/errors.ts';
import { ChangeSetBuilder } from './changeset-builder.ts';
import { accountsFor, countRow, type Head, NO_ROWS, type Tally } from './head.ts';
import type { Row, Table } from './table.ts';
import { entryTables } from './tables.ts';

export function addRow(place: string, table: Table, builder: ChangeSetBuilder, row: Row): void {
  try {
    table.addTo(builder, row);
  } catch (error) {
    throw corrupt(place, `in ${table.name}, ${messageOf(error)}`);
  }
}

/** One read: takes the rows written after a revision and, when that is all of them, checks that none is lost or altered. */
export class RowReader {
  /** The tables whose rows it needs, in order. */
  readonly tables: readonly Table[];
  readonly #place: string;
  readonly #head: Head;
  readonly #isWhole: boolean;
  /** The head at the revision that the read starts from, if known. */
  readonly #start: Head | undefined;
  readonly #builder = new ChangeSetBuilder();
  readonly #found = new Map<Table, Tally>();

  constructor(place: string, head: Head, after: number, seen: Head) {
    checkNotBehind(place, head.revision, after);
    this.#place = place;
    this.#head = head;
    this.#start = seen.revision === after ? seen : undefined;
    this.#isWhole = after === 0 && head.revision > 0;
    this.tables = entryTables().filter(({ name }) => this.#isWhole || (head.tallies[name]?.revision ?? 0) > after);
  }

  /** The function that takes one table's rows. */
  receiverFor(table: Table): (row: Row) => void {
    const tally = { ...NO_ROWS };
    this.#found.set(table, tally);
    return (row) => {
      countRow(tally, row, 1);
      addRow(this.#place, table, this.#builder, row);
    };
  }

  finish(): News {
    for (const [{ name }, found] of this.#found) {
      const written = this.#head.tallies[name] ?? NO_ROWS;
      // Part of a table has no tally, but a table that was touched has at least one new row.
      if (!this.#isWhole && found.rows > 0) {
        if (!this.#start || accountsFor(found, this.#start.tallies[name] ?? NO_ROWS, written)) continue;
        throw diverged(this.#place);
      }
      if (found.rows !== written.rows) {
        throw corrupt(this.#place, `${name} gave ${found.rows} rows where ${written.rows} were written`);
      }
      if (found.sum !== written.sum) throw corrupt(this.#place, `a row of ${name} is not as it was written`);
    }
    return { changeSet: this.#builder.build(), revision: this.#head.revision };
  }
}
