import { readFileSync, readlinkSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { crc32 } from 'node:zlib';
import { codeOf } from '../shared/errors.ts';

/** How long a holder that cannot be asked is believed. A write takes a tiny part of this. */
const LEASE_MS = 20_000;

/** Something that only Linux tells, or ''. */
function fromProc(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** A process's state and start time. The start time tells it from a later one with the same id. */
function statusOf(pid: number): { state: string; started: string } {
  const stat = fromProc(() => readFileSync(`/proc/${pid}/stat`, 'latin1'));
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { state: fields[0] ?? '', started: fields[19] ?? '' };
}

interface Holder {
  /** Ids mean the same only within a realm: one boot of one machine, and one container. */
  readonly realm: string;
  readonly pid: number;
  readonly started: string;
}

/** A worker thread can be ended in mid-write while its process lives on. Linux gives it an id that serves as a pid. */
function ownId(): number {
  const [pid, , thread] = fromProc(() => readlinkSync('/proc/thread-self')).split('/');
  return Number(pid) === process.pid ? Number(thread) : process.pid;
}

let self: Holder | undefined;

function describeSelf(): Holder {
  if (!self) {
    const boot = fromProc(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1'));
    const container = fromProc(() => readlinkSync('/proc/self/ns/pid'));
    const pid = ownId();
    self = { realm: crc32(`${hostname()} ${boot} ${container}`).toString(16), pid, started: statusOf(pid).started };
  }
  return self;
}

/** A name for one claim on a lock, which no other claim ever has. */
export function newClaimName(): string {
  const { realm, pid, started } = describeSelf();
  return [realm, pid, started, crypto.randomUUID()].join('_');
}

function hasEnded(pid: number, started: string): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') return true;
  }
  const status = statusOf(pid);
  return status.state === 'Z' || (status.started !== '' && status.started !== started);
}

export function isAbandoned(claimName: string, ageMs: number): boolean {
  const [realm, pid, started = ''] = claimName.split('_');
  // After a power cut, a machine without a clock battery starts in the past.
  if (realm !== describeSelf().realm) return Math.abs(ageMs) > LEASE_MS;
  const predatesBoot = started === '' && ageMs > 1000 * uptime();
  return predatesBoot || hasEnded(Number(pid), started);
}
