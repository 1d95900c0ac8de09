import { SatchelError } from '@satchel/primitives';
import { expect } from 'vitest';

/** The `SatchelError` that a call throws. Fails the test if it throws nothing, or anything else. */
export function thrownBy(call) {
  try {
    call();
  } catch (error) {
    if (error instanceof SatchelError) return error;
    throw error;
  }
  return expect.unreachable('expected a SatchelError');
}

/** The `SatchelError` that a promise rejects with. */
export async function rejectionOf(promise) {
  const [outcome] = await Promise.allSettled([promise]);
  return thrownBy(() => {
    if (outcome.status === 'rejected') throw outcome.reason;
  });
}
