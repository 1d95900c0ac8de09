export { type BitcoindOptions, BitcoindSource } from '@satchel/sources/bitcoind';
