import { SatchelError } from '@satchel/primitives';
import { codeOf, corrupt, messageOf } from '../shared/errors.ts';

/** What the driver or server said, without the driver's error object, which can hold the connection string. */
export class DriverError extends Error {
  /** The server's SQLSTATE, or `undefined` if the failure is the connection's. */
  readonly state: string | undefined;

  constructor(error: unknown) {
    super(messageOf(error));
    this.state = (error as { severity?: unknown } | undefined)?.severity === undefined ? undefined : codeOf(error);
  }
}

/** Whether trying again may help. A server that was never reached is more likely misconfigured than restarting. */
export function mayPass(error: unknown, wasReached: boolean): boolean {
  if (!(error instanceof DriverError)) return false;
  if (error.state === undefined) return wasReached && !error.message.includes('after calling end');
  // Connection lost; shutting down or starting; too many clients; deadlock; idle for too long.
  return /^(08|57P0[1235]|53300|40|25P03)/.test(error.state);
}

export function explainPostgresError(place: string, error: unknown): SatchelError {
  const [state, reason] = [(error instanceof DriverError && error.state) || '', messageOf(error)];
  if (state === '53100')
    return new SatchelError('STORE_FULL', `Cannot write to ${place}: its disk is full (${reason}).`);
  if (state === '25006' || state === '42501') {
    const message = `Cannot use ${place}: it is read-only, or this role lacks a privilege (${reason}).`;
    return new SatchelError('STORE_READ_ONLY', message);
  }
  if (state === '55P03') {
    return new SatchelError('STORE_BUSY', `Gave up waiting for ${place}: another connection keeps the wallet locked.`);
  }
  if (state === '23502') return new SatchelError('INVALID_CHANGESET', `Not a valid changeset: ${reason}.`);
  // A table or column is missing, or the server found a damaged page.
  if (/^(42P01|42703|XX00[12])$/.test(state)) return corrupt(place, reason);
  return new SatchelError('STORE_UNAVAILABLE', `Cannot use ${place}: ${reason}.`);
}

export function outcomeUnknown(place: string, reason: string): SatchelError {
  const message = `The connection to ${place} fell during a commit, and whether it was stored is unknown: ${reason}. It is safe to repeat.`;
  return new SatchelError('STORE_UNAVAILABLE', message);
}
