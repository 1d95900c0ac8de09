import type { VNode } from 'preact';
import { TEST_NETWORKS } from '../server.ts';
import { Modal, Problem, type SessionProps, useAction } from './parts.tsx';

export function Settings({ session, onClose }: SessionProps & { readonly onClose: () => void }): VNode {
  const { server, mnemonic } = session;
  const action = useAction();

  async function erase(): Promise<void> {
    if (!confirm('Delete this wallet and its recovery words from the browser? This cannot be undone.')) return;
    await session.erase();
    location.reload();
  }

  return (
    <Modal title="Key and server" onCancel={onClose}>
      <p class="hint">
        Satchel stores public keys only. To sign without asking, this example keeps the recovery words unencrypted in a
        second IndexedDB database, where any script on this site can read them. Clearing the site's data deletes them. A
        real wallet would encrypt them, or leave them on a signing device.
      </p>
      <details>
        <summary>Show the recovery words</summary>
        <code class="words">{mnemonic}</code>
      </details>
      <form>
        <div class="pair">
          <label class="field">
            <span>Esplora server</span>
            <input name="esplora" type="url" required placeholder="https://…/api" defaultValue={server?.url.href} />
          </label>
          <label class="field">
            <span>Network</span>
            <select name="network">
              {TEST_NETWORKS.map((network) => (
                <option key={network} selected={network === server?.network}>
                  {network}
                </option>
              ))}
            </select>
          </label>
        </div>
        <div class="submit">
          <p class="hint">
            Each server gets a wallet of its own, and learns its addresses.{' '}
            {server && <a href={location.pathname}>Use the demo chain</a>}
          </p>
          <button type="submit">Connect</button>
        </div>
      </form>
      <Problem text={action.error} />
      <div class="actions">
        <button type="button" class="danger" onClick={() => action.run(erase)}>
          Delete wallet
        </button>
        <button type="button" onClick={onClose}>
          Close
        </button>
      </div>
    </Modal>
  );
}
