import type { VNode } from 'preact';
import { DemoChain } from '../demo-chain.ts';
import { digits, messageOf } from '../text.ts';
import { Problem, type SessionProps, useAction } from './parts.tsx';

/** Taken in turn, so that there are different coins to choose from. */
const GIFTS = [1_000_000n, 250_000n, 60_000n];

export function ChainBar({ session }: SessionProps): VNode {
  const { source, server, wallet, syncError, isSynced } = session;
  const action = useAction();
  const gift = GIFTS[(wallet.lastRevealedIndex() ?? 0) % GIFTS.length]!;
  const state = syncError ? 'failed' : isSynced ? 'synced' : 'syncing';

  function button(text: string, change?: () => Promise<void>): VNode {
    const work = async (): Promise<void> => {
      await change?.();
      await session.sync();
    };
    // Not `disabled`, which would drop the keyboard's focus.
    return (
      <button type="button" aria-disabled={action.isBusy} onClick={() => action.run(work)}>
        {text}
      </button>
    );
  }

  return (
    <>
      <p class={`chain ${state}`} role="status">
        <strong>{server ? `${server.network} at ${server.url.host}` : 'Demo chain'}</strong>{' '}
        {{ failed: 'not in sync', syncing: 'syncing…', synced: `block ${digits(wallet.tip.height)}` }[state]}
      </p>
      <div class="actions">
        {source instanceof DemoChain ? (
          <>
            {button('Get coins', () => source.pay(session.address, gift))}
            {button('Mine a block', () => source.mine())}
            {button('Reorg', () => source.reorg())}
          </>
        ) : (
          button('Sync now')
        )}
      </div>
      <Problem text={action.error ?? (syncError ? messageOf(syncError) : undefined)} />
    </>
  );
}
