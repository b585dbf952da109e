import {
  type Context,
  World,
  checksum,
  component,
  defer,
  formatTrace,
  globalEvent,
  load,
  record,
  replay,
  resource,
  save,
  system,
  trace,
} from 'knockon';
import { expect, test } from 'vitest';

const Notes = resource<string[]>('Notes', { default: [] });
const [Say, Echo, Go] = [globalEvent<string>('Say'), globalEvent<string>('Echo'), globalEvent('Go')];
const rules = [
  system({
    name: 'say',
    on: Say,
    run: (word, ctx) => (word === 'no' ? ctx.reject('rude') : ctx.send(Echo, word)),
  }),
  system({
    name: 'echo',
    on: Echo,
    uses: [Notes],
    run: (word, ctx) => void ctx.mutResource(Notes).push(word),
  }),
];
const worldWith = (run: (ctx: Context) => void) =>
  new World({ seed: 1, systems: [...rules, system({ name: 'go', on: Go, run: (_, ctx) => run(ctx) })] });

test('a deferred function takes its turn in the queue, and each of its calls runs a whole cascade', () => {
  const world = worldWith((ctx) => {
    ctx.send(Say, 'first');
    defer(ctx, (inner) => {
      while (inner.resource(Notes).length < 3) inner.send(Say, 'more');
    });
    ctx.send(Say, 'last');
  });
  world.send(Go);
  expect(world.resource(Notes)).toEqual(['first', 'more', 'more', 'last']);
});

test('a rejection in a deferred function undoes the whole transaction, unless a transaction holds it', () => {
  let guarded = false;
  const world = worldWith((ctx) => {
    ctx.send(Say, 'first');
    defer(ctx, (inner) => {
      const speak = () => [inner.send(Say, 'lost'), inner.send(Say, 'no')];
      if (guarded) inner.transaction(speak);
      else speak();
      inner.send(Say, 'last');
    });
  });
  expect([world.send(Go), world.resource(Notes)]).toEqual([{ ok: false, reason: 'rude', system: 'say' }, []]);
  guarded = true;
  expect(formatTrace(trace(world, () => world.send(Go)))).toContain("Say 'lost' (undone)");
  expect(world.resource(Notes)).toEqual(['first', 'last']);
});

test('the calls of a deferred function are not recorded as calls of their own', () => {
  const make = () => worldWith((ctx) => defer(ctx, (inner) => void inner.send(Say, 'once')));
  const [world, other] = [make(), make()];
  const recorder = record(world);
  world.send(Go);
  replay(other, recorder.text());
  expect([other.resource(Notes), checksum(other)]).toEqual([['once'], checksum(world)]);
});

test('deferring without end is a runaway', () => {
  const world = worldWith((ctx) => defer(ctx, (inner) => void inner.send(Go)));
  expect(() => world.send(Go)).toThrow(expect.objectContaining({ code: 'runaway' }));
});

test('settle runs after each call that wrote something, inside its transaction', () => {
  const seen: [number, boolean][] = [];
  const limit = system({
    name: 'limit',
    on: Go,
    run() {},
    settle(world, final) {
      seen.push([world.resource(Notes).length, final]);
      if (final && world.resource(Notes).length > 3) world.send(Say, 'no');
    },
  });
  const world = new World({ systems: [...rules, limit] });
  seen.length = 0;
  world.send(Go);
  world.send(Say, 'a');
  world.transaction(() => [world.send(Say, 'b'), world.send(Say, 'c')]);
  expect(seen).toEqual([
    [1, true],
    [2, false],
    [3, false],
    [3, true],
  ]);
  expect([world.send(Say, 'd').ok, world.resource(Notes).length]).toEqual([false, 3]);
  world.disable(limit);
  expect(world.send(Say, 'd').ok).toBe(true);
});

test('a world knows what its systems list in uses', () => {
  const [world, fresh] = [worldWith(() => {}), worldWith(() => {})];
  world.send(Say, 'a');
  load(fresh, save(world));
  expect(fresh.resource(Notes)).toEqual(['a']);
});

test('a trace shows a named one-off by its name, and a value by its format', () => {
  const Bag = component<{ items: string[]; opened: number }>('Bag', {
    format: ({ items }) => `${items.length} items`,
  });
  const world = new World();
  const hero = world.spawn(Bag({ items: [], opened: 0 }));
  const text = (change: (bag: { items: string[]; opened: number }) => unknown) =>
    formatTrace(trace(world, () => world.run((ctx) => change(ctx.mut(hero, Bag)), { name: 'loot' })));
  expect(text((bag) => bag.items.push('a', 'b'))).toBe('loot\n└─ #1 Bag: 2 items');
  expect(text((bag) => bag.opened++)).toBe('loot');
});

test('a component with copy: false stores the very value that it is given', () => {
  const Path = component<readonly number[]>('Path', { copy: false });
  const [world, path] = [new World(), [1, 2]];
  expect(world.get(world.spawn(Path(path)), Path)).toBe(path);
  expect(Object.isFrozen(path)).toBe(true);
});
