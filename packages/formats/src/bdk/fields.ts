import { MAX_MONEY, MAX_UINT32, type Network } from '@satchel/primitives';
import * as z from 'zod/mini';

const BDK_NETWORKS = ['bitcoin', 'testnet', 'testnet4', 'signet', 'regtest'] as const;

export type BdkNetwork = (typeof BDK_NETWORKS)[number];

/** What names a wallet, in JSON and in SQLite alike. Only a wallet's first changeset has it. */
export interface BdkIdentity {
  readonly descriptor?: string | null | undefined;
  readonly change_descriptor?: string | null | undefined;
  readonly network?: BdkNetwork | null | undefined;
}

export function fromBdkNetwork(network: BdkNetwork): Network {
  return network === 'bitcoin' ? 'mainnet' : network;
}

export function toBdkNetwork(network: Network): BdkNetwork {
  return network === 'mainnet' ? 'bitcoin' : network;
}

/** The kinds of value that BDK's formats share. */
export interface Fields {
  readonly u32: z.ZodMiniType<number>;
  readonly index: z.ZodMiniType<number>;
  readonly time: z.ZodMiniType<number>;
  readonly amount: z.ZodMiniType<number>;
  readonly hash: z.ZodMiniType<string, string>;
  readonly identity: z.ZodMiniType<BdkIdentity>;
}

export function createFields(): Fields {
  const upTo = (max: number): z.ZodMiniInt => z.int().check(z.gte(0), z.lte(max));
  return {
    u32: upTo(MAX_UINT32),
    index: upTo(2 ** 31 - 1),
    time: upTo(Number.MAX_SAFE_INTEGER),
    amount: upTo(Number(MAX_MONEY)),
    hash: z.string().check(z.regex(/^[0-9a-fA-F]{64}$/), z.toLowerCase()),
    identity: z.object({
      descriptor: z.nullish(z.string()),
      change_descriptor: z.nullish(z.string()),
      network: z.nullish(z.enum(BDK_NETWORKS)),
    }),
  };
}
