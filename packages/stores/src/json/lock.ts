// Node has no file lock that ends with its process. Here each writer puts a claim in a folder and holds the lock if
// it then finds no other. A claim's name is never reused, so removing a dead writer's cannot remove a live one's.
import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { SatchelError } from '@satchel/primitives';
import { codeOf } from '../shared/errors.ts';
import { quotePath, withFile } from '../shared/files.ts';
import { isAbandoned, newClaimName } from './lock-holder.ts';

function busy(folder: string): SatchelError {
  const message = `Gave up waiting for the lock ${quotePath(folder)}: another process is writing to the wallet file.`;
  return new SatchelError('STORE_BUSY', message);
}

function placeClaim(folder: string, claim: string): void {
  try {
    mkdirSync(folder, { mode: 0o700 });
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
  try {
    withFile(claim, 'wx', () => {});
  } catch (error) {
    // The last holder removed the folder in between.
    throw codeOf(error) === 'ENOENT' ? busy(folder) : error;
  }
}

/** Removes the claim if its writer is gone. */
function isLive(folder: string, name: string): boolean {
  const stats = statSync(join(folder, name), { throwIfNoEntry: false });
  if (!stats) return false;
  if (!isAbandoned(name, Date.now() - stats.mtimeMs)) return true;
  rmSync(join(folder, name), { force: true });
  return false;
}

function withdrawClaim(folder: string, claim: string): void {
  rmSync(claim, { force: true });
  try {
    rmdirSync(folder);
  } catch {
    // It holds a rival's claim, and the rival will remove it.
  }
}

export interface Lock {
  readonly path: string;
  /** To call before each step that changes the file. It throws if the lock was taken away after a long stall. */
  readonly check: () => void;
  readonly release: () => void;
}

/** Becomes the file's only writer, or throws STORE_BUSY. */
export function takeLock(path: string): Lock {
  const [folder, name] = [`${path}.satchel-lock`, newClaimName()];
  const claim = join(folder, name);
  const release = (): void => withdrawClaim(folder, claim);
  placeClaim(folder, claim);
  try {
    if (readdirSync(folder).some((other) => other !== name && isLive(folder, other))) throw busy(folder);
  } catch (error) {
    release();
    throw error;
  }
  const check = (): void => {
    if (!existsSync(claim)) throw busy(folder);
  };
  return { path, check, release };
}
