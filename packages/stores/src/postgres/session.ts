import { SatchelError } from '@satchel/primitives';
import type { Row } from '../sql/table.ts';
import { DriverError } from './errors.ts';
import { absorbErrors, type PostgresClient, type PostgresPool } from './pool.ts';

/** Lets the server's own time-outs, which say more, fire before ours. */
const GRACE_MS = 500;
const INTEGER_TYPE_IDS = [20, 21, 23];

/** Our own parsers, since the app may have changed the driver's for the whole process. */
const TYPES = {
  getTypeParser: (id: number): ((text: string) => unknown) => (INTEGER_TYPE_IDS.includes(id) ? Number : String),
};

interface QueryResult {
  readonly rows?: Row[];
  readonly fields?: readonly { readonly format: string }[];
}

/** A query cannot opt out of the driver's binary mode, whose garbled numbers would pass for damage. */
function rowsOf({ rows = [], fields }: QueryResult): Row[] {
  if (fields?.[0]?.format !== 'binary') return rows;
  const message = 'pool must not have the option binary. Give the store a pool without it.';
  throw new SatchelError('INVALID_ARGUMENT', message, { argument: 'pool' });
}

/** A connection that dies silently would otherwise be waited on for many minutes. */
async function answerWithin<Result>(timeoutMs: number, ask: () => Promise<Result>): Promise<Result> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timeout = new Promise<never>((_, reject) => {
    const delay = Math.min(timeoutMs + GRACE_MS, 2 ** 31 - 1);
    timer = setTimeout(() => reject(new Error(`there was no answer within ${timeoutMs} ms`)), delay);
  });
  try {
    return await Promise.race([ask(), timeout]);
  } catch (error) {
    throw new DriverError(error);
  } finally {
    clearTimeout(timer);
  }
}

async function checkOut(pool: PostgresPool, timeoutMs: number): Promise<PostgresClient> {
  let connecting: Promise<PostgresClient> | undefined;
  try {
    return await answerWithin(timeoutMs, () => {
      connecting = pool.connect();
      return connecting;
    });
  } catch (error) {
    connecting?.then(
      (late) => late.release(),
      () => {},
    );
    throw error;
  }
}

/** One connection, borrowed from a pool for one operation or for a turn. */
export class Session {
  readonly #client: PostgresClient;
  readonly #timeoutMs: number;
  readonly #stopAbsorbing: () => void;
  #isSound = true;
  /** Set inside `writing`, it leaves the transaction open after a failure. What follows then runs in it. */
  keepsLock = false;

  private constructor(client: PostgresClient, timeoutMs: number) {
    this.#client = client;
    this.#timeoutMs = timeoutMs;
    this.#stopAbsorbing = absorbErrors(client);
  }

  static async open(pool: PostgresPool, timeoutMs: number): Promise<Session> {
    return new Session(await checkOut(pool, timeoutMs), timeoutMs);
  }

  async release(): Promise<void> {
    if (this.keepsLock) await Promise.allSettled([this.rows('ROLLBACK')]);
    this.#client.release(!this.#isSound);
    if (this.#isSound) this.#stopAbsorbing();
  }

  async rows(text: string, ...values: unknown[]): Promise<Row[]> {
    const query = { text, values, rowMode: 'array', types: TYPES };
    try {
      const result = await answerWithin(this.#timeoutMs, () => this.#client.query(query));
      return rowsOf(result as QueryResult);
    } catch (error) {
      // Dropping the connection ends its transaction too, whatever state that is in.
      this.#isSound = false;
      this.keepsLock = false;
      throw error;
    }
  }

  /** All queries see the database as it was at one moment. */
  reading<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.keepsLock ? work() : this.#transaction('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY', work);
  }

  /** Durable whatever the session's default, and unable to keep a lock for good if this process goes silent. */
  writing<Result>(work: () => Promise<Result>): Promise<Result> {
    const begin = `BEGIN ISOLATION LEVEL READ COMMITTED;
      SET LOCAL lock_timeout = ${this.#timeoutMs};
      SET LOCAL idle_in_transaction_session_timeout = ${this.#timeoutMs};
      SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`;
    return this.#transaction(begin, work);
  }

  async #transaction<Result>(begin: string, work: () => Promise<Result>): Promise<Result> {
    if (!this.keepsLock) await this.rows(begin);
    this.keepsLock = false;
    try {
      const result = await work();
      await this.rows('COMMIT');
      return result;
    } catch (error) {
      if (this.#isSound && !this.keepsLock) await Promise.allSettled([this.rows('ROLLBACK')]);
      throw error;
    }
  }
}
