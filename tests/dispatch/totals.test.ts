import { Changed, Despawn, Enter, Exit, Spawn, World, system } from 'knockon';
import { expect, test } from 'vitest';
import { Armor, Gold, on } from '../support';

const setToFive = (event: typeof Spawn | typeof Despawn) =>
  on(event, (_, ctx) => ctx.set(ctx.entity, Gold, 5));

test.each([
  [Spawn, [[1], { previous: 1, value: 5 }, [5]]],
  [Despawn, [[1], [1]]],
])('each notification continues from the last one when a system on $name writes', (event, expected) => {
  const log: unknown[] = [];
  const followers = [Enter(Gold), Changed(Gold), Exit(Gold)].map((each) =>
    on(each, (payload) => log.push(payload)),
  );
  const world = new World({ systems: [setToFive(event), ...followers] });
  world.despawn(world.spawn(Gold(1)));
  expect(log).toEqual(expected);
});

test('an insert that replaces one value and completes a query counts the new value once', () => {
  let total = 0;
  const change = system({
    name: 'change',
    on: Changed(Gold),
    target: [Armor],
    run: ({ previous, value }) => void (total += value - previous),
  });
  const world = new World({ systems: [change, on(Enter(Gold, Armor), ([gold]) => (total += gold))] });
  world.insert(world.spawn(Gold(3)), Gold(7), Armor({ rating: 1 }));
  expect(total).toBe(7);
});

test('a listener for Changed does not alter what an Enter system is given', () => {
  const log: unknown[] = [];
  const world = new World({ systems: [setToFive(Spawn), on(Enter(Gold), ([gold]) => log.push(gold))] });
  world.on(Changed(Gold), () => {});
  world.spawn(Gold(1));
  expect(log).toEqual([5]);
});
