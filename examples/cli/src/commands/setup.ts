import { type Command, Option } from 'commander';
import { type AccountType, accountDescriptor, generateMnemonic, type Network, type Wallet } from 'satchel-wallet';
import {
  exportBip329,
  exportBsms,
  exportColdcardMultisig,
  exportCoreDescriptors,
  exportDescriptors,
  importWalletFile,
} from 'satchel-wallet/formats';
import { CliError, inOurWords, usageError } from '../errors.ts';
import { readInput, writeNew } from '../files.ts';
import { wholeNumber } from '../parsers.ts';
import { readPassphrase, readSecret, type SecretOptions, WORDS_FILE, withSecretOptions } from '../secrets.ts';
import type { Session } from '../session.ts';

interface ImportOptions {
  readonly network?: Network;
  readonly birthday?: number;
  readonly pick: number;
}

interface SeedOptions extends SecretOptions {
  readonly network: Network;
  readonly birthday?: number;
  readonly type: AccountType;
  readonly account: number;
}

const NETWORKS: readonly Network[] = ['regtest', 'signet', 'testnet4', 'testnet', 'mainnet'];
const ACCOUNT_TYPES: readonly AccountType[] = ['bip84', 'bip86', 'bip49', 'bip44'];
const EXPORTS = {
  descriptors: exportDescriptors,
  core: exportCoreDescriptors,
  bsms: exportBsms,
  coldcard: exportColdcardMultisig,
  labels: exportBip329,
};

function withChainOptions(command: Command, network?: Network): Command {
  return command
    .addOption(new Option('--network <name>', 'which chain').choices(NETWORKS).default(network))
    .option(
      '--birthday <height>',
      'the first block that can concern the wallet; spares a node the rest',
      wholeNumber(0),
    );
}

function withSeedOptions(command: Command, secretFile: string): Command {
  return withSecretOptions(withChainOptions(command, 'regtest'), secretFile)
    .addOption(
      new Option('--type <type>', 'segwit, taproot, wrapped or legacy').choices(ACCOUNT_TYPES).default('bip84'),
    )
    .option('--account <number>', 'the BIP32 account', wholeNumber(0), 0);
}

function announce(session: Session, wallet: Wallet, data: object, lines: readonly string[]): void {
  const { name, terminal } = session;
  const { network, keychains } = wallet;
  const folder = session.pathOf('.');
  terminal.report({ wallet: name, network, folder, keychains, ...data }, [
    `Made the ${network} wallet "${name}" in ${folder}`,
    ...lines,
  ]);
}

/** For a wallet that existed before. The address is shown for comparing, not for receiving. */
function announceKnown(session: Session, wallet: Wallet, data: object, lines: readonly string[]): void {
  const firstAddress = wallet.peekAddress(0).address;
  const advice = `Check that the old wallet's first address was ${firstAddress}, then run \`sync\`.`;
  announce(session, wallet, { firstAddress, ...data }, [...lines, advice]);
}

async function create(session: Session, options: SeedOptions): Promise<void> {
  const { network, birthday, type, account, secretFile } = options;
  await session.prepareFolder();
  const mnemonic = generateMnemonic();
  const passphrase = await readPassphrase(session, options, true);
  const descriptor = accountDescriptor({ mnemonic, passphrase, network, type, account });
  // The words are on disk before there is a wallet that could receive.
  const wordsFile = secretFile === undefined ? session.pathOf(WORDS_FILE) : session.resolve(secretFile);
  await writeNew(wordsFile, `${mnemonic}\n`);
  announce(session, await session.create({ network, descriptor, birthday }), { secretFile: wordsFile }, [
    `Its recovery words are in ${wordsFile}, unencrypted and for your user only.`,
    'Copy them to paper. Without the file, signing asks for them.',
  ]);
}

async function restore(session: Session, options: SeedOptions): Promise<void> {
  const { network, birthday, type, account } = options;
  await session.prepareFolder();
  const mnemonic = await readSecret(session, options.secretFile);
  const passphrase = await readPassphrase(session, options);
  const descriptor = accountDescriptor({ mnemonic, passphrase, network, type, account });
  const wallet = await session.create({ network, descriptor, birthday });
  announceKnown(session, wallet, {}, ['The words were not saved: signing asks for them, or takes --secret-file.']);
}

async function importFile(session: Session, path: string, options: ImportOptions): Promise<void> {
  const { pick, birthday } = options;
  const bytes = await readInput(session.resolve(path), 'the wallet file');
  const { format, accounts, keys, hadSecrets, ...file } = importWalletFile(bytes, { network: options.network });
  if (accounts.length === 0) {
    const message = "The file holds a cosigner's key, which is no wallet yet. Import the file of the whole multisig.";
    throw new CliError('NOT_A_WALLET', message, { keys });
  }
  const account = accounts[pick - 1];
  if (!account) throw usageError(`--pick is ${pick}, but the file's last account is ${accounts.length}.`);
  const warnings = file.warnings.map(inOurWords);
  if (!file.network)
    warnings.push('The file suits any test network, and was read as regtest. --network names another.');
  if (accounts.length > 1) warnings.push(`This is account ${pick} of ${accounts.length}. --pick takes another.`);
  await session.prepareFolder();
  const wallet = await session.create({ network: file.network ?? 'regtest', birthday, ...account });
  const lines = [`Read as ${format}: ${account.descriptor}`, ...warnings.map((warning) => `Warning: ${warning}`)];
  const lastRevealed = file.lastRevealed[pick - 1];
  if (lastRevealed !== undefined) {
    await wallet.revealAddressesTo(lastRevealed);
    lines.push(`Addresses up to index ${lastRevealed} are now revealed, and will not be handed out again.`);
  }
  announceKnown(session, wallet, { format, hadSecrets, warnings }, lines);
}

async function exportFile(session: Session, format: keyof typeof EXPORTS, out: string | undefined): Promise<void> {
  const content = EXPORTS[format](await session.wallet());
  if (out === undefined) return session.terminal.report({ format, content }, content.trimEnd().split(/\r?\n/));
  const file = session.resolve(out);
  await writeNew(file, content);
  session.terminal.report({ format, file }, [`Wrote ${file}`]);
}

export function addSetupCommands(program: Command, session: Session): void {
  withSeedOptions(program.command('create'), "write the words to this new file, not to the wallet's folder")
    .description('make a wallet with new recovery words')
    .action((options: SeedOptions) => create(session, options));

  withSeedOptions(program.command('restore'), 'read the words from this file, rather than asking')
    .description('make a wallet from its recovery words')
    .action((options: SeedOptions) => restore(session, options));

  withChainOptions(program.command('import'))
    .description("make a watch-only wallet from another program's file")
    .argument('<file>', 'descriptors, an xpub, or a file of Core, Coldcard, Sparrow, Electrum and others')
    .option('--pick <number>', "which of the file's accounts", wholeNumber(1), 1)
    .action((file: string, options: ImportOptions) => importFile(session, file, options));

  program
    .command('export')
    .description('print the public descriptors, or the labels')
    .addOption(new Option('--format <name>', 'the kind of file').choices(Object.keys(EXPORTS)).default('descriptors'))
    .option('-o, --out <file>', 'write to this new file')
    .action(({ format, out }: { format: keyof typeof EXPORTS; out?: string }) => exportFile(session, format, out));
}
