import {
  type Context,
  type Entity,
  Unregister,
  World,
  component,
  globalEvent,
  mut,
  resource,
  save,
  system,
  undoHistory,
} from 'knockon';
import { describe, expect, test, vi } from 'vitest';
import { Bag, Ghost, Gold, Health, Position, Score, modes, on } from '../support';

type Write = (ctx: Context, hero: Entity) => unknown;
const Seats = component<Record<string, number>>('Seats');

/** A world with nothing to undo, and one move to redo. */
function afterUndo(mode = {}) {
  const world = new World(mode);
  const [hero] = world.spawnMany(20, [
    Health(),
    Bag(),
    Gold(1),
    Position(),
    Ghost,
    Seats({ ann: 1, bob: 2 }),
  ]);
  const history = undoHistory(world);
  world.spawn();
  history.undo();
  return { world, hero, history };
}

describe.each(modes)('with %o', (mode) => {
  test.each<[string, Write]>([
    ['mut', (ctx, hero) => [ctx.mut(hero, Health), ctx.mut(hero, Bag), ctx.mut(hero, Position)]],
    ['set', (ctx, hero) => [ctx.set(hero, Gold, 1), ctx.set(hero, Position, { x: 0, y: 0 })]],
    ['a write and its reverse', (ctx, hero) => [2, 1].map((gold) => ctx.set(hero, Gold, gold))],
    ['each', (ctx) => ctx.query(mut(Health), mut(Position)).each(() => {})],
    ['chunks', (ctx) => ctx.query(mut(Position)).chunks(() => {})],
    [
      'set, then chunks',
      (ctx, hero) => [
        ctx.set(hero, Position, { x: 1, y: 0 }),
        ctx.query(mut(Position)).chunks((_, { x }) => x.fill(0)),
      ],
    ],
    ['insert', (ctx, hero) => ctx.insert(hero, Bag(), Gold(1), Ghost)],
    ['mutResource', (ctx) => ctx.mutResource(Score)],
    ['setResource', (ctx) => ctx.setResource(Score, { points: 0 })],
  ])('%s that changes nothing is no move, and keeps what can be redone', (_, write) => {
    const { world, hero, history } = afterUndo(mode);
    world.run((ctx) => write(ctx, hero));
    expect([history.canUndo, history.redo(), world.size]).toEqual([false, true, 21]);
  });

  test.each<[string, Write]>([
    ['one nested item', (ctx, hero) => ctx.mut(hero, Bag).items.push('rope')],
    ['the last cell', (ctx) => ctx.query(mut(Position)).chunks((_, { y }) => y[19]++)],
    ['the last row', (ctx) => ctx.query(mut(Health)).each((entity, health) => entity === 20 && health.hp++)],
    ['the order of keys', (ctx, hero) => ctx.set(hero, Seats, { bob: 2, ann: 1 })],
    ['the random numbers', (ctx) => ctx.random.float()],
    ['whether a resource is there', (ctx) => ctx.removeResource(Score)],
  ])('a change to %s is a move', (_, write) => {
    const { world, hero, history } = afterUndo(mode);
    world.run((ctx) => write(ctx, hero));
    expect([history.canUndo, history.canRedo]).toEqual([true, false]);
  });
});

test('undo and redo give the same saves when a default was written between two moves', () => {
  const world = new World();
  const history = undoHistory(world);
  const first = save(world);
  world.spawn();
  world.run((ctx) => ctx.mutResource(Score));
  const second = save(world);
  world.spawn();
  const third = save(world);
  const saves = [history.undo, history.undo, history.redo, history.redo].map((go) => (go(), save(world)));
  expect(saves).toEqual([second, first, second, third]);
});

test('a default that is written after a redo comes back with the next redo', () => {
  const world = new World();
  const history = undoHistory(world);
  const first = save(world);
  world.spawn();
  history.undo();
  history.redo();
  world.run((ctx) => ctx.mutResource(Score));
  const second = save(world);
  const saves = [history.undo, history.redo, history.undo, history.redo].map((go) => (go(), save(world)));
  expect(saves).toEqual([first, second, first, second]);
});

test('a full history drops its oldest move without shifting the others', () => {
  const world = new World();
  const history = undoHistory(world, { limit: 50 });
  const shift = vi.spyOn(Array.prototype, 'shift');
  for (let move = 0; move < 200; move++) world.spawn();
  const shifts = shift.mock.calls.length;
  shift.mockRestore();
  while (history.undo());
  expect([shifts, world.size]).toEqual([0, 150]);
});

test.each([
  component('Other'),
  component('Gold'),
  resource('Other'),
  globalEvent('Other'),
  system({ name: 'other', on: Unregister, run() {} }),
])('to unregister the unknown $kind $name has no effect', (definition) => {
  const run = vi.fn();
  const world = new World({ systems: [on(Unregister, run)] });
  const history = undoHistory(world);
  world.spawn(Gold(1));
  expect(world.unregister(definition)).toMatchObject({ ok: true, handled: false });
  expect([run.mock.calls, world.size, history.canUndo]).toEqual([[], 1, true]);
});
