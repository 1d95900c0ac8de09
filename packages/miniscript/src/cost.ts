import { PREIMAGE_SIZE, type ScriptContext, type Term } from './node.ts';
import { isCanonical, type Outcomes, runsOf, valueOfStep } from './runs.ts';

/** Upper bounds on a run of a script. Each is the worst of all runs on its own. */
export interface Cost {
  /** Witness bytes, with each item's length prefix. */
  readonly bytes: number;
  /** Keys in the CHECKMULTISIGs that run; each counts as an opcode. */
  readonly multisigKeys: number;
  /** How many more items the stack holds at the start than at the end. */
  readonly drop: number;
  /** How many more it holds at its fullest than at the end. */
  readonly peak: number;
}

export type Costs = Outcomes<Cost>;

/** The longest standard signature, with its hash type. */
export const SIGNATURE_SIZES: Readonly<Record<ScriptContext, number>> = { wsh: 72, tap: 65 };
export const KEY_SIZES: Readonly<Record<ScriptContext, number>> = { wsh: 33, tap: 32 };

function cost(bytes: number, drop: number, peak: number, multisigKeys = 0): Cost {
  return { bytes, multisigKeys, drop, peak };
}

const STEP_COSTS: Readonly<Record<string, Cost>> = {
  0: /* @__PURE__ */ cost(1, 0, 0),
  1: /* @__PURE__ */ cost(2, 0, 0),
  '+': /* @__PURE__ */ cost(0, -1, 0),
  '-': /* @__PURE__ */ cost(0, 1, 1),
};

function oneAfterAnother(first: Cost | undefined, second: Cost | undefined): Cost | undefined {
  if (!first || !second) return undefined;
  const peak = Math.max(first.peak + second.drop, second.peak);
  return cost(first.bytes + second.bytes, first.drop + second.drop, peak, first.multisigKeys + second.multisigKeys);
}

function worse(a: Cost | undefined, b: Cost | undefined): Cost | undefined {
  if (!a || !b) return a ?? b;
  const { max } = Math;
  return cost(max(a.bytes, b.bytes), max(a.drop, b.drop), max(a.peak, b.peak), max(a.multisigKeys, b.multisigKeys));
}

function worstRun(runs: readonly string[], children: readonly Costs[]): Cost | undefined {
  let worst: Cost | undefined;
  for (const run of runs.filter(isCanonical)) {
    worst = worse(worst, [...run].map((step) => valueOfStep(step, children, STEP_COSTS)).reduce(oneAfterAnother));
  }
  return worst;
}

/** The largest sum of `least` to `most` numbers from a tally of them, whose keys descend. */
function largestSum(tally: ReadonlyMap<number, number>, least: number, most: number): number {
  let sum = 0;
  let taken = 0;
  for (const [value, count] of tally) {
    const more = Math.max(0, Math.min(count, (value > 0 ? most : least) - taken));
    sum += more * value;
    taken += more;
  }
  return sum;
}

/**
 * The worst cost of a `thresh` in which exactly `k` children succeed. Trying each count at each child would be
 * quadratic; instead every child that has a choice starts as failing, and those that gain most by succeeding do.
 */
function thresholdCost(children: readonly Costs[], k: number): Cost | undefined {
  if (children.some(({ sat, dsat }) => !sat && !dsat)) return undefined;
  const free = children.filter(({ sat, dsat }) => sat && dsat);
  const wanted = k - children.filter(({ dsat }) => !dsat).length;
  if (wanted < 0 || wanted > free.length) return undefined;
  const gainsIn = (field: keyof Cost): number[] =>
    free.map(({ sat, dsat }) => sat![field] - dsat![field]).sort((a, b) => b - a);
  const total = (field: keyof Cost): number =>
    [...children.map(({ sat, dsat }) => (dsat ?? sat)![field]), ...gainsIn(field).slice(0, wanted)].reduce(
      (sum, value) => sum + value,
    );

  // While a child runs, the stack still holds the inputs of the later ones: as many as their choices can make them.
  const laterGains = new Map(gainsIn('drop').map((gain) => [gain, 0]));
  let earlierFree = free.length;
  let laterInputs = 0;
  let peak = 1;
  for (let index = children.length - 1; index >= 0; index--) {
    const { sat, dsat } = children[index]!;
    if (sat && dsat) earlierFree--;
    for (const own of [sat, dsat]) {
      const others = wanted - (dsat && own !== dsat ? 1 : 0);
      if (!own || others < 0 || others > free.length - (sat && dsat ? 1 : 0)) continue;
      const runningSum = index > 0 ? 1 : 0;
      peak = Math.max(peak, own.peak + runningSum + laterInputs + largestSum(laterGains, others - earlierFree, others));
    }
    laterInputs += (dsat ?? sat)!.drop + 1;
    if (sat && dsat) laterGains.set(sat.drop - dsat.drop, laterGains.get(sat.drop - dsat.drop)! + 1);
  }
  return cost(total('bytes'), total('drop') + children.length - 1, peak, total('multisigKeys'));
}

/** Bounds the runs that a non-malleable witness can cause. These never fail a hash lock, which anyone could redo. */
export function inferCosts({ fragment, children, keys, value: k }: Term, context: ScriptContext): Costs {
  const costs = children.map((child) => child.costs);
  const runs = runsOf(fragment);
  if (runs) return { sat: worstRun(runs.sat, costs), dsat: worstRun(runs.dsat, costs) };
  const signature = 1 + SIGNATURE_SIZES[context];
  const n = keys.length;
  const signedBy = (signers: number, unsigned: Cost): Costs => ({
    sat: { ...unsigned, bytes: unsigned.bytes + signers * (signature - 1) },
    dsat: unsigned,
  });
  switch (fragment) {
    case 'thresh':
      return { sat: thresholdCost(costs, k), dsat: thresholdCost(costs, 0) };
    case 'pk_k':
      return signedBy(1, cost(1, -1, 0));
    case 'pk_h':
    case 'expr_raw_pkh':
      return signedBy(1, cost(2 + (keys[0]?.size ?? KEY_SIZES[context]), 0, 2));
    case 'multi':
      return signedBy(k, cost(k + 1, k, k + n + 2, n));
    case 'multi_a':
      return signedBy(k, cost(n, n - 1, n));
    case 'older':
    case 'after':
      return { sat: cost(0, -1, 0), dsat: undefined };
    default:
      return { sat: cost(1 + PREIMAGE_SIZE, 0, 2), dsat: undefined };
  }
}
