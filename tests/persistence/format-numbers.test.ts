import { type World, advance, applyPatches, checksum, load, onPatch, record, replay, save } from 'knockon';
import { expect, test } from 'vitest';
import { editState } from './edit';
import { failure } from './failure';
import { InDeck, Ring, Rings, Words, empty } from './format-2';
import * as game from './game';

const { hero } = game;
const bare = (fields: object) => Object.assign(Object.create(null), fields);

test.each<[string, number[], (world: World) => unknown]>([
  ['nothing new', [1, 1, 1], (world) => world.spawn(Words({ b: '%\\u0000😀', a: 1, ['__proto__']: 2 }))],
  ['a timer that fires once', [1, 1, 1], (world) => world.schedule({ time: 1 }, Ring)],
  ['a repeating timer', [2, 2, 2], (world) => world.schedule({ time: 1, every: 2 }, Ring)],
  [
    'one that a run sets',
    [2, 2, 2],
    (world) => world.run((ctx) => ctx.schedule({ frames: 1, every: 2 }, Ring)),
  ],
  ['advance', [1, 1, 2], (world) => advance(world, 1)],
  ['a link at a position', [1, 1, 2], (world) => world.spawn(InDeck.at(hero, 0))],
  ['NUL', [2, 2, 2], (world) => world.spawn(Words({ a: '\0' }))],
  ['a lone surrogate in a key', [2, 2, 2], (world) => world.spawn(Words({ '\udfff': 1 }))],
  ['an object with no prototype', [2, 2, 2], (world) => world.spawn(Words({ a: bare({}) }))],
])('with %s, a save, a patch and a recording have the formats %j', (_, formats, change) => {
  const world = empty();
  world.spawn();
  const [start, recorder] = [save(world), record(world)];
  let patch = '';
  onPatch(world, (text) => (patch = text));
  change(world);
  expect([save(world), patch, recorder.text()].map((text) => JSON.parse(text).format)).toEqual(formats);
  expect(JSON.parse(record(world).text()).format).toBe(formats[0]);
  const replayed = empty();
  replay(replayed, recorder.text());
  expect([applyPatches(start, [patch]), save(replayed)]).toEqual([save(world), save(world)]);
});

test('a repeating timer goes on after a load exactly as it would have', () => {
  const [world, loaded] = [empty(), empty()];
  world.schedule({ time: 0.3, every: 0.1 }, Ring);
  advance(world, 1);
  load(loaded, save(world));
  expect(loaded.timers()).toStrictEqual(world.timers());
  for (const each of [world, loaded]) advance(each, 1);
  expect(loaded.resource(Rings)).toEqual(Array.from({ length: 18 }, (_, fired) => 0.3 + fired * 0.1));
  expect(checksum(loaded)).toBe(checksum(world));
});

test.each([{ every: 0 }, { every: 1.5 }, { every: '2' }, { first: undefined }, { fired: -1 }, { due: 7 }])(
  'a repeating timer with %o is refused',
  (fields) => {
    const world = game.empty();
    world.schedule({ frames: 1, every: 2 }, game.Curse);
    const text = editState(save(world), (state) => Object.assign(state.timers[0], fields));
    expect(failure(() => load(world, text)).message).toContain('"timers"');
  },
);

test('a checksum ignores prototypes, as it did when 0.1.0 recorded one', () => {
  const [a, b] = [empty(), empty()];
  a.spawn(Words({ counts: { x: 1 }, odd: { ['__proto__']: 1 } }));
  b.spawn(Words({ counts: bare({ x: 1 }), odd: bare({ ['__proto__']: 1 }) }));
  expect(checksum(b)).toBe(checksum(a));
});
