import { Command, CommanderError, Option } from 'commander';
import { addDemoCommands } from './commands/demo.ts';
import { addLabelCommands } from './commands/labels.ts';
import { addPsbtCommands } from './commands/psbt.ts';
import { addReadingCommands } from './commands/reading.ts';
import { addSetupCommands } from './commands/setup.ts';
import { addSpendingCommands } from './commands/spending.ts';
import { describeFailure } from './errors.ts';
import { parseWalletName } from './parsers.ts';
import { type Environment, type GlobalOptions, Session } from './session.ts';
import { Terminal } from './terminal.ts';

const EPILOGUE = `
Try it on the demo chain: create, fund, mine, balance.
Exit codes: 0 done, 1 failed, 2 wrong usage, 3 declined, 130 interrupted.`;

function newProgram({ stdout, defaultDir }: Environment): Command {
  return new Command('npm run cli --')
    .description('A Bitcoin wallet on Satchel. It uses a demo chain of its own unless given a server.')
    .option('-w, --wallet <name>', 'which wallet', parseWalletName, 'default')
    .option('--dir <folder>', 'where wallets are kept; also SATCHEL_DIR', defaultDir)
    .option('--json', 'print one JSON document, with amounts in satoshis')
    .addOption(new Option('--bitcoind <url>', 'use a node, such as http://127.0.0.1:18443').conflicts('esplora'))
    .option('--cookie <file>', "with --bitcoind: the node's .cookie")
    .option('--login <file>', 'with --bitcoind: a file that holds user:password')
    .addOption(new Option('--esplora <url>', 'use an Esplora server').conflicts('electrum'))
    .addOption(new Option('--electrum <url>', 'use an Electrum server, by ssl:// or tcp://').conflicts('bitcoind'))
    .option('--certificate <sha256>', 'with --electrum: the fingerprint of a self-signed certificate')
    .addHelpText('after', EPILOGUE)
    .configureHelp({ showGlobalOptions: true, subcommandTerm: (command) => command.name() })
    .configureOutput({ writeOut: (text) => stdout.write(text), writeErr: () => {} })
    .exitOverride();
}

/** Runs one command line, and resolves to its exit code. */
export async function run(args: readonly string[], environment: Environment): Promise<number> {
  // Read ahead of the parser, so that its own complaints come as JSON too.
  const isJson = args.slice(0, args.includes('--') ? args.indexOf('--') : undefined).includes('--json');
  const terminal = new Terminal(environment, isJson);
  const program = newProgram(environment);
  const session = new Session(environment, terminal, () => program.opts<GlobalOptions>());
  addSetupCommands(program.commandsGroup('Wallets:'), session);
  addReadingCommands(program.commandsGroup('Receiving and reading:'), session);
  addSpendingCommands(program.commandsGroup('Spending:'), session);
  addPsbtCommands(program.commandsGroup('Offline signing:'), session);
  addLabelCommands(program.commandsGroup('Labels and locks:'), session);
  addDemoCommands(program.commandsGroup('Demo chain:'), session);
  try {
    await program.helpCommand(false).parseAsync(args.length > 0 ? args : ['--help'], { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return 0;
    const { exitCode, ...failure } = describeFailure(error);
    terminal.fail(failure);
    return exitCode;
  } finally {
    await session.close();
  }
}
