import {
  Name,
  Tick,
  World,
  component,
  eventComponent,
  globalEvent,
  load,
  relation,
  resource,
  save,
  system,
} from 'knockon';
import { expect, test } from 'vitest';
import { failure } from './failure';
import { midGame } from './game';

const Mana = component('Mana', { default: 1 });
const Note = component<unknown>('Note');
const Owns = relation('Owns');
const Fame = resource('Fame', { default: 0 });
const Boom = globalEvent('Boom');
const Hit = eventComponent<number>('Hit');
const late = system({ name: 'late', on: Tick, run() {} });

test.each<[string, any, (world: World) => unknown]>([
  ['component Mana', Mana, (world) => world.spawn(Mana())],
  ['component Owns', Owns, (world) => world.spawn(Owns(world.spawn()))],
  ['component Hit', Hit, (world) => world.pushEvent(world.spawn(), Hit(1))],
  ['resource Fame', Fame, (world) => world.setResource(Fame, 2)],
  ['event Boom', Boom, (world) => world.schedule({ time: 1 }, Boom)],
  ['event Boom', Boom, (world) => world.spawn(Note(new Set([Boom])))],
  ['system late', late, (world) => world.run((ctx) => ctx.addSystem(late))],
])('the check of a save finds the %s, which a new world would lack', (key, definition, use) => {
  const world = new World({ definitions: [Note] });
  use(world);
  const { code, message } = failure(() => save(world, { check: true }));
  expect([code, message]).toEqual([
    'unknown-definition',
    expect.stringContaining(`${key}. Add it to the definitions`),
  ]);
  expect(failure(() => load(new World({ definitions: [Note] }), save(world))).code).toBe(code);

  const fixed = new World({ definitions: [Note, definition] });
  use(fixed);
  load(new World({ definitions: [Note, definition] }), save(fixed, { check: true }), { check: true });
});

test('the check lists all that is missing', () => {
  const world = new World();
  world.spawn(Mana());
  world.setResource(Fame, 1);
  expect(failure(() => save(world, { check: true })).message).toContain('component Mana, the resource Fame');
});

test('the check passes built-in definitions, those of systems, and those that the save no longer names', () => {
  const world = midGame();
  world.despawn(world.spawn(Mana()));
  world.spawn(Name('x'));
  expect(save(world, { check: true })).toBe(save(world));
});
