import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import {
  type AccountType,
  accountDescriptor,
  type Descriptor,
  multisigDescriptor,
  type Psbt,
  signingStatus,
  softwareSigner,
  type Wallet,
} from 'satchel-wallet';
import { CliError, usageError } from './errors.ts';
import { readSecretFile } from './files.ts';
import type { Session } from './session.ts';

/** Where `create` puts the recovery words, in the wallet's folder. */
export const WORDS_FILE = 'words.txt';

export interface SecretOptions {
  readonly secretFile?: string;
  readonly passphraseFile?: string;
  readonly askPassphrase?: boolean;
}

/** The purpose, account and BIP48 script type of a key origin such as `[d34db33f/48h/0h/0h/2h]`. */
const ORIGIN = /\[\w{8}\/(44|48|49|84|86)h\/[01]h\/(\d+)h(?:\/([12])h)?\]/g;

export function withSecretOptions(command: Command, secretFile: string): Command {
  return command
    .option('--secret-file <file>', secretFile)
    .option('--ask-passphrase', 'ask for a BIP39 passphrase')
    .option('--passphrase-file <file>', 'read a BIP39 passphrase from this file');
}

function askSecret({ terminal }: Session, question: string, option: string): Promise<string> {
  if (!terminal.isInteractive) throw usageError(`There is no terminal to ask for a secret. Give ${option} <file>.`);
  return terminal.ask(`${question} (not shown): `, { isSecret: true });
}

export function readSecret(session: Session, file: string | undefined): Promise<string> {
  if (file === undefined) return askSecret(session, 'Recovery words', '--secret-file');
  return readSecretFile(session.resolve(file), 'the secret file');
}

/** A new passphrase is asked for twice: with a slip in it, the coins would be lost. */
export async function readPassphrase(session: Session, options: SecretOptions, isNew = false): Promise<string> {
  const { passphraseFile, askPassphrase } = options;
  if (passphraseFile !== undefined) return readSecretFile(session.resolve(passphraseFile), 'the passphrase file');
  if (!askPassphrase) return '';
  const passphrase = await askSecret(session, 'Passphrase', '--passphrase-file');
  if (isNew && passphrase !== (await askSecret(session, 'Passphrase again', '--passphrase-file'))) {
    throw new CliError('PASSPHRASES_DIFFER', 'The passphrases differ. No wallet was made.');
  }
  return passphrase;
}

/** The private account that the words give at each standard path in the wallet, be it single-key or multisig. */
function accountsOf({ network, keychains }: Wallet, mnemonic: string, passphrase: string): Descriptor[] {
  const text = Object.values(keychains).join().replaceAll("'", 'h');
  const paths = new Map([...text.matchAll(ORIGIN)].map(([, ...steps]) => [steps.join(), steps]));
  if (paths.size === 0) {
    throw new CliError('CANNOT_SIGN', 'The wallet names no standard key path. Give an xprv in place of the words.');
  }
  return [...paths.values()].map(([purpose, account, scriptType]) => {
    const secret = { mnemonic, passphrase, account: Number(account) };
    if (purpose !== '48') return accountDescriptor({ ...secret, network, type: `bip${purpose}` as AccountType });
    return multisigDescriptor({ network, threshold: 1, keys: [secret], type: scriptType === '1' ? 'sh-wsh' : 'wsh' });
  });
}

function countSignatures(psbt: Psbt): number {
  return signingStatus(psbt).flatMap(({ keys }) => keys.filter(({ signature }) => signature === 'valid')).length;
}

/** Signs with the secret from --secret-file, or else the wallet's own words, or else a prompt. */
export async function signPsbt(session: Session, psbt: Psbt, options: SecretOptions): Promise<Psbt> {
  const ownWords = session.pathOf(WORDS_FILE);
  const secret = (
    await readSecret(session, options.secretFile ?? (existsSync(ownWords) ? ownWords : undefined))
  ).trim();
  // No word is this long, and every key is.
  const isKey = /\w{50}/.test(secret);
  const keys = isKey ? secret : accountsOf(await session.wallet(), secret, await readPassphrase(session, options));
  const signer = softwareSigner(keys);
  const signed = await signer.sign(psbt).finally(() => signer.dispose());
  if (countSignatures(signed) > countSignatures(psbt)) return signed;
  const causes =
    'it belongs to another wallet, needs a passphrase (--ask-passphrase) or another one, or has signed already';
  throw new CliError('CANNOT_SIGN', `The secret adds no signature: ${causes}.`);
}
