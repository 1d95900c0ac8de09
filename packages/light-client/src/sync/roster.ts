import { type Peer, PeerError } from '../peers/index.ts';

/** An honest node hangs up, or falls silent, when asked about a block that it has just given up. */
const MAX_HANG_UPS = 3;
const MAX_OTHER_FAILURES = 2;

/** The connections that a sync has used since it last got anywhere. It is why a sync does not redial for ever. */
export class Roster {
  readonly #used = new Set<Peer>();

  add(peer: Peer): void {
    this.#used.add(peer);
  }

  has(peer: Peer): boolean {
    return this.#used.has(peer);
  }

  /** Forgets the connections that have failed. */
  forgive(): void {
    for (const peer of this.#used) if (!peer.isOpen) this.#used.delete(peer);
  }

  /** Why a peer's address has had its chances, if it has. */
  readonly unfit = ({ address }: Peer): string | undefined => {
    const failures = [...this.#used].flatMap(({ connection: { error } }) =>
      error instanceof PeerError && error.failure.peer === address ? error.failure : [],
    );
    const others = failures.filter(({ kind }) => kind !== 'disconnected');
    return failures.length >= MAX_HANG_UPS || others.length >= MAX_OTHER_FAILURES ? failures.at(-1)!.reason : undefined;
  };
}
