import type { Network } from '@satchel/primitives';

export interface P2pNetwork {
  /** In hex, as on the wire. */
  readonly magic: string;
  readonly port: number;
  /** Asked only if the caller turns discovery on. */
  readonly seeds: readonly string[];
}

export const P2P_NETWORKS: Readonly<Record<Network, P2pNetwork>> = {
  mainnet: {
    magic: 'f9beb4d9',
    port: 8333,
    seeds: [
      'dnsseed.bluematt.me',
      'dnsseed.emzy.de',
      'seed.bitcoin.sprovoost.nl',
      'seed.bitcoin.wiz.biz',
      'seed.mainnet.achownodes.xyz',
    ],
  },
  testnet: {
    magic: '0b110907',
    port: 18_333,
    seeds: [
      'seed.testnet.achownodes.xyz',
      'seed.testnet.bitcoin.sprovoost.nl',
      'testnet-seed.bitcoin.jonasschnelli.ch',
      'testnet-seed.bluematt.me',
    ],
  },
  testnet4: { magic: '1c163f28', port: 48_333, seeds: ['seed.testnet4.bitcoin.sprovoost.nl', 'seed.testnet4.wiz.biz'] },
  signet: {
    magic: '0a03cf40',
    port: 38_333,
    seeds: ['seed.signet.achownodes.xyz', 'seed.signet.bitcoin.sprovoost.nl'],
  },
  regtest: { magic: 'fabfb5da', port: 18_444, seeds: [] },
};
