import type { Network } from '@satchel/primitives';
import type { Target } from '../transport/socket.ts';
import {
  decodeVersion,
  emptyMessage,
  encodeFeeFilter,
  encodeVersion,
  missingService,
  offers,
  PROTOCOL_VERSION,
  Service,
  type Version,
} from '../wire/control.ts';
import { Connection } from './connection.ts';
import { PeerError } from './failure.ts';
import type { PeerSettings } from './options.ts';
import { startWatchdog } from './waiting.ts';

export interface Greeting extends Version {
  /** Whether transactions go by wtxid on this connection (BIP339). */
  readonly usesWtxids: boolean;
}

/** The first with `sendheaders` and `feefilter`. */
const OLDEST_PROTOCOL = 70_013;
/** The part of the time limit that a peer gets to answer in BIP324 before the clear transport is tried. */
const SHARE_FOR_KEYS = 1 / 3;

/** A node tells a peer nothing of its mempool unless the peer takes transactions, and a broadcast wants to ask. */
const OUR_VERSION: Version = {
  protocol: PROTOCOL_VERSION,
  services: 0n,
  userAgent: '/Satchel/',
  startHeight: 0,
  relaysTransactions: true,
};

export function followsOtherChain(services: bigint, network: Network): boolean {
  return (network === 'mainnet' || network === 'testnet4') && offers(services, Service.BLAKE2B_CHAIN);
}

function objectionTo({ protocol, services }: Version, network: Network): string | undefined {
  if (protocol < OLDEST_PROTOCOL) return `speaks protocol ${protocol}, which is older than ${OLDEST_PROTOCOL}`;
  if (followsOtherChain(services, network)) return 'follows another chain, with BLAKE2b proof of work';
  const missing = missingService(services);
  return missing && `does not serve ${missing}`;
}

async function greet(connection: Connection, network: Network): Promise<Greeting> {
  let version: Version | undefined;
  let usesWtxids = false;
  const answer = connection.expect<Greeting>({
    what: 'a handshake',
    command: 'version',
    take(message) {
      if (message.command === 'version' && !version) {
        version = decodeVersion(message);
        const objection = objectionTo(version, network);
        if (objection) throw connection.fail('unsuitable', objection);
        // These two must come before verack.
        const features = version.protocol >= PROTOCOL_VERSION ? ['wtxidrelay', 'sendaddrv2'] : [];
        for (const command of [...features, 'verack']) connection.send(emptyMessage(command));
      }
      if (message.command === 'wtxidrelay') usesWtxids = (version?.protocol ?? 0) >= PROTOCOL_VERSION;
      return message.command === 'verack' && version ? { ...version, usesWtxids } : undefined;
    },
  });
  connection.send(encodeVersion(OUR_VERSION));
  const greeting = await answer;
  connection.send(emptyMessage('sendheaders'));
  // The highest filter there is: we have no use for announcements of strangers' transactions.
  connection.send(encodeFeeFilter());
  return greeting;
}

/** A node hangs up without a word on a magic that is not its own, so the likely cause is named. */
function explained(error: PeerError, { network, transport }: PeerSettings, lacksKeys: boolean): PeerError {
  const { peer, kind, reason } = error.failure;
  if (lacksKeys && transport === 'v2') {
    const text = `${reason} instead of encrypting by BIP324 on ${network}, and the transport option forbids v1`;
    return new PeerError({ peer, kind: kind === 'stalled' ? kind : 'unsuitable', reason: text });
  }
  if (kind !== 'disconnected') return error;
  return new PeerError({ peer, kind, reason: `${reason} during the handshake (it may be full, or not on ${network})` });
}

/** Connects and shakes hands. `track` gets each connection as it is made, so that the caller can end it. */
export async function dial(
  target: Target,
  settings: PeerSettings,
  track: (connection: Connection) => void,
): Promise<{ connection: Connection; greeting: Greeting }> {
  for (let version: 'v1' | 'v2' = settings.transport === 'v1' ? 'v1' : 'v2'; ; version = 'v1') {
    const connection = new Connection(target, settings);
    const lacksKeys = (): boolean => connection.transport?.name === 'v2' && !connection.transport.sessionId;
    const mayFallBack = (): boolean => settings.transport === 'auto' && lacksKeys();
    const giveUpOnKeys = (): unknown => mayFallBack() && connection.fail('stalled', 'sent no key');
    let cancel = (): void => undefined;
    track(connection);
    try {
      await connection.open(version);
      cancel = startWatchdog(() => settings.timeoutMs * SHARE_FOR_KEYS, giveUpOnKeys);
      return { connection, greeting: await greet(connection, settings.network) };
    } catch (error) {
      if (!(error instanceof PeerError) || error.failure.kind === 'unreachable') throw error;
      if (!mayFallBack()) throw explained(error, settings, lacksKeys());
    } finally {
      cancel();
    }
  }
}
