// These files were written by the release that brought in each format. Never make them again: a new format gets a new folder.
import { readFileSync } from 'node:fs';
import { type Entity, Name, type World, applyPatches, advance, checksum, load, replay, save } from 'knockon';
import { describe, expect, test } from 'vitest';
import { pack, unpack } from './edit';
import * as second from './format-2';
import {
  Buy,
  Carried,
  Curse,
  Damage,
  Gold,
  Health,
  Notes,
  Weather,
  drift,
  empty,
  hero,
  oddities,
  rat,
  shield,
  sword,
  tax,
} from './game';
import { throughJsonb } from './jsonb';

const fixture = (name: string, format = 1) =>
  readFileSync(new URL(`../fixtures/format-${format}/${name}`, import.meta.url), 'utf8');
const nextRoll = (world: World) => world.simulate(() => world.run((ctx) => ctx.random.int(1, 1e6)));
const [lamp, bat] = [6, 7] as Entity[];

function expectTheEnd(world: World) {
  expect(world.query().entities()).toEqual([sword, lamp, hero, bat]);
  expect(world.inspect(hero)).toMatchObject({ Health: { hp: 23 }, Position: { x: 1.75, y: 7 } });
  expect(world.inspect(bat)).toEqual({ [Name.name]: 'bat', Likes: hero, Position: { x: 0, y: 1 } });
  expect(world.related(hero, Carried)).toEqual([sword, lamp]);
  expect([world.resource(Gold), world.frame, world.elapsed]).toEqual([{ coins: 6 }, 3, 1.75]);
  expect(world.timers()).toMatchObject([
    { id: 2, event: Buy },
    { id: 3, event: Curse, due: 4 },
  ]);
  expect(nextRoll(world)).toMatchObject({ value: 906710 });
  expect(checksum(world)).toBe('2e2795a072acab711a0354af11acc7f1');
}

test('a save in format 1 loads, with every kind of state', () => {
  const world = empty();
  load(world, fixture('save.json'), { version: 3 });
  expect(world.query().entities()).toEqual([sword, shield, hero, rat]);
  expect(world.inspect(hero)).toMatchObject({
    Hero: true,
    Health: { hp: 30 },
    Likes: rat,
    Position: { x: 1.75, y: -2 },
  });
  expect(world.inspect(rat)).toEqual({
    [Name.name]: 'rat',
    Health: { hp: 7 },
    Likes: hero,
    Position: { x: 0.25, y: 0 },
  });
  const notes: any = world.get(hero, Notes);
  expect({ ...notes, map: new Map(notes.map), date: new Date(+notes.date) }).toEqual(oddities());
  expect(world.related(hero, Carried)).toEqual([shield, sword]);
  expect([world.resource(Gold), world.hasResource(Weather)]).toEqual([{ coins: 1 }, false]);
  expect([world.seed, world.frame, world.elapsed]).toEqual([7, 1, 0.25]);
  expect([world.isEnabled(tax), world.isEnabled(drift)]).toEqual([true, false]);
  expect(world.timers()).toEqual([
    { id: 1, clock: 'frames', due: 3, event: Damage, payload: 4, entity: hero },
    { id: 2, clock: 'time', due: 9.25, event: Buy, payload: 'rope', entity: undefined },
  ]);
  expect(nextRoll(world)).toMatchObject({ value: 598574 });
  expect(checksum(world)).toBe('ee811602226241eba22cf98205d6b6db');
  world.tick();
  expect([world.get(hero, Health), world.spawn()]).toEqual([{ hp: 25 }, 6]);
});

test('patches in format 1 apply', () => {
  const world = empty();
  load(world, applyPatches(fixture('save.json'), fixture('patches.jsonl').trim().split('\n')));
  expectTheEnd(world);
});

test('a recording in format 1 replays', () => {
  const world = empty();
  expect(replay(world, fixture('recording.json')).length).toBe(10);
  expectTheEnd(world);
});

test('each list in format 1 is written today as it was then', () => {
  const { start, steps } = JSON.parse(fixture('recording.json'));
  const patches = fixture('patches.jsonl').trim().split('\n');
  const parts = [start, ...steps, ...[fixture('save.json'), ...patches].map((text) => JSON.parse(text))];
  const lists = parts.map(({ state, changes, calls }) => state ?? changes ?? calls);
  expect(lists.map((list) => JSON.stringify(pack(unpack(list))))).toEqual(
    lists.map((list) => JSON.stringify(list)),
  );
});

test('devalue is pinned, since it does not promise a stable format', () => {
  const { dependencies } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(dependencies.devalue).toMatch(/^\d+\.\d+\.\d+$/);
});

describe.each<[string, (text: string) => string]>([
  ['as it was written', (text) => text],
  ['with its keys sorted', throughJsonb],
])('text in format 2, %s,', (_, store) => {
  const saved = store(fixture('save.json', 2));

  function expectTheEnd(world: World) {
    expect(world.related(hero, second.InDeck)).toEqual([3, 2]);
    expect(world.resource(second.Rings)).toEqual([0.5, 0.75, 1, 1.25, 1.5]);
    expect(world.timers()).toMatchObject([
      { due: 1.75, every: 0.25, first: 0.5, fired: 5 },
      { clock: 'frames', due: 8, every: 3, fired: 0 },
    ]);
    expect(checksum(world)).toBe('8876a5d25957bfca8ecfa4406d204565');
  }

  test('loads as a save, and is written again byte for byte', () => {
    const world = second.empty();
    load(world, saved);
    const { counts, odd, ...rest } = world.get(hero, second.Words) as Record<string, object>;
    expect([counts, odd].map(Object.getPrototypeOf)).toEqual([null, null]);
    expect([counts, odd, rest].map(Object.entries).join(' ')).toBe(
      'zebra,1,constructor,2 __proto__,3 nul\0,100% \ud800,a,\uFFFD',
    );
    expect(save(world)).toBe(fixture('save.json', 2));
    advance(world, 0.25);
    expect(world.resource(second.Rings)).toEqual([0.5, 0.75, 1, 1.25]);
  });

  test('applies as patches', () => {
    const world = second.empty();
    load(world, applyPatches(saved, fixture('patches.jsonl', 2).trim().split('\n').map(store)));
    expectTheEnd(world);
  });

  test('replays as a recording', () => {
    const world = second.empty();
    replay(world, store(fixture('recording.json', 2)));
    expectTheEnd(world);
  });
});
