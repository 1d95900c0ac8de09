import { closeSync, fsyncSync, openSync, readlinkSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { invalidArgument, quote, SatchelError } from '@satchel/primitives';
import { codeOf, corrupt, messageOf } from './errors.ts';

export const OWNER_ONLY = 0o600;

/** As `resolve`, but `..` after a name is left to the system: that name may be a link, and its parent elsewhere. */
function resolveFrom(folder: string, path: string): string {
  const names = path.split('/').filter((name) => name !== '' && name !== '.');
  const stepsBack = names.some((name, at) => name !== '..' && names[at + 1] === '..');
  if (!stepsBack || process.platform === 'win32') return resolve(folder, path);
  return isAbsolute(path) ? path : `${resolve(folder)}/${path}`;
}

/** Made absolute, so that a later change of the working folder does not move the wallet. */
export function checkPath(path: string | URL): string {
  const text = path instanceof URL && path.protocol === 'file:' && !path.host ? fileURLToPath(path) : path;
  if (typeof text === 'string' && text.trim() !== '' && !text.includes('\0')) return resolveFrom('.', text);
  throw invalidArgument('path', 'a file path', path);
}

/** Keeps the end of a long path, which tells the most. */
export function quotePath(path: string): string {
  return quote(path.length > 100 ? `…${path.slice(-99)}` : path);
}

/** The file's status, or `undefined` if it is yet to be made. A missing folder is an error: it may be an unmounted disk. */
export function statWalletFile(place: string, path: string): Stats | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) {
    realPath(path);
    return undefined;
  }
  if (!stats.isFile()) {
    const kind = stats.isDirectory() ? 'a folder, not a file' : 'not a regular file';
    throw new SatchelError('STORE_UNAVAILABLE', `Cannot use ${place}: it is ${kind}.`);
  }
  // Our files appear whole or not at all, so an empty one may be all that is left of a wallet.
  if (stats.size > 0) return stats;
  throw corrupt(place, 'the file is empty', 'Restore a backup, or delete the file if it never held a wallet.');
}

/** Follows links, even to a file yet to be made, so that all writers lock and replace one and the same file. */
export function realPath(path: string): string {
  // Node's own version drops `..` before it follows links. The native one fails on some Windows drives.
  const followLinks = process.platform === 'win32' ? realpathSync : realpathSync.native;
  const inRealFolder = join(followLinks(dirname(path)), basename(path));
  try {
    return realPath(resolveFrom(dirname(inRealFolder), readlinkSync(inRealFolder)));
  } catch (error) {
    const isNoLink = (error as NodeJS.ErrnoException).syscall === 'readlink';
    if (isNoLink) return inRealFolder;
    throw error;
  }
}

/** Changes whenever the file is written or replaced. */
export function signatureOf({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  return [ino, size, mtimeMs, ctimeMs].join();
}

/** Makes a file's name durable, which syncing the file does not. Windows has no such call. */
export function syncFolderOf(path: string): void {
  if (process.platform !== 'win32') withFile(dirname(path), 'r', fsyncSync);
}

export function withFile<Result>(path: string, flags: string, use: (file: number) => Result): Result {
  const file = openSync(path, flags, OWNER_ONLY);
  try {
    return use(file);
  } finally {
    closeSync(file);
  }
}

export function explainFileError(place: string, cause: unknown, isWrite: boolean): SatchelError {
  const code = codeOf(cause);
  if (code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG') {
    const reason = code === 'ENOSPC' ? 'the disk is full' : 'it has reached a quota or size limit';
    return new SatchelError('STORE_FULL', `Cannot write to ${place}: ${reason}.`, { cause });
  }
  const isDenied = code === 'EACCES' || code === 'EPERM';
  if (code === 'EROFS' || (isDenied && isWrite)) {
    const message = `Cannot write to ${place}: the file or its folder is read-only (${code}).`;
    return new SatchelError('STORE_READ_ONLY', message, { cause });
  }
  const isMissing = code === 'ENOENT' || code === 'ENOTDIR';
  const reason = isMissing ? 'its folder does not exist' : isDenied ? 'permission is denied' : messageOf(cause);
  return new SatchelError('STORE_UNAVAILABLE', `Cannot use ${place}: ${reason}.`, { cause });
}
