// These files were written by the first release. Never make them again: a new format gets a new folder.
import { readFileSync } from 'node:fs';
import { type Entity, Name, type World, applyPatches, checksum, load, replay } from 'knockon';
import { expect, test } from 'vitest';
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

const fixture = (name: string) =>
  readFileSync(new URL(`../fixtures/format-1/${name}`, import.meta.url), 'utf8');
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
