import type { Atom, Condition, Template } from '../scripts/template.ts';

/** What each of a descriptor's scripts asks, a taproot key path first. `addr()` and `raw()` tell nothing. */
export function conditionsOf(template: Template): Condition[] {
  if ('inner' in template) return [template.inner.condition()];
  if ('script' in template) return [];
  const leaves = template.type === 'tr' ? template.leaves : [];
  return [{ type: 'key', key: 0 }, ...leaves.map((leaf) => leaf.inner.condition())];
}

/** Every key, hash and lock that a descriptor mentions. */
export function atomsOf(template: Template): Atom[] {
  const atoms: Atom[] = [];
  const pending = conditionsOf(template);
  for (let condition = pending.pop(); condition; condition = pending.pop()) {
    if (condition.type === 'threshold') pending.push(...condition.of);
    else atoms.push(condition);
  }
  return atoms;
}
