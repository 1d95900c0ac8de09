import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { rename, stat, writeFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { CliError } from './errors.ts';

const MAX_MEGABYTES = 100;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EEXIST: 'it exists already, and is never overwritten',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOSPC: 'the disk is full',
};

function fileError(action: string, error: unknown): CliError {
  const { code = 'unknown cause' } = error as NodeJS.ErrnoException;
  return new CliError('FILE', `Cannot ${action}: ${CAUSES[code] ?? code}.`);
}

/** Reads a file or a pipe. Errors call it `what`, since a path may be a secret that was typed in its place. */
export async function readInput(path: string, what: string): Promise<Buffer> {
  const limit = MAX_MEGABYTES * 1e6;
  const bytes = await buffer(createReadStream(path, { end: limit })).catch((error: unknown) => {
    throw fileError(`read ${what}`, error);
  });
  if (bytes.length > limit) throw new CliError('FILE', `Cannot read ${what}: it is over ${MAX_MEGABYTES} MB.`);
  return bytes;
}

/** The text of a file that only its owner can read, or of a pipe, without the line ending that an editor adds. */
export async function readSecretFile(path: string, what: string): Promise<string> {
  const bytes = await readInput(path, what);
  const stats = await stat(path);
  if (stats.isFile() && stats.mode & 0o077 && process.platform !== 'win32') {
    throw new CliError('SECRET_EXPOSED', `Other users have access to ${path}. Run chmod 600 on it.`);
  }
  // As from a password manager that failed. Going on would make a wallet without its passphrase.
  if (bytes.length === 0) throw new CliError('FILE', `Cannot read ${what}: it is empty.`);
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    // A passphrase that is decoded wrongly would open another wallet.
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/[\r\n]+$/, '');
  } catch {
    throw new CliError('FILE', `Cannot read ${what}: save it as UTF-8.`);
  }
}

/** Writes a new file durably, for its owner only. */
export async function writeNew(path: string, content: string | Uint8Array): Promise<void> {
  await writeFile(path, content, { flag: 'wx', mode: 0o600, flush: true }).catch((error: unknown) => {
    throw fileError(`write ${path}`, error);
  });
}

/** A reader sees the old content or the new, never a part. */
export async function replaceFile(path: string, content: string | Uint8Array): Promise<void> {
  const temporary = `${path}.${randomUUID()}`;
  await writeNew(temporary, content);
  await rename(temporary, path);
}
