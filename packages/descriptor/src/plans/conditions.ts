import type { Condition, Template, TimeLock } from '../scripts/template.ts';

/** What each of a descriptor's scripts asks, a taproot key path first. `addr()` and `raw()` tell nothing. */
export function conditionsOf(template: Template): Condition[] {
  if ('inner' in template) return [template.inner.condition()];
  if ('script' in template) return [];
  const leaves = template.type === 'tr' ? template.leaves : [];
  return [{ type: 'key', key: 0 }, ...leaves.map((leaf) => leaf.inner.condition())];
}

/** The conditions and all their parts, each before its own parts. Without recursion: a script may nest thousands deep. */
export function withParts(conditions: readonly Condition[]): Condition[] {
  const all = [...conditions];
  for (const condition of all) {
    for (const part of condition.type === 'threshold' ? condition.of : []) all.push(part);
  }
  return all;
}

export function isTimeLock(condition: Condition): condition is TimeLock {
  return condition.type === 'older' || condition.type === 'after';
}

export function locksOf(template: Template): TimeLock[] {
  return withParts(conditionsOf(template)).filter(isTimeLock);
}
