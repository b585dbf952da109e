import { describe, expect, test } from 'vitest';
import {
  type Entity,
  type Fetcher,
  World,
  anyOf,
  having,
  mut,
  oneOf,
  optional,
  system,
  tag,
  without,
} from 'knockon';
import {
  Armor,
  Damage,
  Ghost,
  Gold,
  Health,
  Likes,
  Ping,
  Position,
  failure,
  modes,
  valueOf,
} from '../support';

const [A, B, C] = ['A', 'B', 'C'].map((name) => tag(name));

test.each([
  ['nothing', [], '- A AB ABC AC B BC C'],
  ['A, B', [A, B], 'AB ABC'],
  ['optional(A)', [optional(A)], '- A AB ABC AC B BC C'],
  ['having(A, B)', [having(A, B)], 'AB ABC'],
  ['without(A, B)', [without(A, B)], '- C'],
  ['anyOf(A, B)', [anyOf(A, B)], 'A AB ABC AC B BC'],
  ['oneOf(A, B, C)', [oneOf(A, B, C)], 'A B C'],
  ['without(having(A, B))', [without(having(A, B))], '- A AC B BC C'],
  ['oneOf(anyOf(A, B), without(C))', [oneOf(anyOf(A, B), without(C))], '- ABC AC BC'],
  ['A, without(A)', [A, without(A)], ''],
])('%s matches the right tables, as a query and as a target', (_, terms, expected) => {
  const hit: Entity[] = [];
  const world = new World({
    systems: [system({ name: 's', on: Damage, target: terms, run: (__, ctx) => void hit.push(ctx.entity) })],
  });
  for (let bits = 7; bits >= 0; bits--) world.spawn([A, B, C].filter((__, at) => bits & (1 << at)));
  const label = (entity: Entity) => Object.keys(world.inspect(entity)!).join('') || '-';
  for (const entity of world.query().entities()) world.sendTo(entity, Damage, { amount: 1 });
  expect(
    world
      .query(...terms)
      .entities()
      .map(label)
      .join(' '),
  ).toBe(expected);
  expect(hit.map(label).join(' ')).toBe(expected);
});

describe.each(modes)('with %o', (mode) => {
  test('every way of reading passes values in term order, and nothing for tags and filters', () => {
    const terms = [
      Position,
      A,
      optional(Armor),
      having(Health),
      Gold,
      optional(A),
      optional(B),
      optional(Health),
      Likes,
    ] as const;
    const seen: unknown[] = [];
    const target = system({
      name: 's',
      on: Damage,
      target: terms,
      run: (_, ctx, ...values) => void seen.push([ctx.entity, ...values]),
    });
    const world = new World({ ...mode, systems: [target] });
    const friend = world.spawn();
    const entity = world.spawn(Health(), Gold(0), Position({ x: 1 }), A, Likes(friend));
    const read = (fetcher: Fetcher<typeof terms>) => {
      fetcher.each((...row) => seen.push(row));
      seen.push(...fetcher, fetcher.first(), fetcher.single(), [entity, ...fetcher.get(entity)!]);
    };
    read(world.query(...terms));
    world.run((ctx) => read(ctx.query(...terms)));
    world.sendTo(entity, Damage, { amount: 1 });
    expect(seen).toEqual(
      Array(11).fill([entity, { x: 1, y: 0 }, undefined, 0, true, false, { hp: 10 }, friend]),
    );
  });

  test('optional(mut(C)) gives a draft where there is one', () => {
    const world = new World(mode);
    const all = [world.spawn(Health()), world.spawn(Position()), world.spawn()];
    world.run((ctx) =>
      ctx.query(optional(mut(Health)), optional(mut(Position))).each((_, health, position) => {
        if (health) health.hp++;
        if (position) position.x++;
      }),
    );
    expect(all.map((entity) => world.inspect(entity))).toEqual([
      { Health: { hp: 11 } },
      { Position: { x: 1, y: 0 } },
      {},
    ]);
  });
});

describe('a fetcher', () => {
  test('follows the world, tables made after it included', () => {
    const world = new World();
    const fetcher = world.query(Gold, without(Ghost));
    expect([fetcher.size, fetcher.first(), fetcher.entities()]).toEqual([0, undefined, []]);
    const [rich, ghost] = [world.spawn(Gold(1), A), world.spawn(Gold(2), Ghost)];
    expect([fetcher.size, fetcher.has(rich), fetcher.has(ghost), fetcher.get(ghost)]).toEqual([
      1,
      true,
      false,
      undefined,
    ]);
  });

  test('has a single that throws unless exactly one matches', () => {
    const world = new World();
    expect(failure('not-single', () => world.query(Gold).single()).message).toMatch(/0 .*Gold/);
    world.spawnMany(2, Gold(1));
    expect(failure('not-single', () => world.query(Gold).single()).message).toMatch(/2 .*Gold/);
  });

  test("gives a list of entities that is the caller's own", () => {
    const world = new World();
    world.spawnMany(2, A);
    world.query(A).entities().reverse();
    expect(world.query(A).entities()).toEqual([1, 2]);
  });

  test("comes by name from each system's own fetch", () => {
    const seen: number[] = [];
    const counter = (name: string, term: typeof A) =>
      system({
        name,
        on: Ping,
        fetch: { some: [term] },
        run: (_, ctx) => void seen.push(ctx.fetch.some.size),
      });
    const world = new World({ systems: [counter('a', A), counter('b', B)] });
    world.spawn(A);
    world.send(Ping);
    expect(seen).toEqual([1, 0]);
  });

  test('inside a system does not see the changes that are queued', () => {
    const world = new World();
    world.spawnMany(3, A);
    const sizes = world.run((ctx) =>
      [...ctx.query(A)].map(([entity]) => (ctx.despawn(entity), ctx.query(A).size)),
    );
    expect([valueOf(sizes), world.size]).toEqual([[3, 3, 3], 0]);
  });
});

describe.each<
  [string, (fetcher: Fetcher<[typeof Gold]>, visit: (entity: Entity, gold: number) => void) => void]
>([
  ['each', (fetcher, visit) => fetcher.each(visit)],
  [
    'iteration',
    (fetcher, visit) => {
      for (const row of fetcher) visit(...row);
    },
  ],
])('%s from outside a system', (_, loop) => {
  test('visits all ten while despawning each', () => {
    const world = new World();
    const all = world.spawnMany(10, Gold(1));
    const visited: Entity[] = [];
    loop(world.query(Gold), (entity) => [visited.push(entity), world.despawn(entity)]);
    expect([visited, world.size]).toEqual([all, 0]);
  });

  test('skips those that left or came, and visits one that moved once, with its present value', () => {
    const world = new World();
    const [first, dead, poor, moved] = world.spawnMany(4, Gold(1));
    const visited: unknown[] = [];
    loop(world.query(Gold), (entity, gold) => {
      visited.push([entity, gold]);
      world.insert(entity, Health());
      world.spawn(Gold(0));
      if (entity === first) [world.despawn(dead), world.remove(poor, Gold), world.insert(moved, A, Gold(5))];
    });
    expect(visited).toEqual([
      [first, 1],
      [moved, 5],
    ]);
  });
});

describe('the order', () => {
  test('of tables is by their sorted names, compared by code unit', () => {
    const names = [['é'], ['a'], ['Z'], ['AB'], ['B', 'A'], ['A!'], ['A'], ['10'], ['9']];
    const tags = new Map(names.flat().map((name) => [name, tag(name)]));
    const world = new World();
    for (const list of names) world.spawn(list.map((name) => tags.get(name)!));
    const order = world
      .query()
      .entities()
      .map((entity) =>
        world
          .componentsOf(entity)
          .map(({ name }) => name)
          .join('+'),
      );
    expect(order).toEqual(['10', '9', 'A', 'A+B', 'A!', 'AB', 'Z', 'a', 'é']);
  });

  test('of rows puts a new one last, and the last in the place of one that leaves', () => {
    const world = new World();
    const all = world.spawnMany(5, Gold(1));
    world.despawn(all[1]);
    expect(world.query(Gold).entities()).toEqual([1, 5, 3, 4]);
    world.insert(all[0], A);
    world.remove(all[0], A);
    world.insert(all[2], Gold(2));
    expect(world.query(Gold).entities()).toEqual([4, 5, 3, 1]);
  });

  test('does not depend on when a table was made or a query first ran', () => {
    const [early, late] = [new World(), new World()];
    early.simulate(() => [C, B].map((each) => [early.spawn(each, Gold(1)), early.query(Gold).size]));
    for (const world of [early, late]) {
      for (const each of [B, A, C]) world.spawn(each, Gold(1));
      expect(world.query(Gold).entities()).toEqual([2, 1, 3]);
    }
  });
});
