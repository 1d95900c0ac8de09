import { isSatchelError, type Psbt, type Wallet } from 'satchel-wallet';
import { CliError, describeFailure } from './errors.ts';
import { replaceFile } from './files.ts';
import type { Preview } from './preview.ts';
import type { Session } from './session.ts';

/** A broadcast that failed without a refusal. The transaction may be out, so its coins stay reserved. */
export const UNCERTAIN = 'BROADCAST_UNCERTAIN';

function labelOf(wallet: Wallet, txid: string): string | undefined {
  return wallet.listLabels().find(({ type, ref }) => type === 'tx' && ref === txid)?.label;
}

/** Finalizes and broadcasts a signed PSBT, and reports it. */
export async function publish(session: Session, signed: Psbt, preview: Preview, given?: string): Promise<void> {
  const [wallet, source] = [await session.wallet(), await session.source()];
  const tx = wallet.finalize(signed);
  const { txid } = tx;
  session.checkNotInterrupted();
  // Signing a legacy input changes the txid. The label is written first, so that nothing can fail after the payment.
  const label = given ?? labelOf(wallet, signed.unsignedTx.txid);
  if (label) await wallet.setLabel(txid, label);
  try {
    await wallet.broadcast(tx, source);
  } catch (error) {
    if (isSatchelError(error) && error.code.startsWith('BROADCAST_')) throw error;
    const file = session.pathOf(`${txid.slice(0, 16)}.psbt`);
    const retry = await replaceFile(file, signed.toBytes()).then(
      () => `\`broadcast ${file}\` tries again safely`,
      () => '`sync`, and look for it in `history`',
    );
    const message = `${describeFailure(error).message} ${txid} may have gone out, so do not pay anew: ${retry}.`;
    throw new CliError(UNCERTAIN, message, { txid, file });
  }
  session.terminal.report({ status: 'sent', txid, ...preview }, [`Sent ${txid}`]);
}
