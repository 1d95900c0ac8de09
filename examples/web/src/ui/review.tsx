import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { type Draft, isSatchelError, type WalletTx } from 'satchel-wallet';
import { plural, rateOf, sats } from '../text.ts';
import { Address, Facts, Modal, Problem, type SessionProps, useAction } from './parts.tsx';

export interface Proposal {
  readonly draft: Draft;
  readonly label: string;
  /** The payment that a fee bump replaces. */
  readonly original?: WalletTx;
}

interface ReviewProps extends SessionProps {
  readonly proposal: Proposal;
  readonly onSent: () => void;
  readonly onCancel: () => void;
}

/** Shows what the PSBT says, rather than what was typed, since the PSBT is what gets signed. */
export function Review({ session, proposal, onSent, onCancel }: ReviewProps): VNode {
  const { draft, label, original } = proposal;
  const { outputs, sent, received } = useMemo(() => session.wallet.reviewPsbt(draft.psbt), [session, draft]);
  const payments = outputs.filter(({ isChange }) => !isChange);
  const paid = payments.reduce((sum, { amount }) => sum + amount, 0n);
  const action = useAction();
  const cancel = (): void => action.run(() => session.discardDrafts().then(onCancel));

  async function send(): Promise<void> {
    try {
      await session.send(draft, label);
    } catch (error) {
      if (!isSatchelError(error) || !error.code.startsWith('SOURCE_')) throw error;
      const advice =
        'The payment may have gone out. Sending it again from here is safe; a new payment could pay twice.';
      throw new Error(`${error.message} ${advice}`);
    }
    onSent();
  }

  return (
    <Modal title={original ? 'Review the fee bump' : 'Review the payment'} onCancel={cancel}>
      {payments.map(({ amount, address, owner }) => (
        <div class="payee" key={address}>
          <strong>{sats(amount)}</strong>
          <span>{owner ? 'to your own address' : 'to'}</span>
          <Address address={address ?? ''} />
        </div>
      ))}
      <Facts
        rows={{
          Label: label,
          'Old fee':
            original?.fee !== undefined && `${sats(original.fee)} · ${rateOf(original.fee, original.tx.vsize)}`,
          Fee: `${sats(draft.fee)} · ${rateOf(draft.fee, draft.vsize)}`,
          Spends: `${plural(draft.inputs.length, 'coin')} · ${sats(sent)}`,
          Change: draft.change ? sats(draft.change.amount) : 'None',
          'Leaves the wallet': sats(sent - received),
        }}
      />
      {draft.ancestorFee > 0n && (
        <p class="warning">
          {sats(draft.ancestorFee)} of the fee speeds up the pending transactions that this one spends.
        </p>
      )}
      {paid > 0n && draft.fee * 10n > paid && <p class="warning">The fee is over a tenth of the amount.</p>}
      {draft.replaces.length > 1 && (
        <p class="warning">
          This also cancels {plural(draft.replaces.length - 1, 'later payment')} made from its change.
        </p>
      )}
      <Problem text={action.error} />
      <div class="actions">
        <button type="button" aria-disabled={action.isBusy} onClick={cancel}>
          Cancel
        </button>
        <button type="button" class="primary" aria-disabled={action.isBusy} onClick={() => action.run(send)}>
          Sign and send
        </button>
      </div>
    </Modal>
  );
}
