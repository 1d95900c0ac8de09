import type { Command } from 'commander';
import { DemoChain } from '../demo-chain.ts';
import { usageError } from '../errors.ts';
import { parseAmount, wholeNumber } from '../parsers.ts';
import type { Session } from '../session.ts';
import { sat } from '../text.ts';
import { reportBalance } from './reading.ts';

const DEFAULT_FUNDING = 1_000_000n;

async function demoChainOf(session: Session): Promise<DemoChain> {
  const source = await session.source();
  if (source instanceof DemoChain) return source;
  throw usageError(`This is for the demo chain, and the wallet "${session.name}" uses a server.`);
}

async function fund(session: Session, amount: bigint): Promise<void> {
  const demo = await demoChainOf(session);
  // A restored wallet must first learn which addresses are used.
  const { address } = await (await session.sync()).revealNextAddress();
  const { txid } = await demo.change((chain) => chain.fund(address, amount));
  const news = `A stranger paid ${sat(amount)} to ${address}. \`mine\` confirms it.`;
  reportBalance(session, await session.sync(), { txid, address }, [news]);
}

async function mine(session: Session, count: number): Promise<void> {
  await (await demoChainOf(session)).change((chain) => chain.mine(count));
  reportBalance(session, await session.sync());
}

export function addDemoCommands(program: Command, session: Session): void {
  program
    .command('fund')
    .description('have a stranger pay the wallet, and sync')
    .argument('[amount]', `satoshis, or BTC as in 0.5btc (default: ${DEFAULT_FUNDING})`, parseAmount)
    .action((amount: bigint | undefined) => fund(session, amount ?? DEFAULT_FUNDING));

  program
    .command('mine')
    .description('mine the pending transactions, and sync')
    .argument('[blocks]', 'how many blocks', wholeNumber(1, 1000), 1)
    .action((count: number) => mine(session, count));
}
