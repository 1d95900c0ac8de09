import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { ChainSource } from 'satchel-wallet';
import { BitcoindSource } from 'satchel-wallet/bitcoind';
import { ElectrumSource } from 'satchel-wallet/electrum';
import { EsploraSource } from 'satchel-wallet/esplora';
import * as z from 'zod/mini';
import { CliError, usageError } from './errors.ts';

export interface ServerOptions {
  readonly bitcoind?: string;
  readonly cookie?: string;
  readonly esplora?: string;
  readonly electrum?: string;
  readonly certificate?: string;
}

export type Server =
  | { readonly kind: 'bitcoind'; readonly url: string; readonly cookieFile: string }
  | { readonly kind: 'esplora'; readonly url: string }
  | { readonly kind: 'electrum'; readonly url: string; readonly certificate?: string | undefined };

export type Source = ChainSource & { close?(): void | Promise<void> };

const savedServer = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('bitcoind'), url: z.string(), cookieFile: z.string() }),
  z.object({ kind: z.literal('esplora'), url: z.string() }),
  z.object({ kind: z.literal('electrum'), url: z.string(), certificate: z.optional(z.string()) }),
]);

/** The server that the command line names, if any. */
export function givenServer(options: ServerOptions, cwd: string): Server | undefined {
  const { bitcoind, cookie, esplora, electrum, certificate } = options;
  if ((bitcoind ?? esplora ?? electrum)?.includes('@')) {
    throw usageError('A password in an argument shows in the process list. For a node, use --cookie <file>.');
  }
  if (certificate !== undefined && electrum === undefined) throw usageError('--certificate goes with --electrum.');
  if (bitcoind !== undefined && cookie) return { kind: 'bitcoind', url: bitcoind, cookieFile: resolve(cwd, cookie) };
  if (bitcoind !== undefined || cookie !== undefined) {
    throw usageError(
      "--bitcoind <url> and --cookie <file> go together. The file is the node's .cookie, or holds user:password.",
    );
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

/** Checks the settings. Nothing is contacted before the source is used. */
export function sourceFor(server: Server): Source {
  const { url } = server;
  if (server.kind === 'bitcoind') return new BitcoindSource({ url, cookieFile: server.cookieFile });
  if (server.kind === 'esplora') return new EsploraSource({ url });
  return new ElectrumSource({ url, certificateFingerprint: server.certificate });
}
