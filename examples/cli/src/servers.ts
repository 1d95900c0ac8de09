import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { ChainSource } from 'satchel-wallet';
import { BitcoindSource } from 'satchel-wallet/bitcoind';
import { ElectrumSource } from 'satchel-wallet/electrum';
import { EsploraSource } from 'satchel-wallet/esplora';
import * as z from 'zod/mini';
import { CliError, usageError } from './errors.ts';
import { readSecretFile } from './files.ts';

export interface ServerOptions {
  readonly bitcoind?: string;
  readonly cookie?: string;
  readonly login?: string;
  readonly esplora?: string;
  readonly electrum?: string;
  readonly certificate?: string;
}

export type Server =
  | { readonly kind: 'bitcoind'; readonly url: string; readonly file: string; readonly isCookie: boolean }
  | { readonly kind: 'esplora'; readonly url: string }
  | { readonly kind: 'electrum'; readonly url: string; readonly certificate?: string | undefined };

export type Source = ChainSource & { close?(): void | Promise<void> };

const savedServer = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('bitcoind'), url: z.string(), file: z.string(), isCookie: z.boolean() }),
  z.object({ kind: z.literal('esplora'), url: z.string() }),
  z.object({ kind: z.literal('electrum'), url: z.string(), certificate: z.optional(z.string()) }),
]);

/** The server that the command line names, if any. */
export function givenServer(options: ServerOptions, cwd: string): Server | undefined {
  const { bitcoind, cookie, login, esplora, electrum, certificate } = options;
  if ((bitcoind ?? esplora ?? electrum)?.includes('@')) {
    throw usageError('A password in an argument shows in the process list. For a node, use --login <file>.');
  }
  if (certificate !== undefined && electrum === undefined) throw usageError('--certificate goes with --electrum.');
  const logins = [cookie, login].filter((file) => file !== undefined);
  if (logins.length !== (bitcoind === undefined ? 0 : 1)) {
    throw usageError('--bitcoind <url> goes with either --cookie <file> or --login <file>.');
  }
  if (bitcoind !== undefined) {
    return { kind: 'bitcoind', url: bitcoind, file: resolve(cwd, logins[0]!), isCookie: cookie !== undefined };
  }
  if (esplora !== undefined) return { kind: 'esplora', url: esplora };
  return electrum === undefined ? undefined : { kind: 'electrum', url: electrum, certificate };
}

export function readServer(path: string): Server | undefined {
  if (!existsSync(path)) return undefined;
  try {
    return savedServer.parse(JSON.parse(readFileSync(path, 'utf8').trim()));
  } catch {
    throw new CliError('FILE', `${path} is unusable. Name the server again with \`sync\`.`);
  }
}

async function readLogin(path: string): Promise<{ user: string; password: string }> {
  const [, user, password] = /^([^:\s]+):(.+)$/.exec(await readSecretFile(path, 'the login file')) ?? [];
  if (!user || !password) throw new CliError('FILE', `${path} must hold one line: user:password.`);
  return { user, password };
}

/** Checks the settings. Nothing is contacted before the source is used. */
export async function sourceFor(server: Server): Promise<Source> {
  const { url } = server;
  if (server.kind === 'esplora') return new EsploraSource({ url });
  if (server.kind === 'electrum') return new ElectrumSource({ url, certificateFingerprint: server.certificate });
  return new BitcoindSource({ url, ...(server.isCookie ? { cookieFile: server.file } : await readLogin(server.file)) });
}
