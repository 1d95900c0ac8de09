import { SatchelError } from '@satchel/primitives';
import { parseLoneKey } from '../syntax/parse-key.ts';
import { ExtendedKey } from './extended-key.ts';
import { Keyring } from './keyring.ts';
import { SingleKey } from './single-key.ts';

/** The keyring of a WIF key, or of an xprv with or without an origin, which then signs for every path below it. */
export function keyringOfKey(text: string): Keyring {
  const key = parseLoneKey(text);
  if (key instanceof SingleKey && key.parts.wif) return Keyring.ofPaths([key]);
  if (key instanceof ExtendedKey && key.hasSecret && key.isBare) return Keyring.ofSubtree(key);
  throw new SatchelError('INVALID_KEY', 'A key to sign with must be a WIF key, or an xprv with no path after it.');
}
