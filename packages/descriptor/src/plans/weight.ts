import { compactSizeLength } from '@satchel/primitives';
import { ECDSA_SIGNATURE_SIZE, pkhScript, SCHNORR_SIGNATURE_SIZE } from '../scripts/key-scripts.ts';
import type { Atom, InnerScript, Means, SingleTemplate } from '../scripts/template.ts';

/** One way to fill an input. */
export interface WeighedSpend {
  readonly weight: number;
  readonly isSegwit: boolean;
  readonly uses: readonly Atom[];
  readonly leafIndex?: number;
}

const P2WPKH_SCRIPT_SIZE = 22;
const P2WSH_SCRIPT_SIZE = 34;

function pushSize(length: number): number {
  return length + (length <= 75 ? 1 : length <= 0xff ? 2 : 3);
}

/** A legacy input has no witness here; in a segwit transaction, its empty one adds 1. */
function weigh(uses: readonly Atom[], pushes: readonly number[], witness: readonly number[]): WeighedSpend {
  const scriptSigSize = pushes.reduce((size, length) => size + pushSize(length), 0);
  const itemsSize = witness.reduce((size, length) => size + compactSizeLength(length) + length, 0);
  const isSegwit = witness.length > 0;
  const witnessSize = isSegwit ? compactSizeLength(witness.length) + itemsSize : 0;
  return { weight: 4 * (compactSizeLength(scriptSigSize) + scriptSigSize) + witnessSize, isSegwit, uses };
}

function scriptSize(inner: InnerScript, means: Means): number {
  return inner.encode((key) => means.standIn(key)).length;
}

function taprootSpend(template: SingleTemplate, means: Means): WeighedSpend | undefined {
  const keyPath: Atom = { type: 'key', key: 0 };
  // A script path has a signature too, and its script and control block besides.
  if (means.has(keyPath)) return weigh([keyPath], [], [SCHNORR_SIGNATURE_SIZE]);
  let lightest: WeighedSpend | undefined;
  for (const [leafIndex, { inner, depth }] of (template.type === 'tr' ? template.leaves : []).entries()) {
    const shape = inner.satisfy(means);
    if (!shape) continue;
    const spend = weigh(shape.uses, [], [...shape.itemSizes, scriptSize(inner, means), 33 + 32 * depth]);
    if (!lightest || spend.weight < lightest.weight) lightest = { ...spend, leafIndex };
  }
  return lightest;
}

/** The lightest spend that the means allow, at its largest. */
export function lightestSpend(template: SingleTemplate, means: Means): WeighedSpend | undefined {
  if ('script' in template) return undefined;
  const { type } = template;
  if (type === 'tr' || type === 'rawtr') return taprootSpend(template, means);
  const inner = 'inner' in template ? template.inner : pkhScript(0, ECDSA_SIGNATURE_SIZE);
  const shape = inner.satisfy(means);
  if (!shape) return undefined;
  const { uses, itemSizes } = shape;
  switch (type) {
    case 'bare':
    case 'pkh':
      return weigh(uses, itemSizes, []);
    case 'sh':
      return weigh(uses, [...itemSizes, scriptSize(inner, means)], []);
    case 'wpkh':
    case 'sh-wpkh':
      return weigh(uses, type === 'wpkh' ? [] : [P2WPKH_SCRIPT_SIZE], itemSizes);
    case 'wsh':
    case 'sh-wsh':
      return weigh(uses, type === 'wsh' ? [] : [P2WSH_SCRIPT_SIZE], [...itemSizes, scriptSize(inner, means)]);
  }
}
