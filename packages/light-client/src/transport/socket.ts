import { invalidArgument } from '@satchel/primitives';

/** A byte stream in the manner of Node's sockets, as SOCKS and React Native libraries give. */
export interface PeerSocket {
  write(bytes: Uint8Array): unknown;
  on(event: 'data', listener: (data: Uint8Array | string) => void): unknown;
  on(event: 'error' | 'close', listener: (error?: unknown) => void): unknown;
  destroy(): unknown;
  unref?(): unknown;
}

export interface Target {
  readonly host: string;
  readonly port: number;
}

/** Opens a connection. The signal aborts when it is no longer wanted. */
export type OpenPeerSocket = (target: Target, signal: AbortSignal) => PeerSocket | Promise<PeerSocket>;

/** Node's modules are looked up rather than imported, so that a bundle for another platform never sees them. */
export function nodeProcess(option: string): NodeJS.Process {
  if (typeof globalThis.process?.getBuiltinModule === 'function') return globalThis.process;
  throw invalidArgument(option, 'given on a platform other than Node', undefined);
}

export function nodeSockets(): OpenPeerSocket {
  const { connect } = nodeProcess('socket').getBuiltinModule('node:net');
  return (target, signal) =>
    new Promise((resolve, reject) => {
      const socket = connect({ ...target, noDelay: true }, () => resolve(socket)).on('error', reject);
      signal.addEventListener('abort', () => socket.destroy());
    });
}

export function checkSocket(socket: PeerSocket): PeerSocket {
  if ([socket?.write, socket?.on, socket?.destroy].every((method) => typeof method === 'function')) return socket;
  throw invalidArgument("The socket option's result", 'a socket with write, on and destroy', socket);
}
