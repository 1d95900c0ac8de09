import { isSatchelError, SatchelError } from '@satchel/primitives';

/** Runs a store's operations in the order they were asked for, and lets only `SatchelError`s out. */
export class OperationQueue {
  readonly #explain: (error: unknown) => SatchelError;
  #last: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;

  constructor(explain: (error: unknown) => SatchelError) {
    this.#explain = explain;
  }

  run<Result>(operation: () => Result | Promise<Result>): Promise<Result> {
    if (this.#closing) {
      return Promise.reject(
        new SatchelError('STORE_CLOSED', 'This store was closed. Make a new one to open it again.'),
      );
    }
    const result = this.#last.then(operation).catch((error: unknown) => {
      throw isSatchelError(error) ? error : this.#explain(error);
    });
    // The result is dropped here, so that the queue does not keep a whole wallet alive.
    const ignore = (): void => {};
    this.#last = result.then(ignore, ignore);
    return result;
  }

  /** Lets what is under way finish, then releases the store's resources, once. */
  close(release: () => void | Promise<void> = (): void => {}): Promise<void> {
    this.#closing ??= this.run(release);
    return this.#closing;
  }
}
