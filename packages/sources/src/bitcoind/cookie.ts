import { quote, SatchelError } from '@satchel/primitives';

const MAX_COOKIE_SIZE = 1024;

async function readSmallFile(path: string): Promise<string> {
  // Not an import, so that this entry point can be bundled for runtimes that have no files.
  const files = globalThis.process.getBuiltinModule('node:fs/promises');
  const stats = await files.stat(path);
  return stats.isFile() && stats.size <= MAX_COOKIE_SIZE ? files.readFile(path, 'utf8') : '';
}

/** The `user:password` that bitcoind writes anew at each start. */
export async function readCookie(path: string): Promise<string> {
  const text = await readSmallFile(path).catch((cause: NodeJS.ErrnoException) => {
    if (cause.code !== 'ENOENT') {
      throw new SatchelError('SOURCE_UNAUTHORIZED', `The cookie file ${quote(path)} cannot be read.`, { cause });
    }
    const message = `There is no cookie file ${quote(path)}: bitcoind is not running, or keeps it elsewhere.`;
    throw new SatchelError('SOURCE_UNREACHABLE', message);
  });
  // Any other file's content must not be sent to the server.
  if (/^__cookie__:\S+\s*$/.test(text)) return text.trim();
  throw new SatchelError('SOURCE_UNAUTHORIZED', `${quote(path)} is not a cookie file of bitcoind.`);
}
