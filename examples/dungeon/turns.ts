import { Changed, type Entity, Name, type Reader, mut, optional, system } from 'knockon';
import { Act, At, CarriedBy, DIRECTIONS, Drink, EndTurn, Go, Healed, Health, Hero, Hit, Item } from './model';
import { Monster, type Point, Poisoned, Position, Potion, Status, Step, Took, Venom, Wait } from './model';
import { Wall, Weapon, keyOf } from './model';

/** How near the hero must come before a monster gives chase. */
const SIGHT = 5;

const plus = (a: Point, b: Point): Point => ({ x: a.x + b.x, y: a.y + b.y });
const distance = (a: Point, b: Point): number => Math.abs(a.x - b.x) + Math.abs(a.y - b.y);

/** The wall or creature that stands at a point. */
function occupant(world: Reader, point: Point): Entity | undefined {
  return world.lookup(At, keyOf(point)).find((entity) => !world.has(entity, Item));
}

export const gameOver = system({
  name: 'gameOver',
  on: [Go, Drink, Wait],
  priority: 1,
  run(_, ctx) {
    if (ctx.resource(Status) !== 'playing') return ctx.reject('The game is over.');
  },
});

export const go = system({
  name: 'go',
  on: Go,
  fetch: { hero: [Hero, Position] },
  run({ direction }, ctx) {
    const [hero, position] = ctx.fetch.hero.single();
    ctx.sendTo(hero, Step, plus(position, DIRECTIONS[direction]));
  },
});

export const drink = system({
  name: 'drink',
  on: Drink,
  fetch: { hero: [Hero, mut(Health)] },
  run(_, ctx) {
    const [hero, health] = ctx.fetch.hero.single();
    for (const item of ctx.related(hero, CarriedBy)) {
      const potion = ctx.get(item, Potion);
      if (!potion) continue;
      const amount = Math.min(potion.heals, health.max - health.hp);
      health.hp += amount;
      ctx.sendTo(hero, Healed, { amount });
      ctx.remove(hero, Poisoned);
      return ctx.despawn(item);
    }
    return ctx.reject('You have no potion.');
  },
});

export const passTime = system({
  name: 'passTime',
  on: [Go, Drink, Wait],
  priority: -1,
  run: (_, ctx) => ctx.send(EndTurn),
});

export const bump = system({
  name: 'bump',
  on: Step,
  run(to, ctx) {
    const other = occupant(ctx, to);
    if (other && ctx.has(other, Wall)) return ctx.reject('A wall is in the way.');
  },
});

export const attack = system({
  name: 'attack',
  on: Step,
  target: [Weapon, optional(Venom)],
  run(to, ctx, { min, max }, venom) {
    const foe = occupant(ctx, to);
    if (!foe) return;
    ctx.cancel();
    ctx.sendTo(foe, Hit, { amount: ctx.random.int(min, max), ...(venom && { venom: venom.turns }) });
  },
});

export const walk = system({
  name: 'walk',
  on: Step,
  after: [bump, attack],
  run: (to, ctx) => ctx.set(ctx.entity, Position, to),
});

export const pickUp = system({
  name: 'pickUp',
  on: Changed(Position),
  target: [Hero],
  fetch: { items: [Item, Name] },
  run({ value }, ctx) {
    for (const item of ctx.lookup(At, keyOf(value))) {
      const [name] = ctx.fetch.items.get(item) ?? [];
      if (!name) continue;
      ctx.remove(item, Position);
      ctx.insert(item, CarriedBy(ctx.entity));
      ctx.sendTo(ctx.entity, Took, { item: name });
    }
  },
});

/** One event for each monster, so that each sees where the one before it went. */
export const rouse = system({
  name: 'rouse',
  on: EndTurn,
  fetch: { monsters: [Monster] },
  run: (_, ctx) => ctx.fetch.monsters.each((monster) => ctx.sendTo(monster, Act)),
});

export const chase = system({
  name: 'chase',
  on: Act,
  target: [Position],
  fetch: { hero: [Hero, Position] },
  run(_, ctx, from) {
    const [hero, goal] = ctx.fetch.hero.first() ?? [];
    if (!goal || distance(from, goal) > SIGHT) return;
    const to = Object.values(DIRECTIONS)
      .map((direction) => plus(from, direction))
      .find((to) => distance(to, goal) < distance(from, goal) && (occupant(ctx, to) ?? hero) === hero);
    if (to) ctx.sendTo(ctx.entity, Step, to);
  },
});
