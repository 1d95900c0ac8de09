import type { UserConfig } from 'vite';

const config: UserConfig = {
  // Takes `satchel-wallet` from this checkout's source. An app that installs the package needs no setting at all.
  resolve: { tsconfigPaths: true },
  // The port is part of the origin, so on another one the browser would show another wallet.
  server: { host: '127.0.0.1', port: 5173, strictPort: true },
};

export default config;
