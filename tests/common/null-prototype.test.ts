import { World, component, equalValues, formatValue, globalEvent, mut, resource } from 'knockon';
import { describe, expect, test } from 'vitest';
import { modes } from '../support';

type Counts = Record<string, number>;

const bare = (fields: Counts = {}): Counts => Object.assign(Object.create(null), fields);
const isBare = (value: unknown) => Object.getPrototypeOf(value) === null;
const count = (counts: Counts, word: string) => (counts[word] = (counts[word] ?? 0) + 1);

describe.each(modes)('an object with no prototype, with %o', (mode) => {
  test('counts any word, in a component, inside one and in a resource', () => {
    const Words = component<Counts>('Words');
    const Book = component<{ pages: Counts[] }>('Book');
    const Totals = resource('Totals', { default: bare() });
    const world = new World(mode);
    const entity = world.spawn(Words(bare()), Book({ pages: [bare()] }));
    for (const word of ['constructor', '__proto__', 'constructor']) {
      world.run((ctx) => {
        count(ctx.mut(entity, Words), word);
        count(ctx.mut(entity, Book).pages[0], word);
        count(ctx.mutResource(Totals), word);
      });
    }
    const stored = [world.get(entity, Words)!, world.get(entity, Book)!.pages[0], world.resource(Totals)];
    for (const counts of stored) {
      expect([isBare(counts), Object.isFrozen(counts)]).toEqual([true, mode.strict]);
      expect(formatValue(counts)).toBe('{ constructor: 2, __proto__: 1 }');
    }
  });

  test('stays so among ordinary objects with the same keys', () => {
    const Words = component<Counts>('Words');
    const world = new World(mode);
    const all = world.spawnMany(20, (at) => Words(at % 2 ? bare({ a: 1 }) : { a: 1 }));
    world.run((ctx) => ctx.query(mut(Words)).each((_, words) => words.a++));
    expect(all.map((entity) => isBare(world.get(entity, Words)))).toEqual(all.map((_, at) => at % 2 === 1));
  });

  test('can replace an ordinary object that has a draft, and be replaced by one', () => {
    const Words = component<Counts>('Words');
    const world = new World(mode);
    const entity = world.spawn(Words({}));
    for (const value of [bare({ a: 1 }), { a: 2 }]) {
      world.run((ctx) => [ctx.mut(entity, Words), ctx.set(entity, Words, value)]);
      expect(isBare(world.get(entity, Words))).toBe(isBare(value));
    }
  });

  test("stays so as a timer's payload", () => {
    const world = new World(mode);
    world.schedule({ frames: 1 }, globalEvent<Counts>('Counted'), bare());
    expect(isBare(world.timers()[0].payload)).toBe(true);
  });
});

test('a merge has no prototype if the default or the given value has none', () => {
  const Bare = component('Bare', { default: bare({ a: 1 }) });
  const Plain = component('Plain', { default: { a: 1 } as Counts });
  const entries = [Bare(), Bare({ b: 2 }), Plain(bare({ b: 2 })), Plain({ b: 2 })];
  expect(entries.map(({ value }) => isBare(value))).toEqual([true, true, true, false]);
  expect({ ...entries[1].value }).toEqual({ a: 1, b: 2 });
});

test('equalValues compares the fields, whatever the prototype', () => {
  expect(equalValues(bare({ a: 1 }), { a: 1 })).toBe(true);
  expect(equalValues(bare({ constructor: 1 }), { a: 1 })).toBe(false);
});
