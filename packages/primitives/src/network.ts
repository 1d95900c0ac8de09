import { invalidArgument } from './errors/arguments.ts';

/** `'testnet'` is testnet3. */
export type Network = 'mainnet' | 'testnet' | 'testnet4' | 'signet' | 'regtest';

export interface NetworkParameters {
  readonly genesisHash: string;
  readonly bech32Prefix: string;
  readonly pubkeyHashVersion: number;
  readonly scriptHashVersion: number;
}

export const NETWORK_NAMES: readonly Network[] = ['mainnet', 'testnet', 'testnet4', 'signet', 'regtest'];

function testNetwork(genesisHash: string, bech32Prefix = 'tb'): NetworkParameters {
  return { genesisHash, bech32Prefix, pubkeyHashVersion: 0x6f, scriptHashVersion: 0xc4 };
}

export const NETWORKS: Readonly<Record<Network, NetworkParameters>> = {
  mainnet: {
    genesisHash: '000000000019d6689c085ae165831e934ff763ae46a2a6c172b3f1b60a8ce26f',
    bech32Prefix: 'bc',
    pubkeyHashVersion: 0x00,
    scriptHashVersion: 0x05,
  },
  testnet: /* @__PURE__ */ testNetwork('000000000933ea01ad0ee984209779baaec3ced90fa3f408719526f8d77f4943'),
  testnet4: /* @__PURE__ */ testNetwork('00000000da84f2bafbbc53dee25a72ae507ff4914b867c565be350b0da8bf043'),
  signet: /* @__PURE__ */ testNetwork('00000008819873e925422c1ff0f99f7cc9bbb232af63a077a480a3633bee1ef6'),
  regtest: /* @__PURE__ */ testNetwork('0f9188f13cb7b2c71f2a335e3a4fc328bf5beb436012afca590b1a11466e2206', 'bcrt'),
};

export function checkNetwork(value: unknown): Network {
  const network = NETWORK_NAMES.find((name) => name === value);
  if (!network) throw invalidArgument('network', `one of ${NETWORK_NAMES.join(', ')}`, value);
  return network;
}

export function networkOfGenesis(hash: string): Network | undefined {
  return NETWORK_NAMES.find((name) => NETWORKS[name].genesisHash === hash);
}
