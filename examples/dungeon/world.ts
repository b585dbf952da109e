import { type Entries, Name, World, type WorldOptions } from 'knockon';
import { absorb, block, die, dropLoot, endGame, fester, hurt, wound } from './combat';
import { Armor, CarriedBy, Glyph, Gold, Health, Hero, Monster, Position, Potion, Shield } from './model';
import { Status, Venom, Wall, Weapon } from './model';
import { attack, bump, chase, drink, gameOver, go, passTime, pickUp, rouse, walk } from './turns';

export const rules = [
  ...[gameOver, go, drink, passTime],
  ...[bump, attack, walk, pickUp],
  ...[block, absorb, wound, hurt, die, dropLoot, endGame],
  ...[fester, rouse, chase],
];

export const LEVEL = [
  '#################',
  '#@..s...#.......#',
  '#.......#..#..o.#',
  '#..##......#....#',
  '#.!#....#..g...$#',
  '#################',
];

const health = (hp: number) => Health({ hp, max: hp });
const gold = (coins: number) => [Name(`${coins} gold`), Glyph('$'), Gold({ coins })];
const potion = [Name('a potion'), Glyph('!'), Potion({ heals: 8 })];

/** What each character of a level represents, and then what that carries. */
const LEGEND: Record<string, Entries[] | undefined> = {
  '@': [[Name('hero'), Hero, health(20), Weapon({ min: 3, max: 5 }), Armor({ rating: 1 })]],
  s: [[Name('spider'), Monster, health(6), Weapon({ min: 2, max: 3 }), Venom({ turns: 3 })], potion],
  g: [[Name('goblin'), Monster, health(6), Weapon({ min: 2, max: 4 }), Shield({ charges: 1 })], gold(12)],
  o: [[Name('ogre'), Monster, health(10), Weapon({ min: 3, max: 5 }), Armor({ rating: 2 })], gold(50)],
  '#': [Wall],
  '!': [potion],
  $: [gold(5)],
};

/** A new game. */
export function createDungeon({
  level = LEVEL,
  ...options
}: WorldOptions & { level?: string[] } = {}): World {
  // A save may name only what the world knows, and no system's query mentions these.
  const definitions = [Glyph, Gold, Potion, Wall, CarriedBy, Status];
  const world = new World({ systems: rules, definitions, ...options });
  level.forEach((row, y) => {
    [...row].forEach((glyph, x) => {
      const [thing, ...carried] = LEGEND[glyph] ?? [];
      if (!thing) return;
      const entity = world.spawn(thing, Glyph(glyph), Position({ x, y }));
      for (const item of carried) world.spawn(item, CarriedBy(entity));
    });
  });
  return world;
}
