import type { VNode } from 'preact';
import { formatBtc } from 'satchel-wallet';
import { digits, sats } from '../text.ts';
import { Card, Facts, type SessionProps } from './parts.tsx';

export function Balance({ session }: SessionProps): VNode {
  const { total, spendable, confirmed, trustedPending, untrustedPending, immature } = session.wallet.balance();
  return (
    <Card title="Balance" aside={<span>{formatBtc(total)} BTC</span>}>
      <p class="total" aria-live="polite" aria-atomic="true">
        {digits(total)} <span>sat</span>
      </p>
      <Facts
        rows={{
          Spendable: sats(spendable),
          Incoming: sats(untrustedPending),
          'Locked or reserved': sats(confirmed + trustedPending - spendable),
          Immature: immature > 0n && sats(immature),
        }}
      />
    </Card>
  );
}
