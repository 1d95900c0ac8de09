export * from './bitcoind-source.ts';
