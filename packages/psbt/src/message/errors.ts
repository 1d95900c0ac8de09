import { SatchelError } from '@satchel/primitives';

export function malformed(reason: string, cause?: unknown): SatchelError {
  return new SatchelError('INVALID_MESSAGE_SIGNATURE', `Not a message signature: ${reason}.`, {
    reason: 'malformed',
    cause,
  });
}

export function mismatch(reason: string, cause?: unknown): SatchelError {
  const message = `The signature is not valid for this address and message: ${reason}.`;
  return new SatchelError('INVALID_MESSAGE_SIGNATURE', message, { reason: 'mismatch', cause });
}

export function inconclusive(feature: string, cause?: unknown): SatchelError {
  const message = `The signature proves nothing today: it uses ${feature}, which is reserved for upgrades.`;
  return new SatchelError('INCONCLUSIVE_MESSAGE_SIGNATURE', message, { cause });
}
