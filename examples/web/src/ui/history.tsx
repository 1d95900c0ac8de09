import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { WalletTx } from 'satchel-wallet';
import { dateOf, plural, rateOf, sats } from '../text.ts';
import { Card, Facts, Icon, LabelInput, type SessionProps } from './parts.tsx';

const PAGE = 10;
const STATUS_TEXT = { pending: 'Pending', replaced: 'Replaced', dropped: 'Dropped' };

interface HistoryProps extends SessionProps {
  readonly addressLabels: ReadonlyMap<string, string>;
  readonly onBump: (entry: WalletTx) => void;
}

function Entry({ session, addressLabels, onBump, entry }: HistoryProps & { readonly entry: WalletTx }): VNode {
  const { txid, tx, status, sent, received, fee, label } = entry;
  const isOutgoing = sent > 0n;
  const net = received - sent;
  // Whom we paid, or else where we were paid.
  const addresses = tx.outputs
    .filter(({ script }) => session.wallet.isMine(script) !== isOutgoing)
    .flatMap((output) => session.addressOf(output) ?? []);
  const kind = !isOutgoing ? 'Received' : addresses.length > 0 ? 'Sent' : 'Sent to yourself';
  const time = entry.firstSeen ?? entry.blockTime;

  return (
    <li class={`${status} ${isOutgoing ? 'out' : 'in'}`}>
      <details>
        <summary>
          <Icon name={isOutgoing ? 'out' : 'in'} />
          <bdi class="title">{label ?? addresses.map((to) => addressLabels.get(to)).find(Boolean) ?? kind}</bdi>
          <span class="amount">{net < 0n ? `−${sats(-net)}` : `+${sats(net)}`}</span>
          <small>{time && dateOf(time)}</small>
          <span class="status">
            {status === 'confirmed' ? plural(entry.confirmations, 'confirmation') : STATUS_TEXT[status]}
          </span>
        </summary>
        <Facts
          rows={{
            Txid: <code>{txid}</code>,
            To: addresses.length > 0 && <code>{addresses.join(' ')}</code>,
            Fee: fee !== undefined && `${sats(fee)} · ${rateOf(fee, tx.vsize)}`,
            Block: entry.height,
            'Replaced by': entry.replacedBy && <code>{entry.replacedBy}</code>,
          }}
        />
        <LabelInput session={session} of={txid} name="Transaction label" label={label} />
      </details>
      {isOutgoing && (status === 'pending' || status === 'dropped') && (
        <button type="button" onClick={() => onBump(entry)}>
          Bump fee
        </button>
      )}
    </li>
  );
}

export function History(props: HistoryProps): VNode {
  const [limit, setLimit] = useState(PAGE);
  // One more than is shown tells whether there is another page.
  const entries = props.session.wallet.transactions({ limit: limit + 1 });
  const advice = props.session.server ? 'Pay the address to begin.' : 'Press “Get coins”, then “Mine a block”.';
  return (
    <Card title="History">
      {entries.length === 0 ? (
        <p class="empty">
          No transactions yet.
          <br />
          {advice}
        </p>
      ) : (
        <ul>
          {entries.slice(0, limit).map((entry) => (
            <Entry key={entry.txid} entry={entry} {...props} />
          ))}
        </ul>
      )}
      {entries.length > limit && (
        <button type="button" onClick={() => setLimit(limit + PAGE)}>
          Show more
        </button>
      )}
    </Card>
  );
}
