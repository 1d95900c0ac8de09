import { groupDigits, SatchelError } from '@satchel/primitives';

/** `reason` must not quote the data, which may hold a private key. */
export function invalidFile(reason: string): SatchelError {
  return new SatchelError('INVALID_WALLET_FILE', `Cannot import this wallet: ${reason}.`);
}

export function checkSize(size: number, limit: number): void {
  if (size > limit) throw invalidFile(`at ${groupDigits(size)} bytes it is over the limit of ${groupDigits(limit)}`);
}

export function cannotExport(target: string, reason: string): SatchelError {
  return new SatchelError('CANNOT_EXPORT', `Cannot export this wallet to ${target}: ${reason}.`);
}
