import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AppendList, type List, itemsOf } from '../../src/common/append-list';

const same = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);
const growth = fc.record({ back: fc.nat(3), count: fc.constantFrom(1, 4, 200), item: fc.nat(1) });

test('lists that grow from any earlier one keep their own items, and know what they grew from', () => {
  const property = fc.property(fc.array(growth, { maxLength: 12 }), (growths) => {
    const made = [{ list: [7] as List<number>, items: [7], from: [0] }];
    for (const { back, count, item } of growths) {
      const { list, items, from } = made.at(-1 - back) ?? made[0];
      const added = Array<number>(count).fill(item);
      const next = { items: [...items, ...added], from: [...from, made.length] };
      made.push({ list: AppendList.after(list, ...added), ...next });
    }
    for (const { list, items, from } of made) {
      expect(itemsOf(list)).toEqual(items);
      if (!(list instanceof AppendList)) continue;
      made.forEach((other, at) => {
        const added = from.includes(at) ? items.slice(other.items.length) : undefined;
        expect(same(list.itemsAfter(other.list), added)).toBe(true);
        expect(list.equals(other.list, same)).toBe(same(items, other.items));
      });
    }
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});
