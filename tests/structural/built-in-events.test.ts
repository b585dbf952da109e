import { describe, expect, test } from 'vitest';
import {
  Changed,
  Despawn,
  Enter,
  type Entity,
  Exit,
  Insert,
  Remove,
  Spawn,
  World,
  anyOf,
  mut,
  optional,
  system,
  without,
} from 'knockon';
import { Armor, Bag, Ghost, Gold, Health, Likes, Position, failure, modes, on } from '../support';

describe('Insert', () => {
  test('comes before a component is added, and before it is replaced', () => {
    const seen: unknown[] = [];
    const world = new World({
      systems: [
        on(Insert(Gold), (gold, ctx) =>
          seen.push([gold, ctx.get(ctx.entity, Gold), ctx.isAlive(ctx.entity)]),
        ),
      ],
    });
    world.insert(world.spawn(Gold(1)), Gold(2));
    expect(seen).toEqual([
      [1, undefined, false],
      [2, 1, true],
    ]);
  });

  test('can replace the value, which the outcome then has', () => {
    const world = new World({ systems: [on(Insert(Gold), (gold, ctx) => ctx.replace(Math.min(gold, 5)))] });
    const entity = world.spawn();
    expect(world.insert(entity, Gold(9))).toEqual({ ok: true, value: 5, handled: true, cancelled: false });
    expect(world.get(entity, Gold)).toBe(5);
  });

  test('can be cancelled, which keeps the old value and applies the other entries', () => {
    const world = new World({ systems: [on(Insert(Gold), (gold, ctx) => gold < 0 && ctx.cancel())] });
    const entity = world.spawn(Gold(1));
    expect(world.insert(entity, Gold(-1), Ghost)).toMatchObject({ ok: true, cancelled: true });
    expect(world.inspect(entity)).toEqual({ Ghost: true, Gold: 1 });
  });

  test('shows nobody a half-built entity', () => {
    const counts: number[] = [];
    const systems = [Insert(Gold), Insert(Health), Spawn, Enter(Gold)].map((event) =>
      on(event, (_, ctx) => counts.push(ctx.componentsOf(ctx.entity).length)),
    );
    new World({ systems }).spawn(Gold(1), Health(), Ghost);
    expect(counts).toEqual([0, 0, 3, 3]);
  });

  test('comes once for a component that is listed twice', () => {
    const seen: number[] = [];
    new World({ systems: [on(Insert(Gold), (gold) => seen.push(gold))] }).spawn(Gold(1), [Gold(2)]);
    expect(seen).toEqual([2]);
  });

  test('matches its target against the entity as it is before the change', () => {
    const seen: unknown[] = [];
    const world = new World({
      systems: [
        system({
          name: 's',
          on: Insert(Gold),
          target: [Gold],
          run: (gold, _, old) => void seen.push([old, gold]),
        }),
      ],
    });
    world.insert(world.spawn(Gold(1)), Gold(2));
    expect(seen).toEqual([[1, 2]]);
  });
});

describe('Remove', () => {
  test('comes while the component is there, and cancelling it lets the others go', () => {
    const world = new World({
      systems: [on(Remove(Gold), (_, ctx) => ctx.get(ctx.entity, Gold) === 1 && ctx.cancel())],
    });
    const entity = world.spawn(Gold(1), Health());
    expect(world.remove(entity, Health, Gold)).toMatchObject({ ok: true, cancelled: true });
    expect(world.inspect(entity)).toEqual({ Gold: 1 });
  });

  test('fires nothing for a component that is absent, and once for one listed twice', () => {
    const log: string[] = [];
    const systems = [Remove(Gold), Exit(Gold), Remove(Health), Exit(Health)].map((event) =>
      on(event, () => log.push(event.name)),
    );
    const world = new World({ systems });
    world.remove(world.spawn(Gold(1)), Gold, Health, Gold);
    expect(log).toEqual([Remove(Gold).name, Exit(Gold).name]);
  });

  test('of one that is absent changes nothing', () => {
    const world = new World();
    const entity = world.spawn(Gold(1));
    expect([world.remove(entity, Health).ok, world.inspect(entity)]).toEqual([true, { Gold: 1 }]);
  });

  test('that is rejected asks about no more, and takes nothing away', () => {
    let asked = 0;
    const systems = [on(Remove(Gold), (_, ctx) => ctx.reject('no')), on(Remove(Health), () => asked++)];
    const world = new World({ systems });
    const entity = world.spawn(Gold(1), Health());
    expect([world.remove(entity, Gold, Health).ok, asked]).toEqual([false, 0]);
    expect(world.componentsOf(entity)).toEqual([Gold, Health]);
  });

  test('of several applies them together', () => {
    const counts: number[] = [];
    const systems = [Remove(Gold), Remove(Health), Exit(Gold)].map((event) =>
      on(event, (_, ctx) => counts.push(ctx.componentsOf(ctx.entity).length)),
    );
    const world = new World({ systems });
    world.remove(world.spawn(Gold(1), Health()), Gold, Health);
    expect(counts).toEqual([2, 2, 0]);
  });
});

describe('Despawn', () => {
  test('comes first, then one Exit for each component, with the values readable in all three', () => {
    const log: unknown[] = [];
    const systems = [
      on(Exit(Gold), (values, ctx) => log.push([...values, ctx.isAlive(ctx.entity)])),
      on(Exit(Position), (values) => log.push(values)),
      system({
        name: 's',
        on: Despawn,
        target: [Gold, Position],
        run: (_, __, ...values) => void log.push(values),
      }),
    ];
    const world = new World({ systems });
    const [entity] = world.spawnMany(2, (at) => [Gold(at), Position({ x: at })]);
    world.despawn(entity);
    expect(log).toEqual([[0, { x: 0, y: 0 }], [0, false], [{ x: 0, y: 0 }]]);
  });

  test('can be cancelled, and what its systems wrote is kept', () => {
    const revive = system({
      name: 's',
      on: Despawn,
      target: [mut(Health)],
      run: (_, ctx, health) => void [health.hp++, ctx.cancel()],
    });
    const world = new World({ systems: [revive] });
    const entity = world.spawn(Health());
    expect([world.despawn(entity), world.get(entity, Health)]).toMatchObject([
      { ok: true, cancelled: true },
      { hp: 11 },
    ]);
  });

  test('has no payload to replace', () => {
    const world = new World({ systems: [on(Despawn, (_, ctx) => ctx.replace())] });
    failure('immutable', () => world.despawn(world.spawn()));
  });

  test('lets an Exit system spawn loot', () => {
    const world = new World({ systems: [on(Exit(Health), (_, ctx) => ctx.spawn(Gold(5)))] });
    world.despawn(world.spawn(Health()));
    expect(
      world
        .query()
        .entities()
        .map((entity) => world.inspect(entity)),
    ).toEqual([{ Gold: 5 }]);
  });
});

describe('Enter and Exit', () => {
  function watching(...terms: any[]) {
    const log: unknown[] = [];
    const systems = [
      on(Enter(...terms), (values) => log.push(['enter', ...values])),
      on(Exit(...terms), (values) => log.push(['exit', ...values])),
    ];
    return { log, world: new World({ systems }) };
  }

  test('come in pairs, for any reason', () => {
    const { log, world } = watching(Gold, without(Ghost));
    const entity = world.spawn(Gold(1));
    world.insert(entity, Ghost, Gold(2));
    world.remove(entity, Ghost);
    world.remove(entity, Gold);
    world.insert(entity, Gold(3));
    world.despawn(entity);
    expect(log).toEqual(
      [1, 2, 3].flatMap((gold) => [
        ['enter', gold],
        ['exit', gold],
      ]),
    );
  });

  test('do not come while the entity goes on matching', () => {
    const { log, world } = watching(anyOf(Gold, Health), optional(Ghost));
    const entity = world.spawn(Gold(1));
    world.insert(entity, Gold(2), Health(), Ghost);
    world.remove(entity, Gold);
    expect(log).toEqual([['enter', false]]);
  });

  test('come at spawn and despawn for a query that an empty entity matches', () => {
    const { log, world } = watching(without(Ghost));
    world.despawn(world.spawn(Ghost));
    world.despawn(world.spawn());
    expect(log).toEqual([['enter'], ['exit']]);
  });

  test('both come when one system removes a component and inserts it again', () => {
    const { log, world } = watching(Gold);
    const entity = world.spawn(Gold(1));
    world.run((ctx) => [ctx.remove(entity, Gold), ctx.insert(entity, Gold(2))]);
    expect([log.slice(1), world.get(entity, Gold)]).toEqual([
      [
        ['exit', 1],
        ['enter', 2],
      ],
      2,
    ]);
  });

  test('both come for an entity that its Spawn system despawns', () => {
    const { log, world } = watching(Gold);
    world.addSystem(on(Spawn, (_, ctx) => ctx.despawn(ctx.entity)));
    world.spawn(Gold(1));
    expect(log).toEqual([
      ['enter', 1],
      ['exit', 1],
    ]);
  });

  test('have what the systems before them wrote', () => {
    const { log, world } = watching(Gold);
    for (const event of [Spawn, Despawn])
      world.addSystem(on(event, (_, ctx) => ctx.set(ctx.entity, Gold, ctx.get(ctx.entity, Gold)! + 1)));
    world.despawn(world.spawn(Gold(1)));
    expect(log).toEqual([
      ['enter', 2],
      ['exit', 3],
    ]);
  });

  test('Exit takes no target', () => {
    failure('wrong-kind', () => system({ name: 's', on: Exit(Gold), target: [Health] as never, run() {} }));
  });
});

describe.each(modes)('Changed, with %o', (mode) => {
  function watching(...components: any[]) {
    const log: unknown[] = [];
    const systems = components.map((each) =>
      on(Changed(each), ({ previous, value }, ctx) => log.push([ctx.entity, previous, value])),
    );
    return { log, world: new World({ ...mode, systems }) };
  }

  test('comes for every kind of write', () => {
    const { log, world } = watching(Position);
    const entity = world.spawn(Position());
    world.insert(entity, Position({ x: 1 }));
    world.run((ctx) => ctx.set(entity, Position, { x: 2, y: 0 }));
    world.run((ctx) => ctx.mut(entity, Position).x++);
    world.run((ctx) => ctx.query(mut(Position)).each((_, position) => position.x++));
    world.run((ctx) => ctx.query(mut(Position)).chunks((_, { x }) => x[0]++));
    expect(log).toEqual([0, 1, 2, 3, 4].map((x) => [entity, { x, y: 0 }, { x: x + 1, y: 0 }]));
  });

  test('comes for a link that is given another target', () => {
    const { log, world } = watching(Likes);
    const [a, b] = world.spawnMany(2);
    const fan = world.spawn(Likes(a));
    world.insert(fan, Likes(a));
    world.insert(fan, Likes(b));
    expect(log).toEqual([[fan, a, b]]);
  });

  test('does not come for adding, removing, an equal value, or a write that the step took back', () => {
    const { log, world } = watching(Bag, Gold);
    const entity = world.spawn(Bag({ items: ['key'] }));
    world.insert(entity, Bag({ items: ['key'] }), Gold(1));
    world.run((ctx) => [ctx.mut(entity, Bag), ctx.set(entity, Gold, 2), ctx.set(entity, Gold, 1)]);
    world.remove(entity, Bag);
    expect(log).toEqual([]);
  });

  test('does not come for a component that the same step took away', () => {
    const { log, world } = watching(Gold);
    world.addSystem(on(Remove(Gold), (_, ctx) => ctx.set(ctx.entity, Gold, 0)));
    world.remove(world.spawn(Gold(1)), Gold);
    expect(log).toEqual([]);
  });

  test('compares with Object.is', () => {
    const { log, world } = watching(Gold);
    const entity = world.spawn(Gold(NaN));
    for (const gold of [NaN, 0, -0]) world.insert(entity, Gold(gold));
    expect(log).toEqual([
      [entity, NaN, 0],
      [entity, 0, -0],
    ]);
  });

  test('comes once for each value, in the order first written', () => {
    const { log, world } = watching(Gold, Health);
    const [a, b] = world.spawnMany(2, [Gold(0), Health()]);
    world.run((ctx) => [
      ctx.set(b, Gold, 1),
      ctx.mut(a, Health).hp++,
      ctx.set(a, Gold, 2),
      ctx.set(b, Gold, 3),
    ]);
    expect(log).toEqual([
      [b, 0, 3],
      [a, { hp: 10 }, { hp: 11 }],
      [a, 0, 2],
    ]);
  });

  test('comes in rounds until nothing more changes', () => {
    const { log, world } = watching(Gold);
    world.addSystem(on(Changed(Gold), ({ value }, ctx) => ctx.set(ctx.entity, Gold, Math.min(value, 5))));
    const [a, b] = world.spawnMany(2, Gold(0));
    world.run((ctx) => [ctx.set(a, Gold, 9), ctx.set(b, Gold, 8)]);
    expect(log).toEqual([
      [a, 0, 9],
      [b, 0, 8],
      [a, 9, 5],
      [b, 8, 5],
    ]);
  });

  test("each one's previous is the last one's value, when a round writes to what it has yet to announce", () => {
    const { log, world } = watching(Gold);
    const [a, b] = world.spawnMany(2, Gold(0));
    world.addSystem(on(Changed(Gold), (_, ctx) => ctx.entity === a && ctx.set(b, Gold, 7)));
    world.run((ctx) => [ctx.set(a, Gold, 1), ctx.set(b, Gold, 2)]);
    expect(log).toEqual([
      [a, 0, 1],
      [b, 0, 2],
      [b, 2, 7],
    ]);
  });

  test('takes a target', () => {
    const seen: Entity[] = [];
    const world = new World({
      ...mode,
      systems: [
        system({
          name: 's',
          on: Changed(Gold),
          target: [Armor],
          run: (_, ctx) => void seen.push(ctx.entity),
        }),
      ],
    });
    const all = [world.spawn(Gold(0)), world.spawn(Gold(0), Armor({ rating: 1 }))];
    for (const entity of all) world.insert(entity, Gold(1));
    expect(seen).toEqual([all[1]]);
  });
});

describe.each([Spawn, Enter(Gold), Changed(Gold), Exit(Gold)])('$name', (event) => {
  const life = (world: World) =>
    world.run((ctx) => {
      const entity = ctx.spawn(Gold(1));
      ctx.insert(entity, Gold(2));
      ctx.despawn(entity);
    });

  test.each(['replace', 'cancel'])('has no %s', (verb) => {
    failure('immutable', () => life(new World({ systems: [on(event, (_, ctx: any) => ctx[verb]())] })));
  });

  test('can reject the transaction, and be named in an error', () => {
    const world = new World({ systems: [on(event, (_, ctx) => ctx.reject('no'))] });
    expect([life(world).ok, world.size]).toEqual([false, 0]);
    const broken = new World({ systems: [on(event, () => JSON.parse('{'))] });
    expect(failure('system-threw', () => life(broken)).chain!.at(-1)).toBe(event.name);
  });
});
