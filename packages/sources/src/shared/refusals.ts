import { abbreviate, SatchelError } from '@satchel/primitives';

/** Each code with its advice, and how the reasons that it stands for start. What follows varies by release. */
const REFUSALS = [
  ['BROADCAST_FEE_TOO_LOW', 'its fee is too low', /^(min relay fee not met|mempool min fee not met|mempool full)/],
  [
    'BROADCAST_CONFLICT',
    'it conflicts with a pending transaction that it cannot replace',
    /^(insufficient fee|txn-mempool-conflict|bip125-replacement-disallowed|replacement-|too many potential replacements|bad-txns-spends-conflicting-tx)/,
  ],
  [
    'BROADCAST_MISSING_INPUTS',
    'an input is unknown or was spent in a block',
    /^(bad-txns-inputs-missingorspent|missing[ -]inputs|inputs missing or spent)/i,
  ],
  [
    'BROADCAST_NOT_FINAL',
    'it cannot be mined yet',
    /^(non-final|non-BIP68-final|bad-txns-nonfinal|bad-txns-premature-spend-of-coinbase)/,
  ],
] as const;

const ALREADY_KNOWN = /^(txn-already-|txn-same-nonwitness-data-in-mempool|transaction (outputs )?already in )/i;

/** Whether a refusal only says that the node has the transaction, which makes the broadcast a success. */
export function isAlreadyKnown(reason: string): boolean {
  return ALREADY_KNOWN.test(reason);
}

/** The error for a node's reason, which the caller has freed from what its server wraps around it. */
export function broadcastRefusal(txid: string, reason: string): SatchelError {
  const [code, meaning] = REFUSALS.find(([, , start]) => start.test(reason)) ?? (['BROADCAST_REJECTED'] as const);
  const message = `Transaction ${abbreviate(txid)} was refused: ${meaning ? `${meaning} (${reason})` : reason}.`;
  return new SatchelError(code, message, { txid, reason });
}
