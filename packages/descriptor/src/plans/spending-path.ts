import { fold, type HashAlgorithm } from '@satchel/miniscript';
import { type ChainPoint, groupDigits, type LockUnit } from '@satchel/primitives';

/** Something that a spender must provide. */
export type Requirement =
  | {
      readonly type: 'key';
      /** As the path's text calls it. */
      readonly name: string;
      /** Of its master key, in hex. */
      readonly fingerprint: string;
      /** An xpub, or a public key in hex. */
      readonly key: string;
    }
  | { readonly type: 'preimage'; readonly algorithm: HashAlgorithm; readonly hash: string }
  | { readonly type: 'threshold'; readonly required: number; readonly of: readonly Requirement[] };

export interface PathLock {
  readonly unit: LockUnit;
  readonly value: number;
}

/** One way to spend, as plain data. */
export interface SpendingPath {
  /** Such as "2 of A, B, C" or "D after 4,320 blocks". */
  readonly text: string;
  /** All of these are needed. */
  readonly requires: readonly Requirement[];
  /** How old the coin must be. */
  readonly older?: PathLock;
  /** The height or Unix time that the chain must have passed. */
  readonly after?: PathLock;
}

/** A path, and when it opens for one coin. */
export interface PathOpening extends SpendingPath {
  /** Whether a spend by this path may enter the next block. */
  readonly isOpen: boolean;
  /** The first block that may hold the spend. Absent without a lock in blocks, and while the coin's age is unknown. */
  readonly opensAtHeight?: number;
  /** The median time that the tip must reach. Absent without a lock in seconds, and while the coin's age is unknown. */
  readonly opensAtTime?: number;
}

function countOf(value: number, noun: string): string {
  return `${groupDigits(value)} ${noun}${value === 1 ? '' : 's'}`;
}

function requirementText(root: Requirement, isNested: boolean): string {
  return fold(
    root,
    (requirement) => (requirement.type === 'threshold' ? requirement.of : []),
    (requirement, parts: string[]) => {
      if (requirement.type === 'key') return requirement.name;
      if (requirement.type === 'preimage') {
        return `the preimage of ${requirement.algorithm} ${requirement.hash.slice(0, 8)}…`;
      }
      const { required } = requirement;
      const isAll = required === parts.length;
      // Unlike join(), adding strings does not copy the text of every level below.
      const list = parts.reduce((text, part) => text + (isAll ? ' and ' : ', ') + part);
      const text = isAll ? list : `${required} of ${list}`;
      return isNested || requirement !== root ? `(${text})` : text;
    },
  );
}

function olderText({ unit, value }: PathLock): string {
  if (unit === 'blocks') return countOf(value, 'block');
  const [length, noun] = value >= 2 * 86_400 ? [86_400, 'day'] : value >= 2 * 3600 ? [3600, 'hour'] : [60, 'minute'];
  return `${countOf(value, 'second')} (about ${countOf(Math.round(value / length), noun)})`;
}

function afterText({ unit, value }: PathLock): string {
  if (unit === 'blocks') return `block ${groupDigits(value)}`;
  return new Date(1000 * value).toISOString().replace('T', ' ').replace('.000Z', ' UTC');
}

export function spendingPath(requires: readonly Requirement[], older?: PathLock, after?: PathLock): SpendingPath {
  const who = requires.map((requirement) => requirementText(requirement, requires.length > 1)).join(' and ');
  const waits = [older && olderText(older), after && afterText(after)].filter((wait) => wait !== undefined);
  return {
    text: (who || 'anyone') + waits.map((wait) => ` after ${wait}`).join(' and'),
    requires,
    ...(older && { older: { unit: older.unit, value: older.value } }),
    ...(after && { after: { unit: after.unit, value: after.value } }),
  };
}

/** The least height or time at which the path's locks in one unit are met: 0 with none, NaN when unknown. */
function openingIn(unit: LockUnit, { older, after }: SpendingPath, coinBorn: number | undefined): number {
  const byAge = older?.unit === unit && older.value > 0 ? (coinBorn ?? Number.NaN) + older.value : 0;
  // A lock time names the last height or time at which the transaction is still refused.
  return Math.max(byAge, after?.unit === unit ? after.value + 1 : 0);
}

export function openingOf(path: SpendingPath, tip: ChainPoint, coin: ChainPoint | undefined): PathOpening {
  const height = openingIn('blocks', path, coin?.height);
  const time = openingIn('seconds', path, coin?.medianTime);
  return {
    ...path,
    isOpen: height <= tip.height + 1 && time <= (tip.medianTime ?? 0),
    ...(height > 0 && { opensAtHeight: height }),
    ...(time > 0 && { opensAtTime: time }),
  };
}
