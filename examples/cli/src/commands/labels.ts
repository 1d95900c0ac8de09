import type { Command } from 'commander';
import { importBip329 } from 'satchel-wallet/formats';
import { CliError } from '../errors.ts';
import { readInput } from '../files.ts';
import type { Session } from '../session.ts';

async function importLabels(session: Session, path: string): Promise<void> {
  const bytes = await readInput(session.resolve(path), path);
  const { imported, problems } = await importBip329(await session.wallet(), bytes);
  session.terminal.note(problems.map(({ line, message }) => `Line ${line}: ${message}`));
  const summary = `Lines imported: ${imported}. Left out: ${problems.length}.`;
  if (problems.length > 0) throw new CliError('BAD_LINES', summary, { imported, problems });
  session.terminal.report({ imported, problems }, [summary]);
}

export function addLabelCommands(program: Command, session: Session): void {
  program
    .command('label')
    .description('put a note on a transaction, an address or a coin')
    .argument('<ref>', 'a txid, an address or txid:vout')
    .argument('<text>', 'the note; "" removes it')
    .action(async (ref: string, label: string) => {
      await (await session.wallet()).setLabel(ref, label);
      session.terminal.report({ ref, label }, [label ? `Labelled: ${label}` : 'The label is removed.']);
    });

  program
    .command('import-labels')
    .description('take labels and coin locks from a BIP329 file')
    .argument('<file>', 'as from `export --format labels`')
    .action((file: string) => importLabels(session, file));

  program
    .command('lock')
    .description('keep a coin out of payments')
    .argument('<txid:vout>', 'as in `coins`')
    .action(async (outpoint: string) => {
      await (await session.wallet()).lockOutpoint(outpoint);
      session.terminal.report({ outpoint, locked: true }, ['Locked.']);
    });

  program
    .command('unlock')
    .description('let a locked coin be spent')
    .argument('<txid:vout>', 'as in `coins`')
    .action(async (outpoint: string) => {
      await (await session.wallet()).unlockOutpoint(outpoint);
      session.terminal.report({ outpoint, locked: false }, ['Unlocked.']);
    });
}
