import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { lock } from 'proper-lockfile';
import type { ChainSource, FeeRate, SyncRequest, Transaction, Update } from 'satchel-wallet';
import { TestChain } from 'satchel-wallet/testkit';
import { CliError, describeFailure } from './errors.ts';
import { replaceFile } from './files.ts';

/** A `TestChain` in a file, which the wallets of one folder share. It is read anew for each use. */
export class DemoChain implements ChainSource {
  readonly #path: string;

  constructor(path: string) {
    this.#path = path;
  }

  /** Changes the chain and saves it. The lock keeps two commands from undoing each other's change. */
  async change<Result>(action: (chain: TestChain) => Result | Promise<Result>): Promise<Result> {
    const retries = { retries: 200, factor: 1, minTimeout: 50, randomize: true };
    const release = await lock(this.#path, { realpath: false, retries });
    try {
      const chain = existsSync(this.#path) ? await this.#read() : new TestChain();
      chain.advanceTime(Math.max(0, Math.floor(Date.now() / 1000) - chain.time));
      const result = await action(chain);
      await replaceFile(this.#path, chain.save());
      return result;
    } finally {
      await release();
    }
  }

  async *sync(request: SyncRequest): AsyncIterable<Update> {
    yield* (await this.#current()).sync(request);
  }

  broadcast(tx: Transaction): Promise<void> {
    return this.change((chain) => chain.broadcast(tx));
  }

  async estimateFeeRate(blocks: number): Promise<FeeRate | undefined> {
    return (await this.#current()).estimateFeeRate(blocks);
  }

  #current(): Promise<TestChain> {
    return existsSync(this.#path) ? this.#read() : this.change((chain) => chain);
  }

  async #read(): Promise<TestChain> {
    const text = await readFile(this.#path, 'utf8');
    try {
      return TestChain.restore(text);
    } catch (cause) {
      throw new CliError(
        'FILE',
        `${this.#path} is unusable: ${describeFailure(cause).message} Delete it for a new chain.`,
      );
    }
  }
}
