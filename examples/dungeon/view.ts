import { type Entity, Insert, Name, type Reader, type World, optional, without } from 'knockon';
import { Blocked, CarriedBy, Damage, Died, Glyph, Gold, Healed, Health, Hero, Item, Poisoned } from './model';
import { Position, Potion, Status, Took } from './model';

/** The map, as one string for each row. */
export function drawMap(world: Reader): string[] {
  const rows: string[][] = [];
  // Items go first, so that whoever stands on one hides it.
  for (const layer of [world.query(Position, Glyph, Item), world.query(Position, Glyph, without(Item))]) {
    for (const [, { x, y }, glyph] of layer) (rows[y] ??= [])[x] = glyph;
  }
  return Array.from(rows, (row = []) => Array.from(row, (glyph = '.') => glyph).join(''));
}

/** One line on how the hero is doing. */
export function drawStatus(world: Reader): string {
  const found = world.query(Hero, Health, optional(Poisoned)).first();
  if (!found) return 'You died.';
  const [hero, { hp, max }, poison] = found;
  const pack = world.related(hero, CarriedBy);
  const coins = pack.reduce((sum, item) => sum + (world.get(item, Gold)?.coins ?? 0), 0);
  const potions = pack.filter((item) => world.has(item, Potion)).length;
  const parts = [`Health ${hp}/${max}`, `Gold ${coins}`, `Potions ${potions}`];
  if (poison) parts.push(`Poisoned ${poison.turns}`);
  if (world.resource(Status) === 'won') parts.push('You won!');
  return parts.join('   ');
}

/** Puts each turn into words. Listeners receive only what was committed, so a rejected move says nothing. */
export function narrate(world: World, say: (line: string) => void): void {
  const about = (entity: Entity, news: string): void => {
    // The turn is over by now. Of those who did not survive it, `Died` says all that matters.
    if (world.isAlive(entity)) say(`The ${world.get(entity, Name)} ${news}.`);
  };
  world.on(Damage, ({ amount }, entity) => about(entity, amount ? `takes ${amount} damage` : 'is unhurt'));
  world.on(Insert(Poisoned), (_, entity) => about(entity, 'is poisoned'));
  world.on(Blocked, (_, entity) => about(entity, 'blocks with a shield'));
  world.on(Healed, ({ amount }, entity) => about(entity, `drinks a potion and heals ${amount}`));
  world.on(Took, ({ item }, entity) => about(entity, `picks up ${item}`));
  world.on(Died, ({ name }) => say(`The ${name} dies.`));
}
