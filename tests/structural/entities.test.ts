import { expect, test } from 'vitest';
import { Despawn, type Entity, Insert, World, component } from 'knockon';
import {
  ChildOf,
  Damage,
  Ghost,
  Gold,
  Health,
  Ping,
  Position,
  Score,
  on,
  stateOf,
  valueOf,
} from '../support';

test('ids count up from 1, and never come back after a despawn, a clear or a compact', () => {
  const world = new World();
  expect(world.spawnMany(2)).toEqual([1, 2]);
  world.despawn(2 as Entity);
  expect(world.spawn()).toBe(3);
  world.clear();
  world.compact();
  expect(world.spawn()).toBe(4);
});

test('a stale id reads as absent and reaches nobody, 2,000 spawns later', () => {
  let hits = 0;
  const world = new World({ systems: [on(Damage, () => hits++)] });
  const stale = world.spawn(Gold(0));
  world.despawn(stale);
  world.spawnMany(2000, (at) => Gold(at));
  const before = stateOf(world);
  expect([world.get(stale, Gold), world.inspect(stale), world.query(Gold).get(stale)]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect([world.has(stale, Gold), world.isAlive(stale), world.query().has(stale)]).toEqual([
    false,
    false,
    false,
  ]);
  expect(world.componentsOf(stale)).toEqual([]);
  world.insert(stale, Gold(-1));
  world.despawn(stale);
  world.run((ctx) => [
    ctx.insert(stale, Ghost),
    ctx.remove(stale, Gold),
    ctx.sendTo(stale, Damage, { amount: 1 }),
    ctx.despawn(stale),
  ]);
  expect([stateOf(world), hits]).toEqual([before, 0]);
});

test.each([0, -1, 1.5, NaN, Infinity, 2 ** 32 + 1])('%d is nobody', (id) => {
  let hits = 0;
  const world = new World();
  world.spawn(Health());
  expect([
    world.isAlive(id as Entity),
    world.get(id as Entity, Health),
    world.despawn(id as Entity).ok,
  ]).toEqual([false, undefined, false]);
  expect([
    world.runSystem(
      on(Damage, () => hits++),
      { amount: 1 },
      id as Entity,
    ).ok,
    hits,
  ]).toEqual([false, 0]);
});

test('ctx.spawn gives the id at once, and the entity comes to life in its turn', () => {
  const world = new World();
  const [entity, alive] = valueOf(
    world.run((ctx) => {
      const id = ctx.spawn(Gold(1));
      return [id, ctx.isAlive(id)] as const;
    }),
  );
  expect([alive, world.get(entity, Gold)]).toEqual([false, 1]);
});

test('spawns from a system, and from an Insert system between them, are three different entities', () => {
  const world = new World({ systems: [on(Insert(Ghost), (_, ctx) => ctx.spawn(Gold(3)))] });
  world.run((ctx) => {
    ctx.insert(ctx.spawn(Gold(1)), Ghost);
    ctx.spawn(Gold(2));
  });
  expect([1, 2, 3].map((id) => world.inspect(id as Entity))).toEqual([
    { Ghost: true, Gold: 1 },
    { Gold: 2 },
    { Gold: 3 },
  ]);
});

test('one system can despawn an entity and then spawn one', () => {
  const world = new World();
  const old = world.spawn(Gold(1));
  world.run((ctx) => [ctx.despawn(old), ctx.spawn(Gold(2))]);
  expect([...world.query(Gold)]).toEqual([[2, 2]]);
});

test('moving between tables keeps the values of the entity, and of the one that fills its place', () => {
  const world = new World();
  const all = world.spawnMany(3, (at) => [Gold(at), Position({ x: at })]);
  world.insert(all[0], Ghost);
  world.remove(all[1], Gold);
  expect(all.map((entity) => world.inspect(entity))).toEqual([
    { Ghost: true, Gold: 0, Position: { x: 0, y: 0 } },
    { Position: { x: 1, y: 0 } },
    { Gold: 2, Position: { x: 2, y: 0 } },
  ]);
});

test('an entity lives on with no components', () => {
  const world = new World();
  const entity = world.spawn(Gold(1));
  world.remove(entity, Gold);
  expect([world.isAlive(entity), world.inspect(entity)]).toEqual([true, {}]);
});

test('has tells a value of undefined from none', () => {
  const Maybe = component<undefined>('Maybe');
  const world = new World();
  const entity = world.spawn(Maybe(undefined));
  expect([world.has(entity, Maybe), world.has(entity, Gold), world.query(Maybe).get(entity)]).toEqual([
    true,
    false,
    [undefined],
  ]);
});

test('componentsOf goes by name', () => {
  const world = new World();
  expect(world.componentsOf(world.spawn(Position(), Ghost, Health()))).toEqual([Ghost, Health, Position]);
});

test('clear despawns each entity in the ordinary way, and keeps resources, timers and systems', () => {
  const asked: Entity[] = [];
  const spare = on(Despawn, (_, ctx) => asked.push(ctx.entity) && ctx.has(ctx.entity, Ghost) && ctx.cancel());
  const world = new World({ systems: [spare] });
  world.spawn(ChildOf(world.spawn()));
  const ghost = world.spawn(Ghost);
  world.setResource(Score, { points: 1 });
  world.schedule({ frames: 1 }, Ping);
  world.clear();
  expect([asked, world.query().entities(), world.resource(Score)]).toEqual([
    [1, 2, 3],
    [ghost],
    { points: 1 },
  ]);
  expect(world.stats()).toMatchObject({ entities: 1, tables: 1, systems: 1, timers: 1 });
});

test('stats does not depend on a simulation', () => {
  const world = new World();
  world.spawn(Health());
  const before = world.stats();
  world.simulate(() => [world.spawn(Ghost, Gold(1)), world.schedule({ frames: 1 }, Ping)]);
  expect(world.stats()).toEqual(before);
});
