import type { DescriptorType } from '@satchel/descriptor';
import type { Network } from '@satchel/primitives';

/** The kind of file, whichever program wrote it. Later releases may add kinds. */
export type WalletFileFormat =
  | 'descriptors'
  | 'key'
  | 'core'
  | 'coldcard'
  | 'coldcard-multisig'
  | 'coldcard-cosigner'
  | 'sparrow'
  | 'specter'
  | 'caravan'
  | 'bsms'
  | 'liana'
  | 'bdk'
  | 'electrum'
  | 'wasabi';

/** One wallet, as `Wallet.create` takes it. */
export interface ImportedAccount {
  /** Public, with its checksum. With a tuple such as `<0;1>` it covers change too. */
  readonly descriptor: string;
  readonly changeDescriptor?: string;
}

export interface ImportedKey {
  /** `[fingerprint/path]xpub`, as `multisigDescriptor` takes it. The origin is left out if the file lacks it. */
  readonly key: string;
  /** The script that it was meant for, if the file tells. */
  readonly type?: DescriptorType;
}

export interface WalletFile {
  readonly format: WalletFileFormat;
  /** The network given, or else the file's own. Test keys alone do not tell which test network. */
  readonly network?: Network;
  /** The likeliest first. A cosigner's file has none. */
  readonly accounts: ImportedAccount[];
  /** For each account, the last receive index that the other wallet handed out, if the file tells. */
  readonly lastRevealed: (number | undefined)[];
  /** Keys that stand alone in the file, to build a multisig wallet with. */
  readonly keys: ImportedKey[];
  /** Whether the file held a seed or private key, even an encrypted one. None is returned. */
  readonly hadSecrets: boolean;
  /** What was assumed or left behind, for the user to read. */
  readonly warnings: string[];
}
