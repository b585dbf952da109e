// A small game that uses every kind of state. The stored fixtures were made with these rules: keep them as they are.
import {
  Changed,
  type Entity,
  Name,
  Tick,
  World,
  type WorldOptions,
  component,
  entityEvent,
  eventComponent,
  globalEvent,
  mut,
  packed,
  relation,
  resource,
  system,
  tag,
} from 'knockon';

export const Health = component('Health', { default: { hp: 10 } });
export const Position = packed('Position', { x: 'f32', y: 'i16' });
export const Notes = component<unknown>('Notes');
export const Hero = tag('Hero');
export const Carried = relation('Carried', { onTargetDespawn: 'despawn' });
export const Likes = relation('Likes');
export const Hit = eventComponent<number>('Hit');
export const Gold = resource('Gold', { default: { coins: 5 } });
export const Weather = resource('Weather', { default: 'sun' });
export const Damage = entityEvent<number>('Damage');
export const Buy = globalEvent<string>('Buy');
export const Curse = globalEvent('Curse');

export const hurt = system({
  name: 'hurt',
  on: Damage,
  target: [mut(Health)],
  run(sides, ctx, health) {
    health.hp -= ctx.random.int(1, sides);
  },
});
export const die = system({
  name: 'die',
  on: Changed(Health),
  run({ value }, ctx) {
    if (value.hp <= 0) ctx.despawn(ctx.entity);
  },
});
export const shop = system({
  name: 'shop',
  on: Buy,
  fetch: { heroes: [Hero] },
  run(item, ctx) {
    ctx.spawn(Name(item), Carried(ctx.fetch.heroes.single()[0]));
    if ((ctx.mutResource(Gold).coins -= 2) < 0) return ctx.reject('too poor');
  },
});
export const drift = system({
  name: 'drift',
  on: Tick,
  fetch: { all: [mut(Position)] },
  run({ dt }, ctx) {
    ctx.fetch.all.each((_, position) => void (position.x += dt));
  },
});
export const bleed = system({
  name: 'bleed',
  on: Tick,
  fetch: { hit: [Hit, mut(Health)] },
  run(_, ctx) {
    ctx.fetch.hit.each((_, hits, health) => hits.forEach((hit) => (health.hp -= hit)));
  },
});
export const tax = system({
  name: 'tax',
  on: Tick,
  run(_, ctx) {
    ctx.mutResource(Gold).coins--;
  },
});
export const curse = system({
  name: 'curse',
  on: Curse,
  run(_, ctx) {
    ctx.addSystem(tax);
    ctx.removeSystem(drift);
  },
});

export const systems = [hurt, die, shop, drift, bleed, curse];
export const definitions = [Notes, Carried, Likes, Gold, Weather, tax];

export const empty = (options: WorldOptions = {}) =>
  new World({ systems, definitions, seed: 'other', ...options });

export const oddities = () => ({
  map: new Map<unknown, unknown>([
    ['a', 1],
    [{ key: 1 }, new Set([2])],
  ]),
  missing: undefined,
  nothing: null,
  numbers: [NaN, -0, Infinity, -Infinity, 0.1, 2n ** 70n],
  date: new Date(86_400_000),
  bytes: new Uint8Array([0, 255]),
  text: 'é😀\n"\u2028\ud800</script>',
  definitions: [Damage, Health, hurt],
  ['__proto__']: { polluted: true },
});

export const [hero, rat, sword, shield] = [1, 2, 4, 5] as Entity[];

/** A world in the middle of a game. */
export function midGame() {
  const world = empty({ seed: 7 });
  world.spawn(Name('hero'), Hero, Health({ hp: 30 }), Position({ x: 1.5, y: -2 }), Notes(oddities()));
  world.spawn(Name('rat'), Health(), Position(), Likes(hero));
  world.despawn(world.spawn());
  world.send(Buy, 'sword');
  world.send(Buy, 'shield');
  world.insert(sword, Carried(hero));
  world.insert(hero, Likes(rat));
  world.sendTo(rat, Damage, 6);
  world.removeResource(Weather);
  world.tick(0.25);
  world.send(Curse);
  world.schedule({ frames: 2 }, Damage, 4, hero);
  world.schedule({ time: 9 }, Buy, 'rope');
  world.pushEvent(hero, Hit(2));
  world.pushEvent(hero, Hit(3));
  return world;
}

/** Some more of it: one transaction each. */
export const moves: ((world: World) => unknown)[] = [
  (world) => world.tick(0.5),
  (world) => world.setResource(Gold, { coins: 9 }),
  (world) => world.send(Buy, 'lamp'),
  (world) => world.run((ctx) => void (ctx.mut(hero, Position).y = 7)),
  (world) => world.transaction(() => world.insert(world.spawn(Name('bat')), Likes(hero), Position({ y: 1 }))),
  (world) => world.remove(hero, Likes),
  (world) => world.pushEvent(rat, Hit(99)),
  (world) => world.tick(1),
  (world) => world.despawn(shield),
  (world) => world.schedule({ frames: 1 }, Curse),
];
