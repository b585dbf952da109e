import { describe, expect, test } from 'vitest';
import { Changed, type Entity, Exit, Insert, World, mut, optional, packed, without } from 'knockon';
import { Ghost, Health, Position, Velocity, failure, modes, on, stateOf, valueOf } from '../support';

describe.each(modes)('with %o', (mode) => {
  const xs = (world: World) => [...world.query(Position)].map(([, { x }]) => x);
  function line(count: number) {
    const world = new World(mode);
    return { world, all: world.spawnMany(count, (at) => Position({ x: at })) };
  }

  test('each kind of field has its typed array, and holds numbers as that does', () => {
    const kinds = ['i8', 'u8', 'i16', 'u16', 'i32', 'u32', 'f32', 'f64'] as const;
    const arrays = [
      Int8Array,
      Uint8Array,
      Int16Array,
      Uint16Array,
      Int32Array,
      Uint32Array,
      Float32Array,
      Float64Array,
    ];
    const All = packed('All', Object.fromEntries(kinds.map((kind) => [kind, kind])));
    const world = new World(mode);
    const entity = world.spawn(All(Object.fromEntries(kinds.map((kind) => [kind, -200.1]))));
    expect(Object.values(world.get(entity, All)!)).toEqual(arrays.map((array) => array.of(-200.1)[0]));
    const seen: unknown[] = [];
    world
      .query(All)
      .chunks((_, columns) => seen.push(...Object.values(columns).map((column) => column.constructor)));
    expect(seen).toEqual(arrays);
  });

  test('a field that is left out is 0, even in a row that was used before', () => {
    const world = new World(mode);
    world.despawn(world.spawn(Position({ x: 5, y: 5 })));
    expect(world.get(world.spawn(Position({ x: 1 })), Position)).toEqual({ x: 1, y: 0 });
  });

  test('Insert can replace the value, and Exit has the last one', () => {
    const world = new World({
      ...mode,
      systems: [on(Insert(Position), ({ x }, ctx) => ctx.replace({ x, y: x * 2 }))],
    });
    const last: unknown[] = [];
    world.on(Exit(Position), (values) => last.push(values));
    world.despawn(world.spawn(Position({ x: 2 })));
    expect(last).toEqual([[{ x: 2, y: 4 }]]);
  });

  test('a write that rounds to the stored number is no change', () => {
    const Small = packed('Small', { n: 'u8' });
    const world = new World(mode);
    const entity = world.spawn(Small({ n: 1 }));
    let changes = 0;
    world.on(Changed(Small), () => changes++);
    world.run((ctx) => (ctx.mut(entity, Small).n = 1.5));
    world.insert(entity, Small({ n: 257 }));
    expect(changes).toBe(0);
  });

  test('odd names of fields and components are only text', () => {
    const keys = [
      '__proto__',
      'constructor',
      'a b',
      '"];throw 1;//',
      "'",
      '\\',
      '\n',
      '\u2028',
      '${x}`',
      '*/',
      '',
      '0',
      'row',
      'length',
      'class',
      '\ud800',
    ];
    const numbered = (offset: number) => Object.fromEntries(keys.map((key, at) => [key, at + offset]));
    const Odd = packed('"\n*/`${Odd}', Object.fromEntries(keys.map((key) => [key, 'i32' as const])));
    const world = new World(mode);
    const entity = world.spawn(Odd(numbered(0)));
    world.run((ctx) => ctx.query(mut(Odd)).each((_, odd) => keys.forEach((key) => odd[key]++)));
    world.run((ctx) => ctx.query(mut(Odd)).chunks((_, odd) => keys.forEach((key) => odd[key][0]++)));
    const seen = [world.get(entity, Odd)!, Odd(numbered(2)).value];
    world.run((ctx) => ctx.query(Odd).each((_, odd) => seen.push(odd)));
    expect(seen.map(Object.entries)).toEqual(Array(3).fill(Object.entries(numbered(2))));
  });

  test('chunks comes once for each table that has a row, in order, with columns in term order', () => {
    const world = new World(mode);
    const moving = (x: number) => [Position({ x }), Velocity({ x: x * 10 })];
    const [a, b, c] = [world.spawn(moving(1)), world.spawn(moving(2), Health()), world.spawn(moving(3))];
    world.spawn(moving(4), Ghost);
    world.despawn(world.spawn(moving(5), packed('Gone', { n: 'u8' })()));
    const chunks: unknown[] = [];
    world.run((ctx) =>
      ctx.query(Velocity, without(Ghost), mut(Position)).chunks((entities, velocity, position) => {
        chunks.push([...entities]);
        for (let at = 0; at < entities.length; at++) position.x[at] += velocity.x[at];
      }),
    );
    expect([chunks, xs(world)]).toEqual([
      [[b], [a, c]],
      [4, 22, 11, 33],
    ]);
  });

  test('chunks passes any number of columns', () => {
    const Mass = packed('Mass', { kg: 'u8' });
    const world = new World(mode);
    world.spawn(Position({ x: 1 }), Velocity({ x: 2 }), Mass({ kg: 3 }));
    world.run((ctx) =>
      ctx
        .query(Mass, Velocity, mut(Position))
        .chunks((_, { kg }, velocity, { x }) => (x[0] += kg[0] * velocity.x[0])),
    );
    expect(xs(world)).toEqual([7]);
  });

  test('chunks sees an earlier draft, the draft sees chunks, and both writes are kept', () => {
    const { world, all } = line(2);
    world.run((ctx) => {
      const draft = ctx.mut(all[1], Position);
      draft.x = 5;
      ctx.query(Position).chunks((_, { x }) => expect(x[1]).toBe(5));
      draft.x = 6;
      ctx.query(mut(Position)).chunks((_, { x }) => (x[1] += 1));
      expect(draft.x).toBe(7);
      draft.y = 1;
    });
    expect(world.get(all[1], Position)).toEqual({ x: 7, y: 1 });
  });

  test('inside chunks, readers see the cells, and a draft or set made there is kept', () => {
    const { world, all } = line(3);
    world.run((ctx) =>
      ctx.query(mut(Position)).chunks((_, { x }) => {
        x[0] = 10;
        expect(ctx.get(all[0], Position)!.x).toBe(10);
        ctx.query(mut(Position)).each((__, position) => (position.y = position.x));
        x[1] = 11;
        ctx.set(all[2], Position, { x: 20, y: 20 });
        x[2]++;
      }),
    );
    expect(all.map((entity) => world.get(entity, Position))).toEqual([
      { x: 10, y: 10 },
      { x: 11, y: 1 },
      { x: 21, y: 20 },
    ]);
  });

  test('chunks inside each keeps the writes of both', () => {
    const { world } = line(2);
    world.run((ctx) =>
      ctx.query(mut(Position)).each((_, position) => {
        position.x += 10;
        ctx.query(mut(Position)).chunks((__, { x }) => [x[0]++, x[1]++]);
        position.x += 100;
      }),
    );
    expect(xs(world)).toEqual([112, 113]);
  });

  test('Changed comes once for each row that nested chunks and sets left different, with its first value', () => {
    const { world, all } = line(4);
    const changes: unknown[] = [];
    world.on(Changed(Position), ({ previous, value }, entity) => changes.push([entity, previous.x, value.x]));
    world.run((ctx) => {
      const fetcher = ctx.query(mut(Position));
      fetcher.chunks((_, { x }) => {
        x[0] = 5;
        ctx.set(all[0], Position, { x: 6, y: 0 });
        fetcher.chunks((__, inner) => [inner.x[1]++, inner.x[2]++]);
      });
      fetcher.chunks((_, { x }) => [x[1]++, x[2]--]);
    });
    expect(changes).toEqual([
      [1, 0, 6],
      [2, 1, 3],
    ]);
  });

  test('chunks roll back across despawns, growth and more chunks', () => {
    const { world, all } = line(5);
    const before = stateOf(world);
    const push = () =>
      world.run((ctx) =>
        ctx.query(mut(Position)).chunks((entities, { x }) => entities.forEach((_, at) => (x[at] += 10))),
      );
    world.simulate(() => [
      push(),
      world.despawn(all[0]),
      push(),
      world.spawnMany(1000, Position()),
      push(),
      push(),
    ]);
    expect(stateOf(world)).toEqual(before);
  });

  test('a throw inside chunks rolls the cells back, and chunks still works', () => {
    const { world } = line(2);
    const write = (then: () => void) =>
      world.run((ctx) => ctx.query(mut(Position)).chunks((_, { x }) => [x[0]--, then()]));
    failure('system-threw', () => write(() => JSON.parse('{')));
    write(() => {});
    expect(xs(world)).toEqual([-1, 1]);
  });

  test("a world's own chunks may change the world, and visits those that still match once", () => {
    const world = new World(mode);
    const first = world.spawn(Position({ x: 1 }), Ghost);
    const [gone, moved, kept] = world.spawnMany(3, (at) => Position({ x: at + 2 }));
    const seen: [Entity, number][] = [];
    world.query(Position).chunks((entities, { x }) => {
      if (entities[0] === first)
        [world.despawn(gone), world.insert(moved, Health()), world.spawn(Position())];
      entities.forEach((entity, at) => seen.push([entity, x[at]]));
    });
    expect(seen).toEqual([
      [first, 1],
      [moved, 3],
      [kept, 4],
    ]);
  });

  test('chunks refuses a value that is not packed, or may be absent', () => {
    const world = new World(mode);
    expect(
      failure('wrong-kind', () => world.query(Position, Health).chunks((() => {}) as never)).message,
    ).toContain('Health');
    failure('wrong-kind', () => world.query(optional(Position)).chunks((() => {}) as never));
  });
});

test('a strict world checks the draft of a packed component', () => {
  const world = new World();
  const entity = world.spawn(Position());
  const write = (fields: object) =>
    world.run((ctx) => Object.assign(ctx.mut(entity, Position), { y: 1 }, fields));
  expect(failure('unknown-field', () => write({ z: 1 })).message).toContain('"z"');
  expect(failure('bad-value', () => write({ x: '1' })).message).toContain('Position.x');
  expect(world.get(entity, Position)).toEqual({ x: 0, y: 0 });
});

test('the outcome of an insert has the value as it was stored', () => {
  const Small = packed('Small', { n: 'u8' });
  const world = new World();
  const entity = world.spawn();
  expect(valueOf(world.insert(entity, Small({ n: 300 })))).toEqual(world.get(entity, Small));
});

test('compile: false generates no code', () => {
  const Fresh = packed('Fresh', { n: 'u8' });
  const original = globalThis.Function;
  function compilations(compile: boolean) {
    let count = 0;
    globalThis.Function = new Proxy(original, {
      construct: (target, args) => (count++, new target(...args)),
    });
    try {
      const world = new World({ compile });
      world.spawn(Fresh(), Health());
      world.run((ctx) => ctx.query(mut(Fresh), mut(Health)).each(() => {}));
    } finally {
      globalThis.Function = original;
    }
    return count;
  }
  expect(compilations(false)).toBe(0);
  expect(compilations(true)).toBeGreaterThan(0);
});
