import { ExtendedKey } from './extended-key.ts';
import type { Key } from './key.ts';
import { participantsOf } from './musig-key.ts';
import { SingleKey } from './single-key.ts';

/** For each key that tells, whether it is for mainnet. Keys in hex do not tell, and test networks share their keys. */
export function mainnetFlagsOf(keys: readonly Key[]): boolean[] {
  return keys.flatMap(participantsOf).flatMap((key) => {
    if (key instanceof ExtendedKey) return [key.isMainnet];
    return key instanceof SingleKey && key.parts.wif ? [key.parts.wif.isMainnet] : [];
  });
}
