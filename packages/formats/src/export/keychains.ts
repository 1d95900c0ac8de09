import type { Descriptor } from '@satchel/descriptor';
import { invalidArgument, quote } from '@satchel/primitives';
import { Wallet } from '@satchel/wallet';
import { cannotExport } from '../errors.ts';

export function checkWallet(wallet: Wallet): Wallet {
  if (wallet instanceof Wallet) return wallet;
  throw invalidArgument('wallet', 'a Wallet', wallet);
}

/** The keychain that hands out addresses, then the one for change, then any others. */
export function keychainsOf(wallet: Wallet): [name: string, descriptor: Descriptor][] {
  const all = Object.entries(checkWallet(wallet).keychains);
  const receive = wallet.keychains.external ? 'external' : all.find(([name]) => name !== 'internal')?.[0];
  const rank = (name: string): number => (name === receive ? 0 : name === 'internal' ? 1 : 2);
  return all.sort(([a], [b]) => rank(a) - rank(b));
}

/** For a format that holds one account, and must not silently drop a keychain. */
export function branchesOf(wallet: Wallet, target: string): [receive: Descriptor, change: Descriptor | undefined] {
  const [first, ...others] = keychainsOf(wallet);
  const further = others.find(([name]) => name !== 'internal');
  if (further)
    throw cannotExport(target, `the file has no place for keychain ${quote(further[0])}. Use exportDescriptors`);
  return [first![1], others[0]?.[1]];
}

export function bodyOf(descriptor: Descriptor): string {
  return descriptor.toString().split('#')[0]!;
}
