import type { Outcomes } from './runs.ts';

/** One way to make an expression succeed or fail. It refers to its parts, so that building on it copies nothing. */
export interface Solution<Item> {
  /** Witness bytes, with length prefixes. */
  readonly size: number;
  /** Whether it takes a signature, which puts it beyond a third party's reach. */
  readonly signed: boolean;
  /** Whether a third party could turn it into another. */
  readonly malleable: boolean;
  /** In the order of execution, which is from the top of the stack. */
  readonly parts: readonly Solution<Item>[];
  readonly item: Item | undefined;
}

export function single<Item>(item: Item | undefined, size: number, signed = false): Solution<Item> {
  return { size, signed, malleable: false, parts: [], item };
}

/** All the parts together, if there is a way to each. */
export function join<Item>(
  parts: readonly (Solution<Item> | undefined)[],
  malleable = false,
): Solution<Item> | undefined {
  let size = 0;
  let signed = false;
  for (const part of parts) {
    if (!part) return undefined;
    size += part.size;
    signed ||= part.signed;
    malleable ||= part.malleable;
  }
  return { size, signed, malleable, parts: parts as Solution<Item>[], item: undefined };
}

/**
 * The non-malleable choice of BIP379. An option without a signature is open to anyone who sees the witness, so
 * it must be the one taken, and two such options cannot be made safe.
 */
export function choose<Item>(
  options: readonly (Solution<Item> | undefined)[],
  allowMalleable: boolean,
): Solution<Item> | undefined {
  const available = options.filter((option) => option !== undefined).sort((a, b) => a.size - b.size);
  if (allowMalleable) return available[0];
  const unsigned = available.filter(({ signed }) => !signed);
  if (unsigned.length > 1) return join([unsigned[0]], true);
  return unsigned[0] ?? available.find(({ malleable }) => !malleable) ?? available[0];
}

/** The same choice among all the ways to satisfy exactly `k` children, found by ranking rather than by trying them. */
export function chooseThreshold<Item>(
  children: readonly Outcomes<Solution<Item>>[],
  k: number,
  allowMalleable: boolean,
): Outcomes<Solution<Item>> {
  // Lowest first: those that cannot fail, those that anyone could satisfy, then by what succeeding does to safety.
  const rank = ({ sat, dsat }: Outcomes<Solution<Item>>): number => {
    if (!dsat) return -3;
    if (allowMalleable) return 0;
    return sat!.signed ? Number(sat!.malleable) - Number(dsat.malleable) : -2;
  };
  const extraSize = ({ sat, dsat }: Outcomes<Solution<Item>>): number => sat!.size - (dsat?.size ?? 0);
  const candidates = children.filter(({ sat }) => sat).sort((a, b) => rank(a) - rank(b) || extraSize(a) - extraSize(b));
  const chosen = new Set(candidates.slice(0, k));
  const unsigned = candidates.filter(({ sat }) => !sat!.signed).length;
  const succeeding = children.map((child) => (chosen.has(child) ? child.sat : child.dsat));
  const failing = children.map((child) => child.dsat);
  return {
    sat: chosen.size === k ? join(succeeding, unsigned > k) : undefined,
    // Any count but k fails as well as none does.
    dsat: join(failing, unsigned > (k === 1 ? 1 : 0)),
  };
}
