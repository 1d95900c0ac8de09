import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Outpoint, WalletTx } from 'satchel-wallet';
import { Balance } from './balance.tsx';
import { Bump } from './bump.tsx';
import { ChainBar } from './chain-bar.tsx';
import { Coins } from './coins.tsx';
import { History } from './history.tsx';
import { Icon, type SessionProps } from './parts.tsx';
import { Receive } from './receive.tsx';
import { type Proposal, Review } from './review.tsx';
import { Send } from './send.tsx';
import { Settings } from './settings.tsx';

export function App({ session }: SessionProps): VNode {
  const [chosen, setChosen] = useState<readonly Outpoint[]>([]);
  const [bumping, setBumping] = useState<WalletTx>();
  const [proposal, setProposal] = useState<Proposal>();
  const [showsSettings, setShowsSettings] = useState(false);
  const [sent, setSent] = useState({ payments: 0, bumps: 0 });
  const addressLabels = new Map(
    session.wallet.listLabels().flatMap(({ type, ref, label }) => (type === 'addr' && label ? [[ref, label]] : [])),
  );

  // The button that began a payment may be gone by its end, so the focus moves to the result.
  useEffect(() => {
    if (sent.payments + sent.bumps > 0) document.getElementById('history')?.focus();
  }, [sent]);

  function onSent(): void {
    if (proposal?.original) setSent({ ...sent, bumps: sent.bumps + 1 });
    else {
      setSent({ ...sent, payments: sent.payments + 1 });
      setChosen([]);
    }
    setProposal(undefined);
  }

  function reviewBump(bump: Proposal): void {
    setBumping(undefined);
    setProposal(bump);
  }

  return (
    <>
      <header class="masthead">
        <h1>
          Satchel <span>web wallet</span>
        </h1>
        <ChainBar session={session} />
      </header>
      <aside class="caution">
        <Icon name="warning" />
        <p>
          <strong>Test coins only.</strong> This example keeps its recovery words unencrypted in this browser's
          IndexedDB.{' '}
          <button type="button" class="link" onClick={() => setShowsSettings(true)}>
            Key and server
          </button>
        </p>
      </aside>
      <main class="panels">
        <div>
          <Balance session={session} />
          <Receive session={session} label={addressLabels.get(session.address)} />
        </div>
        <div>
          <Send key={sent.payments} session={session} chosen={chosen} onChoose={setChosen} onDraft={setProposal} />
          <Coins session={session} chosen={chosen} onChoose={setChosen} />
        </div>
        <History session={session} addressLabels={addressLabels} onBump={setBumping} />
      </main>
      {bumping && (
        <Bump session={session} original={bumping} onDraft={reviewBump} onCancel={() => setBumping(undefined)} />
      )}
      {proposal && (
        <Review session={session} proposal={proposal} onSent={onSent} onCancel={() => setProposal(undefined)} />
      )}
      {showsSettings && <Settings session={session} onClose={() => setShowsSettings(false)} />}
    </>
  );
}
