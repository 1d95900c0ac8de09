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

/** One connection, borrowed from a pool for one operation. */
export class Session {
  readonly #client: PostgresClient;
  readonly #timeoutMs: number;
  #isSound = true;

  private constructor(client: PostgresClient, timeoutMs: number) {
    this.#client = client;
    this.#timeoutMs = timeoutMs;
  }

  static async use<Result>(
    pool: PostgresPool,
    timeoutMs: number,
    work: (session: Session) => Promise<Result>,
  ): Promise<Result> {
    const client = await checkOut(pool, timeoutMs);
    const session = new Session(client, timeoutMs);
    const stopAbsorbing = absorbErrors(client);
    try {
      return await work(session);
    } finally {
      client.release(!session.#isSound);
      if (session.#isSound) stopAbsorbing();
    }
  }

  async rows(text: string, ...values: unknown[]): Promise<Row[]> {
    const query = { text, values, rowMode: 'array', types: TYPES };
    try {
      const result = await answerWithin(this.#timeoutMs, () => this.#client.query(query));
      return (result as { rows?: Row[] }).rows ?? [];
    } catch (error) {
      // Dropping the connection ends its transaction too, whatever state that is in.
      this.#isSound = false;
      throw error;
    }
  }

  /** All queries see the database as it was at one moment. */
  reading<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#transaction('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY', work);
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
    await this.rows(begin);
    try {
      const result = await work();
      await this.rows('COMMIT');
      return result;
    } catch (error) {
      if (this.#isSound) await Promise.allSettled([this.rows('ROLLBACK')]);
      throw error;
    }
  }
}
