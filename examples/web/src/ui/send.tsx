import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { parsePaymentUri } from 'satchel-wallet';
import { digits, parseFeeRate, parseSats, plural } from '../text.ts';
import type { CoinChoice } from './coins.tsx';
import { Card, Field, Problem, type SessionProps, useAction } from './parts.tsx';
import type { Proposal } from './review.tsx';

/** BIP173's example program, as a regtest address: someone to pay on the demo chain. */
const SAMPLE_ADDRESS = 'bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080';
const TARGET_BLOCKS = 6;

interface SendProps extends SessionProps, CoinChoice {
  readonly onDraft: (proposal: Proposal) => void;
}

export function Send({ session, chosen, onChoose, onDraft }: SendProps): VNode {
  const [to, setTo] = useState('');
  const [amount, setAmount] = useState('');
  const [sendsAll, setSendsAll] = useState(false);
  const [typedRate, setTypedRate] = useState<string>();
  const [estimate, setEstimate] = useState('');
  const [label, setLabel] = useState('');
  const action = useAction();
  const rate = typedRate ?? estimate;

  useEffect(() => {
    // Without an estimate the field stays empty, and the user names a rate.
    session.source.estimateFeeRate?.(TARGET_BLOCKS).then(
      (feeRate) => setEstimate(feeRate ? String(Math.ceil(10 * feeRate.satPerVbyte) / 10) : ''),
      () => setEstimate(''),
    );
  }, [session, session.wallet.tip.hash]);

  /** Spreads a `bitcoin:` link over the form. */
  async function unpackLink(link: string): Promise<void> {
    const request = parsePaymentUri(link.trim(), { network: session.wallet.network });
    if (!request.address) throw new Error('This link holds no on-chain address.');
    setTo(request.address);
    setLabel(request.label ?? request.message ?? label);
    if (request.amount === undefined) return;
    setAmount(digits(request.amount));
    setSendsAll(false);
  }

  function onPaste(event: ClipboardEvent): void {
    const text = event.clipboardData?.getData('text') ?? '';
    if (!isLink(text)) return;
    event.preventDefault();
    action.run(() => unpackLink(text));
  }

  async function draft(): Promise<void> {
    if (isLink(to)) return unpackLink(to);
    const payment = { address: to.trim(), feeRate: parseFeeRate(rate), coins: chosen };
    onDraft({ draft: await session.draftPayment({ ...payment, amount: sendsAll ? 'all' : parseSats(amount) }), label });
  }

  const sample = session.wallet.network === 'regtest' && (
    <button type="button" class="link" onClick={() => setTo(SAMPLE_ADDRESS)}>
      Use a sample address
    </button>
  );
  return (
    <Card title="Send" aside={sample}>
      <form onSubmit={(event) => action.run(draft, event)}>
        <Field
          name="Pay to"
          value={to}
          onValue={setTo}
          onPaste={onPaste}
          placeholder="Address or bitcoin: link"
          required
        />
        <div class="pair">
          <Field
            name="Amount"
            unit="sat"
            value={sendsAll ? '' : amount}
            onValue={setAmount}
            placeholder={sendsAll ? 'Everything' : '0'}
            disabled={sendsAll}
            inputMode="numeric"
          />
          <Field name="Fee rate" unit="sat/vB" value={rate} onValue={setTypedRate} inputMode="decimal" />
        </div>
        <Field name="Label" value={label} onValue={setLabel} placeholder="Only you see it" maxLength={255} />
        {chosen.length > 0 && (
          <p class="choice">
            Spends only {plural(chosen.length, 'chosen coin')}.
            <button type="button" class="link" onClick={() => onChoose([])}>
              Clear
            </button>
          </p>
        )}
        <Problem text={action.error} />
        <div class="submit">
          <label class="check">
            <input type="checkbox" checked={sendsAll} onChange={() => setSendsAll(!sendsAll)} />
            Send everything
          </label>
          <button type="submit" class="primary" aria-disabled={action.isBusy}>
            Review
          </button>
        </div>
      </form>
    </Card>
  );
}

function isLink(text: string): boolean {
  return /^\s*bitcoin:/i.test(text);
}
