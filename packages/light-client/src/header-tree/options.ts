import {
  BlockHeader,
  checkInteger,
  checkNetwork,
  checkOptions,
  invalidArgument,
  isTooEasy,
  NETWORKS,
  type Network,
  targetOf,
} from '@satchel/primitives';
import { genesisOf, PERIOD_LENGTH, workOf } from './rules.ts';

/** A header that is trusted to be in the best chain, so that those below it are not needed. */
export interface HeaderCheckpoint {
  /** A multiple of 2,016, where a difficulty period starts. On regtest any height will do. */
  readonly height: number;
  /** The header, or its 160 hex digits. */
  readonly header: BlockHeader | string;
  /** The chain's work up to and including this header. Without it, work is counted from here. */
  readonly work?: bigint | undefined;
}

export interface HeaderTreeOptions {
  readonly network: Network;
  /** Where to start instead of genesis. */
  readonly checkpoint?: HeaderCheckpoint | undefined;
  /** The most headers that a chain may have above its start: 2,000,000 by default, and 8,000,000 on testnet3. */
  readonly maxHeaders?: number | undefined;
}

export const TREE_OPTIONS: readonly (keyof HeaderTreeOptions)[] = ['network', 'checkpoint', 'maxHeaders'];

/** Heights and slots are kept in 31 bits, and work in 128. */
const MAX_HEIGHT = 500_000_000;
const MAX_WORK = 2n ** 120n;

export interface TreeSettings {
  readonly network: Network;
  readonly root: { readonly height: number; readonly header: BlockHeader; readonly work: bigint };
  readonly maxHeaders: number;
}

function checkCheckpoint(checkpoint: HeaderCheckpoint, network: Network): TreeSettings['root'] {
  const { height, header: given } = checkOptions('checkpoint', checkpoint, ['height', 'header', 'work']);
  checkInteger('checkpoint.height', height, 0, MAX_HEIGHT);
  if (network !== 'regtest' && height % PERIOD_LENGTH !== 0) {
    const below = height - (height % PERIOD_LENGTH);
    throw invalidArgument('checkpoint.height', `a multiple of ${PERIOD_LENGTH}, such as ${below}`, height);
  }
  const header = typeof given === 'string' ? BlockHeader.fromHex(given.trim()) : given;
  if (!(header instanceof BlockHeader)) throw invalidArgument('checkpoint.header', 'a BlockHeader or its hex', given);
  const hasWork = !isTooEasy(header.bits, height, network) && BigInt(`0x${header.hash}`) <= targetOf(header.bits);
  if (!hasWork || (height === 0) !== (header.hash === NETWORKS[network].genesisHash)) {
    throw invalidArgument('checkpoint.header', `a ${network} header of height ${height}`, header.hash);
  }
  const { work = workOf(header.bits) } = checkpoint;
  if (typeof work !== 'bigint' || work <= 0n || work > MAX_WORK) {
    throw invalidArgument('checkpoint.work', 'a positive bigint of at most 120 bits', work);
  }
  return { height, header, work };
}

/** Checks the values, and leaves unknown fields to the caller. */
export function treeSettings(options: HeaderTreeOptions): TreeSettings {
  const network = checkNetwork(options.network);
  const {
    checkpoint = { height: 0, header: genesisOf(network) },
    maxHeaders = network === 'testnet' ? 8_000_000 : 2_000_000,
  } = options;
  return {
    network,
    root: checkCheckpoint(checkpoint, network),
    maxHeaders: checkInteger('maxHeaders', maxHeaders, 1, MAX_HEIGHT),
  };
}
