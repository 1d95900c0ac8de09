import { deleteDB } from 'idb';
import {
  accountDescriptor,
  type ChainSource,
  type Draft,
  FeeRate,
  generateMnemonic,
  type Outpoint,
  type Signer,
  scriptToAddress,
  softwareSigner,
  type TxOut,
  Wallet,
} from 'satchel-wallet';
import { EsploraSource } from 'satchel-wallet/esplora';
import { IndexedDbStore } from 'satchel-wallet/indexeddb';
import { AppData } from './app-data.ts';
import { DemoChain } from './demo-chain.ts';
import { profileOf, type Server } from './server.ts';

const POLL_SECONDS = 60;

export interface Payment {
  readonly address: string;
  readonly amount: bigint | 'all';
  readonly feeRate: FeeRate;
  /** If any are given, exactly these are spent. */
  readonly coins: readonly Outpoint[];
}

/** An open wallet with its key and its chain. The views read `wallet` directly, and make their changes here. */
export class Session {
  readonly wallet: Wallet;
  readonly source: ChainSource;
  readonly server: Server | undefined;
  readonly mnemonic: string;
  /** Where the next payment should go. */
  address = '';
  /** Whether any sync has finished since the page was loaded. */
  isSynced = false;
  syncError: unknown;
  /** Called whenever there is something new to show. */
  onChange: () => void = () => undefined;
  readonly #signer: Signer;
  readonly #data: AppData;
  #addressTurn: Promise<unknown> = Promise.resolve();

  private constructor(
    parts: Pick<Session, 'wallet' | 'source' | 'server' | 'mnemonic'>,
    signer: Signer,
    data: AppData,
  ) {
    this.wallet = parts.wallet;
    this.source = parts.source;
    this.server = parts.server;
    this.mnemonic = parts.mnemonic;
    this.#signer = signer;
    this.#data = data;
  }

  static async open(server: Server | undefined): Promise<Session> {
    const data = await AppData.open(`${profileOf(server)} app`);
    const mnemonic = (await data.get('mnemonic')) ?? generateMnemonic();
    await data.set('mnemonic', mnemonic);

    const network = server?.network ?? 'regtest';
    const secret = accountDescriptor({ mnemonic, network, type: 'bip84' });
    const store = new IndexedDbStore(`${profileOf(server)} wallet`);
    const wallet = await Wallet.open({ network, descriptor: secret, store });
    const source = server ? new EsploraSource({ url: server.url.href }) : await DemoChain.open(data);

    const session = new Session({ wallet, source, server, mnemonic }, softwareSigner(secret), data);
    await session.discardDrafts();
    await session.#renewAddress();
    session.#watch();
    return session;
  }

  async sync(): Promise<void> {
    try {
      await this.wallet.sync(this.source);
      await this.#synced();
    } catch (error) {
      this.#failed(error);
    }
  }

  async newAddress(): Promise<void> {
    this.address = (await this.wallet.revealNextAddress()).address;
    this.onChange();
  }

  async setLabel(ref: string, label: string): Promise<void> {
    await this.wallet.setLabel(ref, label.trim());
    this.onChange();
  }

  async setLocked(outpoint: Outpoint, locked: boolean): Promise<void> {
    await (locked ? this.wallet.lockOutpoint(outpoint) : this.wallet.unlockOutpoint(outpoint));
    this.onChange();
  }

  draftPayment({ address, amount, feeRate, coins }: Payment): Promise<Draft> {
    return this.wallet.createTx({
      ...(amount === 'all' ? { drainTo: address } : { recipients: [{ address, amount }] }),
      ...(coins.length > 0 && { inputs: coins, onlyInputs: true }),
      feeRate,
    });
  }

  draftBump(txid: string, feeRate: FeeRate, takeFeeFrom: string | undefined): Promise<Draft> {
    // Nodes before Bitcoin Core 29.1 want a replacement to add a whole sat/vB.
    return this.wallet.bumpFee(txid, { feeRate, takeFeeFrom, incrementalFeeRate: FeeRate.satPerVbyte(1) });
  }

  /** Signs the very draft that was reviewed. After a failure it can be called again without paying twice. */
  async send(draft: Draft, label: string): Promise<void> {
    const tx = this.wallet.finalize(await this.#signer.sign(draft.psbt));
    // The label goes first, so that nothing can fail once the money has left.
    await this.setLabel(tx.txid, label);
    // Also after a failure: if only the answer was lost, the history then shows the payment.
    await this.wallet.broadcast(tx, this.source).finally(() => void this.sync());
  }

  /** Frees every reserved coin. There is one draft at a time, unless a reload cut a review short. */
  async discardDrafts(): Promise<void> {
    for (const { txid } of this.wallet.listDrafts()) await this.wallet.cancelTx(txid);
  }

  addressOf({ script }: Pick<TxOut, 'script'>): string | undefined {
    return scriptToAddress(script, this.wallet.network);
  }

  /** Deletes the key, the wallet and the demo chain. */
  async erase(): Promise<void> {
    await this.wallet.close();
    this.#data.close();
    // In this order, an interruption never leaves a wallet without its key.
    await deleteDB(`${profileOf(this.server)} wallet`);
    await deleteDB(`${profileOf(this.server)} app`);
  }

  #watch(): void {
    for (const event of ['balance', 'tip', 'seen', 'replaced', 'dropped'] as const) {
      this.wallet.on(event, () => this.onChange());
    }
    this.wallet.on('error', (error) => this.#failed(error));
    this.wallet.watch(this.source, {
      pollInterval: POLL_SECONDS,
      onProgress: ({ fraction }) => {
        if (fraction === 1) this.#synced().catch((error: unknown) => this.#failed(error));
      },
    });
  }

  async #synced(): Promise<void> {
    await this.#renewAddress();
    this.isSynced = true;
    this.syncError = undefined;
    this.onChange();
  }

  #failed(error: unknown): void {
    this.syncError = error;
    this.onChange();
  }

  /** Shows the newest address until it is paid. Older unpaid ones may be in someone's hands, so they never return. */
  #renewAddress(): Promise<void> {
    const renew = async (): Promise<void> => {
      const index = this.wallet.lastRevealedIndex();
      const newest = index === undefined ? undefined : this.wallet.peekAddress(index).address;
      const isPaid = this.wallet
        .transactions()
        .some(({ tx }) => tx.outputs.some((to) => this.addressOf(to) === newest));
      this.address = newest && !isPaid ? newest : (await this.wallet.revealNextAddress()).address;
    };
    // One at a time, or two syncs that end together would each reveal an address.
    const turn = this.#addressTurn.then(renew, renew);
    this.#addressTurn = turn;
    return turn;
  }
}
