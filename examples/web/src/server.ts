/** No mainnet: this app keeps its key unencrypted. */
export const TEST_NETWORKS = ['signet', 'testnet4', 'testnet', 'regtest'] as const;

export interface Server {
  readonly url: URL;
  readonly network: (typeof TEST_NETWORKS)[number];
}

/** The server that `?esplora=…&network=…` names, or `undefined` for the demo chain. */
export function serverFrom(search: string): Server | undefined {
  const query = new URLSearchParams(search);
  const url = query.get('esplora')?.trim();
  const asked = query.get('network');
  if (!url && !asked) return undefined;
  const network = TEST_NETWORKS.find((name) => name === asked);
  if (!network) {
    throw new Error(
      `The network must be one of ${TEST_NETWORKS.join(', ')}. This example keeps its key unencrypted, so it refuses mainnet.`,
    );
  }
  if (!url || !/^https?:\/\//i.test(url) || !URL.canParse(url)) {
    throw new Error('The Esplora server must be a URL that starts with http:// or https://.');
  }
  return { url: new URL(url), network };
}

/** Each chain has a wallet of its own. The name leaves out any password or API key in the URL. */
export function profileOf(server: Server | undefined): string {
  if (!server) return 'satchel demo';
  return `satchel ${server.network} ${server.url.origin}${server.url.pathname.replace(/\/+$/, '')}`;
}
