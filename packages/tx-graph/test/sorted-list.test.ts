import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../../../test/support/needs.ts';
import { SortedList } from '../src/index.ts';

const byKey = (a, b) => a.key - b.key || a.serial - b.serial;
/** Keys to add, then places to remove, between two reads. Few changes are placed one by one, and many sorted anew. */
const changes = fc.oneof(
  fc.array(fc.nat(999), { maxLength: 20 }),
  fc.array(fc.nat(999), { minLength: 200, maxLength: 400 }),
);

test('a sorted list equals a plain sort after any additions and removals', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(changes, changes), { maxLength: 6 }), (rounds) => {
      const [list, plain] = [new SortedList(byKey), []];
      let serial = 0;
      for (const [keys, places] of rounds) {
        for (const key of keys) list.add(plain[plain.push({ key, serial: serial++ }) - 1]);
        for (const place of places) if (plain.length > 0) list.remove(plain.splice(place % plain.length, 1)[0]);
        expect(list.items()).toEqual(plain.toSorted(byKey));
      }
    }),
    { numRuns: runs(30, 200) },
  );
});
