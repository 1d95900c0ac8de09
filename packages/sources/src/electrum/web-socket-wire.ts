import { type OpenWire, unsupportedHere } from './wire.ts';

/** The part of a WebSocket that browsers, React Native and the `ws` package have in common. */
interface WebSocketLike {
  binaryType: string;
  send(text: string): void;
  close(): void;
  /** Only in `ws`, whose `close` waits half a minute for a silent server. */
  terminate?(): void;
  addEventListener(type: 'open' | 'close' | 'error' | 'message', listener: (event: object) => void): void;
}

export type WebSocketClass = new (url: string) => WebSocketLike;

export function webSocketWire(url: string, given: WebSocketClass | undefined): OpenWire {
  const Socket: WebSocketClass | undefined = given ?? globalThis.WebSocket;
  if (!Socket) {
    throw unsupportedHere(
      "This platform has no WebSocket (Node has one from version 22). Pass the ws package's as the WebSocket option.",
    );
  }
  return async ({ onData, onEnd }, signal) => {
    const socket = new Socket(url);
    socket.binaryType = 'arraybuffer';
    signal.addEventListener('abort', () => (socket.terminate ? socket.terminate() : socket.close()));
    socket.addEventListener('error', (event) => onEnd((event as { error?: unknown }).error));
    socket.addEventListener('close', () => onEnd());
    socket.addEventListener('message', (event) => {
      const { data } = event as { data: string | ArrayBuffer };
      // A server sends a whole message in each text frame. A proxy to a TCP port passes its stream on in binary ones.
      onData(typeof data === 'string' ? `${data.replaceAll('\n', ' ')}\n` : new Uint8Array(data));
    });
    await new Promise((resolve) => socket.addEventListener('open', resolve));
    return { send: (text) => socket.send(text) };
  };
}
