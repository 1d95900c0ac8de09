import type { WalletState } from '../state.ts';

/** A script of ours, and where it comes from. */
export interface OwnScript {
  readonly keychain: string;
  readonly index: number;
  readonly script: Uint8Array;
}

export const CHANGE_KEYCHAIN = 'internal';

export function defaultChangeKeychain(state: WalletState): string {
  return state.index.keychains.includes(CHANGE_KEYCHAIN) ? CHANGE_KEYCHAIN : state.defaultKeychain;
}

/**
 * Where change goes next. An index that an abandoned draft took comes before a new one, so that change stays
 * within the gap limit. One that a sent draft took has been paid, and so counts as used.
 */
export function nextChange(state: WalletState, keychain: string, superseded: readonly string[]): OwnScript {
  const { records, index: scripts } = state;
  const taken = new Set<number>();
  for (const [txid, { change }] of records.openDrafts()) {
    if (change?.keychain === keychain && !superseded.includes(txid)) taken.add(change.index);
  }
  let free: number | undefined;
  for (const index of records.changeIndexes(keychain)) {
    if (index < (free ?? Infinity) && !taken.has(index) && !scripts.isUsed(keychain, index)) free = index;
  }
  const index = free ?? scripts.nextIndex(keychain);
  return { keychain, index, script: scripts.deriveScript(keychain, index) };
}
