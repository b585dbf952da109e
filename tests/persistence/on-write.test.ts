import { World, component, onWrite, resource } from 'knockon';
import { expect, test } from 'vitest';

const Health = component('Health');
const Round = resource('Round', { default: 1 });

test('onWrite reports each value that a committed call wrote, equal or not, until it is stopped', () => {
  const world = new World();
  const [knight, spider] = [world.spawn(Health(5)), world.spawn(Health(3))];
  const writes = new Set();
  const stop = onWrite(world, ({ name }, entity) => writes.add(`${name} ${entity}`));
  world.run((ctx) => [ctx.set(spider, Health, 0), ctx.reject('no')]);
  world.run((ctx) => [ctx.set(knight, Health, 5), ctx.setResource(Round, 1)]);
  stop();
  world.despawn(spider);
  expect(writes).toEqual(new Set([`Health ${knight}`, 'Round undefined']));
  expect(world.get(knight, Health)).toBe(5);
});
