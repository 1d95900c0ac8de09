import { SatchelError } from '@satchel/primitives';
import { codeOf, corrupt, foreign, messageOf } from '../shared/errors.ts';
import { explainFileError } from '../shared/files.ts';

export function isBusy(error: unknown): boolean {
  return /^(SQLITE_BUSY|SQLITE_LOCKED|STORE_BUSY)/.test(codeOf(error));
}

export function explainSqliteError(place: string, cause: unknown): SatchelError {
  const [code, reason] = [codeOf(cause), messageOf(cause)];
  if (!code.startsWith('SQLITE_'))
    return explainFileError(place, cause, !/^(stat|lstat|realpath)$/.test(syscallOf(cause)));
  if (isBusy(cause)) {
    const message = `Gave up waiting for ${place}: another connection keeps it locked.`;
    return new SatchelError('STORE_BUSY', message, { cause });
  }
  if (code === 'SQLITE_NOTADB') return foreign(place, 'it is not an SQLite database, or its header is damaged');
  if (code.startsWith('SQLITE_CORRUPT')) return corrupt(place, `it is cut short or corrupted (${reason})`);
  if (/no such (table|column)|has no column|unsupported file format/.test(reason)) return corrupt(place, reason);
  if (code === 'SQLITE_FULL') {
    return new SatchelError('STORE_FULL', `Cannot write to ${place}: the disk or database is full.`, { cause });
  }
  if (code.startsWith('SQLITE_READONLY')) {
    const message = `Cannot write to ${place}: the file, its folder or the connection is read-only.`;
    return new SatchelError('STORE_READ_ONLY', message, { cause });
  }
  if (code.startsWith('SQLITE_CONSTRAINT_NOTNULL')) {
    return new SatchelError('INVALID_CHANGESET', `Not a valid changeset: ${reason}.`, { cause });
  }
  const hint = code.startsWith('SQLITE_CANTOPEN')
    ? ' Check the permissions of the file and its folder.'
    : code === 'SQLITE_IOERR_WRITE'
      ? ' The disk may be failing, or the file may have reached a quota or size limit.'
      : '';
  return new SatchelError('STORE_UNAVAILABLE', `Cannot use ${place}: ${reason} (${code}).${hint}`, { cause });
}

function syscallOf(error: unknown): string {
  return (error as NodeJS.ErrnoException | undefined)?.syscall ?? '';
}
