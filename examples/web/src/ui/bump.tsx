import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { WalletTx } from 'satchel-wallet';
import { parseFeeRate, rateOf, sats } from '../text.ts';
import { Field, Modal, Problem, type SessionProps, useAction } from './parts.tsx';
import type { Proposal } from './review.tsx';

interface BumpProps extends SessionProps {
  readonly original: WalletTx;
  readonly onDraft: (proposal: Proposal) => void;
  readonly onCancel: () => void;
}

export function Bump({ session, original, onDraft, onCancel }: BumpProps): VNode {
  const { txid, tx, fee = 0n, received, label = '' } = original;
  const [rate, setRate] = useState(String(Math.ceil((1.5 * Number(fee)) / tx.vsize) + 1));
  const [recipientPays, setRecipientPays] = useState(false);
  const action = useAction();
  const hasNoChange = received === 0n && tx.outputs.length === 1;
  // Not while a draft is being made, or its review would open after the dialog had closed.
  const cancel = (): void => action.run(async () => onCancel());

  async function draft(): Promise<void> {
    const payer = recipientPays ? session.addressOf(tx.outputs[0]!) : undefined;
    onDraft({ draft: await session.draftBump(txid, parseFeeRate(rate), payer), label, original });
  }

  return (
    <Modal title="Bump the fee" onCancel={cancel}>
      <form onSubmit={(event) => action.run(draft, event)}>
        <p class="hint">
          The payment offers {sats(fee)}, which is {rateOf(fee, tx.vsize)}. A version with a higher fee takes its place,
          and only one of them can confirm.
        </p>
        <Field name="New fee rate" unit="sat/vB" value={rate} onValue={setRate} inputMode="decimal" />
        {hasNoChange && (
          <label class="check">
            <input type="checkbox" checked={recipientPays} onChange={() => setRecipientPays(!recipientPays)} />
            Take the extra fee from the recipient, not from another coin
          </label>
        )}
        <Problem text={action.error} />
        <div class="actions">
          <button type="button" onClick={cancel}>
            Cancel
          </button>
          <button type="submit" class="primary" aria-disabled={action.isBusy}>
            Review
          </button>
        </div>
      </form>
    </Modal>
  );
}
