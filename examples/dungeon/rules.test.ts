import fc from 'fast-check';
import { without } from 'knockon';
import { forceRolls, fuzz, ruleCoverage, when } from 'knockon/testing';
import { expect, test } from 'vitest';
import {
  Blocked,
  CarriedBy,
  DIRECTIONS,
  Damage,
  Died,
  Drink,
  EndTurn,
  Go,
  Healed,
  Health,
  Hit,
} from './model';
import { Item, Poisoned, Position, Shield, Status, Took, Wait, keyOf } from './model';
import { drawMap, drawStatus } from './view';
import { createDungeon } from './world';

const coverage = ruleCoverage();

function dungeon(...level) {
  const world = coverage.watch(createDungeon({ level, seed: 1 }));
  const turn = (event, payload?, rolls = []) => {
    forceRolls(world, rolls);
    return when(world, () => world.send(event, payload));
  };
  const east = (...rolls) => turn(Go, { direction: 'east' }, rolls);
  return { world, hero: world.named('hero'), turn, east };
}

test('the hero walks onto free ground', () => {
  const { hero, east } = dungeon('@.');
  east().thenHas(hero, Position, { x: 1, y: 0 }).thenEvent(EndTurn);
});

test('a step into a wall is rejected, and costs no turn', () => {
  const { world, east } = dungeon('s.@#');
  east().thenRejected('A wall is in the way.');
  expect(drawMap(world)).toEqual(['s.@#']);
});

test('armour cuts the damage of a hit', () => {
  const { world, hero, east } = dungeon('@o');
  east(5, 4)
    .thenEvent(Damage, { amount: 3 }, world.named('ogre'))
    .thenHas(hero, Health, { hp: 17, max: 20 })
    .thenHas(hero, Position, { x: 0, y: 0 });
});

test('a shield cancels one hit, and is then gone', () => {
  const { world, east } = dungeon('@g');
  const goblin = world.named('goblin');
  east(5, 2)
    .thenEvent(Blocked, undefined, goblin)
    .thenHas(goblin, Health, { hp: 6, max: 6 })
    .thenCheck(() => !world.has(goblin, Shield));
  east(5, 2).thenHas(goblin, Health, { hp: 1, max: 6 });
});

test('poison takes one point a turn, past armour, until it wears off', () => {
  const { world, hero, turn } = dungeon('@');
  when(world, () => world.sendTo(hero, Hit, { amount: 2, venom: 2 })).thenHas(hero, Poisoned, { turns: 2 });
  turn(Wait).thenHas(hero, Health, { hp: 18, max: 20 });
  turn(Wait).thenHas(hero, Health, { hp: 17, max: 20 });
  turn(Wait).thenNoEvent(Damage);
});

test('a bite poisons only if it gets through the armour', () => {
  const { world, hero, turn } = dungeon('@s');
  when(world, () => world.sendTo(hero, Hit, { amount: 1, venom: 3 })).thenCheck(
    () => !world.has(hero, Poisoned),
  );
  turn(Wait, undefined, [2]).thenHas(hero, Poisoned, { turns: 3 });
});

test('a monster that dies drops its loot, and the hero can take it', () => {
  const { world, hero, east } = dungeon('@g.#o');
  east(3, 2);
  east(3, 2);
  east(3).thenEvent(Died, { name: 'goblin' });
  expect(drawMap(world)).toEqual(['@$.#o']);
  east().thenEvent(Took, { item: '12 gold' }, hero);
  expect(drawStatus(world)).toBe('Health 18/20   Gold 12   Potions 0');
});

test('a potion heals up to full health, cures poison and is used up', () => {
  const { world, hero, east, turn } = dungeon('@!');
  east();
  world.sendTo(hero, Hit, { amount: 4, venom: 3 });
  turn(Drink).thenEvent(Healed, { amount: 3 }).thenNoEvent(Damage).thenHas(hero, Health, { hp: 20, max: 20 });
  turn(Drink).thenRejected('You have no potion.');
});

test('monsters chase a hero who is near, and do not walk into each other', () => {
  const { world, turn } = dungeon('s......@.go');
  turn(Wait);
  turn(Wait);
  expect(drawMap(world)).toEqual(['s......@go']);
});

test.each([
  ['won', 'ogre'],
  ['lost', 'hero'],
])('the game is %s when the %s dies, and then takes no more moves', (status, name) => {
  const { world, east } = dungeon('@.o');
  world.sendTo(world.named(name), Damage, { amount: 99 });
  expect(world.resource(Status)).toBe(status);
  east().thenRejected('The game is over.');
});

test('random games keep the dungeon sound', { tags: 'long' }, () => {
  const moves = Object.keys(DIRECTIONS).map((direction) => [Go, { direction }]);
  fuzz(fc, {
    setup: (seed) => createDungeon({ seed, level: ['#####', '#@!s#', '#g.o#', '#####'] }),
    command: fc.constantFrom([Wait], [Drink], ...moves),
    play: (world, [event, payload]) => world.send(event, payload),
    invariants: {
      'the living have health in range': (world) =>
        [...world.query(Health)].every(([, { hp, max }]) => hp > 0 && hp <= max),
      'no item is lost': (world) => world.query(Item, without(Position, CarriedBy)).size === 0,
      'no two stand in one place'(world) {
        const places = Array.from(world.query(Position, without(Item)), ([, position]) => keyOf(position));
        return new Set(places).size === places.length;
      },
    },
    games: 20,
    maxCommands: 25,
  });
});

test('the tests above have run every system', () => {
  expect(coverage.systemsNeverRun).toEqual([]);
});
