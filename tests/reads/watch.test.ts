import { World, component, load, save, undoHistory, watch } from 'knockon';
import { expect, test, vi } from 'vitest';
import { Gold } from '../support';

test('watch reports each commit that changes the result, undo and load included', () => {
  const world = new World();
  const ann = world.spawn(Gold(1));
  const [history, start, listener] = [undoHistory(world), save(world), vi.fn()];
  const stop = watch(world, (reader) => reader.get(ann, Gold), listener);
  world.insert(ann, Gold(2));
  world.insert(ann, Gold(2));
  world.simulate(() => world.insert(ann, Gold(9)));
  world.insert(ann, Gold(3));
  history.undo();
  load(world, start);
  stop();
  world.insert(ann, Gold(4));
  expect(listener.mock.calls).toEqual([
    [2, 1],
    [3, 2],
    [2, 3],
    [1, 2],
  ]);
});

test('a selector runs again only after a write to what it read', () => {
  const world = new World();
  const [ann, bob] = world.spawnMany(2, Gold(1));
  let runs = 0;
  watch(world, (reader) => (runs++, reader.get(ann, Gold)), vi.fn());
  world.insert(bob, Gold(2));
  expect(runs).toBe(1);
});

test('watch follows a change of key order, and a selector that reads the world itself', () => {
  const Stats = component<Record<string, number>>('Stats');
  const world = new World();
  const ann = world.spawn(Stats({ a: 1, b: 2 }));
  const keys: string[] = [];
  const listener = (stats?: object) => keys.push(Object.keys(stats!).join());
  watch(world, (reader) => reader.get(ann, Stats), listener);
  watch(world, () => world.get(ann, Stats), listener);
  world.insert(ann, Stats({ b: 2, a: 1 }));
  expect(keys).toEqual(['b,a', 'b,a']);
});

test('watchers are called in the order added, and one that throws stops no other', () => {
  const onListenerError = vi.fn();
  const world = new World({ onListenerError });
  const [ann, bob] = world.spawnMany(2, Gold(1));
  const log: unknown[] = [];
  watch(
    world,
    (reader) => reader.get(ann, Gold)!.toFixed(),
    (text) => log.push(text),
  );
  watch(
    world,
    (reader) => reader.get(bob, Gold),
    (gold) => log.push(gold),
  );
  world.transaction(() => [world.insert(bob, Gold(2)), world.remove(ann, Gold)]);
  world.transaction(() => [world.insert(bob, Gold(3)), world.insert(ann, Gold(4))]);
  expect([log, onListenerError.mock.calls.length]).toEqual([[2, '4', 3], 1]);
});
