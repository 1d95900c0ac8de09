import type { Duplex } from 'node:stream';
import type { TLSSocket } from 'node:tls';
import { bytesToHex, invalidArgument, SatchelError, sha256 } from '@satchel/primitives';
import { type OpenWire, unsupportedHere } from './wire.ts';

/** A byte stream in the manner of Node's sockets, as SOCKS and React Native libraries give. */
export interface ElectrumSocket {
  write(text: string): unknown;
  on(event: 'data', listener: (data: Uint8Array | string) => void): unknown;
  on(event: 'error' | 'close', listener: (error?: unknown) => void): unknown;
  destroy(): unknown;
  ref?(): unknown;
  unref?(): unknown;
}

export type OpenSocket = (target: { host: string; port: number }) => ElectrumSocket | Promise<ElectrumSocket>;

export interface StreamTarget {
  readonly name: string;
  readonly host: string;
  readonly port: number;
  readonly isTls: boolean;
  /** The SHA-256 of each certificate to accept. Without any, the system's authorities decide. */
  readonly pins: readonly string[];
  readonly openSocket: OpenSocket | undefined;
}

/** Node's modules are looked up rather than imported, so that a browser bundle never sees them. */
function nodeProcess(): NodeJS.Process {
  if (typeof globalThis.process?.getBuiltinModule === 'function') return globalThis.process;
  throw unsupportedHere(
    'This platform has no sockets of its own for tcp:// and ssl://. Use a ws:// or wss:// URL, or tcp:// with the socket option.',
  );
}

const openTcp: OpenSocket = (target) =>
  nodeProcess()
    .getBuiltinModule('node:net')
    .connect({ ...target, noDelay: true });

function checkCertificate(socket: TLSSocket, { name, pins }: StreamTarget): void {
  const { raw } = socket.getPeerCertificate();
  const fingerprint = raw ? bytesToHex(sha256(raw)) : 'missing';
  if (pins.length > 0 ? pins.includes(fingerprint) : socket.authorized) return;
  const problem =
    pins.length > 0
      ? 'is not the pinned one'
      : `is not trusted (${socket.authorizationError}); if you know it to be the server's, pin it with certificateFingerprint`;
  throw new SatchelError('SOURCE_UNREACHABLE', `The certificate of ${name} ${problem}. Its SHA-256 is ${fingerprint}.`);
}

function startTls(socket: ElectrumSocket, host: string): TLSSocket {
  const node = nodeProcess();
  return node.getBuiltinModule('node:tls').connect({
    socket: socket as Duplex,
    host,
    ...(node.getBuiltinModule('node:net').isIP(host) === 0 && { servername: host }),
    // The verdict is `checkCertificate`'s, before anything is sent.
    rejectUnauthorized: false,
  });
}

/** TCP, with or without TLS, on Node's socket or on the caller's. */
export function streamWire(target: StreamTarget): OpenWire {
  const { host, port, openSocket = openTcp } = target;
  return async ({ onData, onEnd }, signal) => {
    const plain = await openSocket({ host, port });
    if ([plain?.write, plain?.on, plain?.destroy].some((method) => typeof method !== 'function')) {
      throw invalidArgument("The socket option's result", 'a socket with write, on and destroy', typeof plain);
    }
    let socket = plain;
    const watch = (): void => {
      socket.on('error', onEnd);
      socket.on('close', () => onEnd());
    };
    watch();
    // A TLS socket ends the one below it. Ending that one first, during the handshake, crashes Node 20.
    if (signal.aborted) socket.destroy();
    else signal.addEventListener('abort', () => socket.destroy());
    if (target.isTls && !signal.aborted) {
      const secure = startTls(plain, host);
      socket = secure;
      watch();
      await new Promise((resolve) => secure.once('secureConnect', resolve));
      checkCertificate(secure, target);
    }
    socket.on('data', onData);
    return {
      send: (text) => socket.write(text),
      holdProcess: plain.ref && plain.unref && ((holds) => (holds ? plain.ref!() : plain.unref!())),
    };
  };
}
