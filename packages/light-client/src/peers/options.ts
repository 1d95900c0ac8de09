import {
  checkArray,
  checkInteger,
  checkNetwork,
  checkOptions,
  hexToBytes,
  invalidArgument,
  type Network,
  SatchelError,
} from '@satchel/primitives';
import { nodeProcess, nodeSockets, type OpenPeerSocket, type Target } from '../transport/socket.ts';
import { P2P_NETWORKS } from '../wire/networks.ts';
import { isPublicHost, parseTarget } from './hosts.ts';

export interface DiscoveryOptions {
  /** Names to resolve, in place of the network's DNS seeds. With none, peers are learnt from `peers` alone. */
  readonly seeds?: readonly string[] | undefined;
  /** Gives the addresses of a name, in place of the system's resolver. */
  readonly resolve?: ((name: string) => Promise<readonly string[]>) | undefined;
  /** Also dials the onion addresses that peers tell of, for a `socket` that goes through Tor. */
  readonly onion?: boolean | undefined;
}

export interface PeerOptions {
  readonly network: Network;
  /** Nodes that serve compact filters: `host:port`, `[::1]:port`, or `host` for the network's usual port. */
  readonly peers?: readonly string[] | undefined;
  /** Finds more peers by DNS seeds and gossip. Off by default. */
  readonly discovery?: boolean | DiscoveryOptions | undefined;
  /** Opens each connection in place of Node's `net`, for Tor or a mobile platform. */
  readonly socket?: OpenPeerSocket | undefined;
  /** `'auto'`, the default, encrypts by BIP324 where the peer can. `'v2'` insists on that, and `'v1'` never tries. */
  readonly transport?: 'auto' | 'v2' | 'v1' | undefined;
  /** The most connections at once: by default 8, or the number of `peers` if that is more. */
  readonly maxPeers?: number | undefined;
  /** How long a peer may take to connect or to answer: 15,000 by default. A large answer gets longer as it comes. */
  readonly timeoutMs?: number | undefined;
}

export interface DiscoverySettings {
  readonly seeds: readonly string[];
  readonly resolve: (name: string) => Promise<readonly string[]>;
  readonly onion: boolean;
}

export interface PeerSettings {
  readonly network: Network;
  readonly magic: Uint8Array;
  readonly targets: readonly Target[];
  readonly discovery: DiscoverySettings | undefined;
  readonly openSocket: OpenPeerSocket;
  readonly transport: 'auto' | 'v2' | 'v1';
  readonly maxPeers: number;
  readonly timeoutMs: number;
}

export const PEER_OPTIONS = ['network', 'peers', 'discovery', 'socket', 'transport', 'maxPeers', 'timeoutMs'] as const;

export const MAX_WAIT_MS = 86_400_000;
const MAX_PEERS = 125;
const DEFAULT_MAX_PEERS = 8;

async function resolveBySystem(name: string): Promise<string[]> {
  const found = await nodeProcess('discovery.resolve')
    .getBuiltinModule('node:dns')
    .promises.lookup(name, { all: true });
  return found.map(({ address }) => address).filter(isPublicHost);
}

function checkFunction(argument: string, value: unknown): void {
  if (value !== undefined && typeof value !== 'function') throw invalidArgument(argument, 'a function', value);
}

function checkDiscovery({ network, discovery = false, socket }: PeerOptions): DiscoverySettings | undefined {
  if (discovery === false) return undefined;
  const given = checkOptions('discovery', discovery === true ? {} : discovery, ['seeds', 'resolve', 'onion']);
  const { seeds = P2P_NETWORKS[network].seeds, resolve, onion = false } = given as DiscoveryOptions;
  for (const seed of checkArray('discovery.seeds', seeds)) {
    if (typeof seed !== 'string' || !/^[\w.-]{1,253}$/.test(seed)) throw invalidArgument('A seed', 'a host name', seed);
  }
  checkFunction('discovery.resolve', resolve);
  if (typeof onion !== 'boolean') throw invalidArgument('discovery.onion', 'true or false', onion);
  // Either would send names to the system's resolver, behind the back of a caller who relies on Tor.
  if (onion && !socket) throw invalidArgument('socket', 'given with discovery.onion', socket);
  if (socket && !resolve && seeds.length > 0) {
    throw invalidArgument('discovery.resolve', 'given with socket, so that no lookup goes around the proxy', resolve);
  }
  return { seeds: [...seeds], resolve: resolve ?? resolveBySystem, onion };
}

function checkTarget(text: string, { network, socket }: PeerOptions): Target {
  const target = typeof text === 'string' ? parseTarget(text.trim(), P2P_NETWORKS[network].port) : undefined;
  if (!target) throw invalidArgument('Each of peers', 'host, host:port or [IPv6 address]:port', text);
  if (!socket && /\.onion\.?$/.test(target.host)) throw invalidArgument('socket', 'given with an onion peer', socket);
  return target;
}

/** Leaves alone the fields that are not its own. */
export function checkPeerOptions(options: PeerOptions): PeerSettings {
  const network = checkNetwork(options.network);
  const { peers = [], socket, transport = 'auto', timeoutMs = 15_000 } = options;
  checkFunction('socket', socket);
  if (!['auto', 'v2', 'v1'].includes(transport)) throw invalidArgument('transport', 'auto, v2 or v1', transport);
  const targets = checkArray('peers', peers).map((text) => checkTarget(text, options));
  const discovery = checkDiscovery(options);
  if (targets.length === 0 && !discovery?.seeds.length) {
    const message = 'There is no default peer: give peers, such as ["127.0.0.1:8333"], or discovery with seeds.';
    throw new SatchelError('INVALID_ARGUMENT', message, { argument: 'peers' });
  }
  const { maxPeers = Math.min(Math.max(DEFAULT_MAX_PEERS, targets.length), MAX_PEERS) } = options;
  return {
    network,
    magic: hexToBytes(P2P_NETWORKS[network].magic),
    targets,
    discovery,
    openSocket: socket ?? nodeSockets(),
    transport,
    maxPeers: checkInteger('maxPeers', maxPeers, 1, MAX_PEERS),
    timeoutMs: checkInteger('timeoutMs', timeoutMs, 1, MAX_WAIT_MS),
  };
}
