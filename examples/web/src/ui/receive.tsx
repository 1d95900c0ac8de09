import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { buildPaymentUri } from 'satchel-wallet';
import { encode } from 'uqr';
import { Address, Card, LabelInput, Problem, type SessionProps, useAction } from './parts.tsx';

function QrCode({ text }: { readonly text: string }): VNode {
  const { size, data } = useMemo(() => encode(text, { ecc: 'M', border: 4 }), [text]);
  const squares = data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : '')));
  return (
    <svg class="qr" viewBox={`0 0 ${size} ${size}`} role="img" aria-label="QR code of the address">
      <path d={squares.join('')} />
    </svg>
  );
}

export function Receive({ session, label }: SessionProps & { readonly label: string | undefined }): VNode {
  const { address } = session;
  const [copied, setCopied] = useState<string>();
  const action = useAction();

  async function copy(): Promise<void> {
    await navigator.clipboard.writeText(address);
    setCopied(address);
  }

  return (
    <Card title="Receive">
      <QrCode text={buildPaymentUri({ address })} />
      <Address address={address} />
      <LabelInput session={session} of={address} name="Address label" label={label} placeholder="Who is it for?" />
      <div class="actions">
        <button type="button" onClick={() => action.run(copy)} onBlur={() => setCopied(undefined)}>
          {copied === address ? 'Copied' : 'Copy'}
        </button>
        <button type="button" onClick={() => action.run(() => session.newAddress())}>
          New address
        </button>
      </div>
      <Problem text={action.error} />
    </Card>
  );
}
