import { MAX_MONEY, MAX_UINT32, NETWORK_NAMES, type Network } from '@satchel/primitives';
import type { Anchor, Sightings } from '@satchel/tx-graph';
import * as z from 'zod/mini';
import type { BroadcastEntry, DraftEntry, KeychainDescriptor, LabelEntry, LockEntry, ScanEntry } from './entries.ts';

export const CHANGESET_VERSION = 1;

/** A changeset as JSON. Each list is sorted by its key and left out when empty; bytes are hex. */
export interface ChangeSetJson {
  version: typeof CHANGESET_VERSION;
  network?: Network;
  descriptors?: readonly KeychainDescriptor[];
  birthday?: number;
  lookahead?: number;
  blocks?: { height: number; counter: number; hash: string | null; header?: string }[];
  txs?: { txid: string; hex: string }[];
  txOuts?: { outpoint: string; amount: number; script: string }[];
  anchors?: ({ txid: string } & Anchor)[];
  sightings?: ({ txid: string } & Sightings)[];
  lastRevealed?: { keychain: string; index: number }[];
  scripts?: { keychain: string; index: number; scripts: string[] }[];
  locks?: ({ outpoint: string } & LockEntry)[];
  drafts?: ({ txid: string } & DraftEntry)[];
  broadcasts?: ({ txid: string } & BroadcastEntry)[];
  labels?: ({ ref: string } & LabelEntry)[];
  scan?: ScanEntry;
}

/** Unknown fields are refused, since dropping them would lose data. */
export function createChangeSetSchema(): z.ZodMiniType<ChangeSetJson> {
  const upTo = (max: number): z.ZodMiniInt => z.int().check(z.gte(0), z.lte(max));
  const counter = upTo(Number.MAX_SAFE_INTEGER);
  const time = counter;
  const height = upTo(MAX_UINT32);
  const index = upTo(2 ** 31 - 1);
  const hex = z.string();
  const hash = z.string().check(z.regex(/^[0-9a-f]{64}$/));
  const outpoint = z.string().check(z.regex(/^[0-9a-f]{64}:(0|[1-9]\d{0,9})$/));
  const keychain = z.string().check(z.minLength(1));
  const rows = <Shape extends z.core.$ZodLooseShape>(
    shape: Shape,
  ): z.ZodMiniOptional<z.ZodMiniArray<z.ZodMiniObject<Shape, z.core.$strict>>> =>
    z.optional(z.array(z.strictObject(shape)));

  return z.strictObject({
    version: z.literal(CHANGESET_VERSION),
    network: z.optional(z.enum(NETWORK_NAMES)),
    descriptors: rows({ keychain, descriptor: z.string() }),
    birthday: z.optional(height),
    lookahead: z.optional(index),
    blocks: rows({ height, counter, hash: z.nullable(hash), header: z.optional(hex) }),
    txs: rows({ txid: hash, hex }),
    txOuts: rows({ outpoint, amount: upTo(Number(MAX_MONEY)), script: hex }),
    anchors: rows({ txid: hash, height, hash, time: z.optional(time) }),
    sightings: rows({
      txid: hash,
      firstSeen: z.optional(time),
      lastSeen: z.optional(time),
      lastEvicted: z.optional(time),
    }),
    lastRevealed: rows({ keychain, index }),
    scripts: rows({ keychain, index, scripts: z.array(hex) }),
    locks: rows({ outpoint, counter, locked: z.boolean() }),
    drafts: rows({
      txid: hash,
      counter,
      state: z.enum(['open', 'cancelled', 'sent']),
      inputs: z.array(outpoint),
      change: z.optional(z.strictObject({ keychain, index })),
      expiresAt: time,
    }),
    broadcasts: rows({ txid: hash, counter, active: z.boolean() }),
    labels: rows({ ref: z.string(), counter, label: z.nullable(z.string()) }),
    scan: z.optional(
      z.strictObject({
        counter,
        scannedTo: height,
        recheckFrom: z.optional(height),
        unfinishedFrom: z.optional(height),
      }),
    ),
  });
}
