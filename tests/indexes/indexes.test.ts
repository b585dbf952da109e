import { describe, expect, test } from 'vitest';
import {
  Changed,
  type Context,
  Enter,
  type Entity,
  Name,
  World,
  component,
  index,
  mut,
  packed,
} from 'knockon';
import { Damage, Ghost, Gold, Ping, failure, on } from '../support';

describe.each([component('Square', { default: { x: 0, y: 0 } }), packed('Square', { x: 'u8', y: 'u8' })])(
  'an index of a $kind',
  (Square: any) => {
    const At = index('At', Square, (square: any) => square.y * 8 + square.x);

    test('lists entities by ascending id, whatever their tables and order of arrival', () => {
      const world = new World();
      const [a, b, c] = world.spawnMany(3);
      for (const entity of [c, a, b]) {
        world.insert(entity, Square({ x: 4, y: 1 }));
        world.find(At, 12);
      }
      world.insert(c, Ghost);
      expect([world.lookup(At, 12), world.find(At, 12), world.lookup(At, 0), world.find(At, 0)]).toEqual([
        [a, b, c],
        a,
        [],
        undefined,
      ]);
      world.despawn(a);
      expect([world.find(At, 12), world.lookup(At, 12)]).toEqual([b, [b, c]]);
    });

    const writes: [string, (ctx: any, entity: Entity) => unknown, boolean][] = [
      ['insert', (ctx, entity) => ctx.insert(entity, Square({ x: 1 })), true],
      ['set', (ctx, entity) => ctx.set(entity, Square, { x: 1, y: 0 }), true],
      ['mut', (ctx, entity) => ctx.mut(entity, Square).x++, true],
      [
        'each',
        (ctx) => ctx.query(mut(Square)).each((id: Entity, square: any) => id === 1 && square.x++),
        true,
      ],
      ['remove', (ctx, entity) => ctx.remove(entity, Square), false],
      ['despawn', (ctx, entity) => ctx.despawn(entity), false],
    ];
    if (Square.kind === 'packed')
      writes.push([
        'chunks',
        (ctx) => ctx.query(mut(Square)).chunks((_: unknown, { x }: any) => x[0]++),
        true,
      ]);

    test.each(writes)('follows %s by the next step, and its rollback', (_, write, moves) => {
      const look = (reader: Context | World) => [reader.lookup(At, 0), reader.lookup(At, 1)];
      const seen: unknown[] = [];
      const world = new World({ systems: [on(Ping, (__, ctx) => [seen.push(look(ctx)), ctx.reject('no')])] });
      const all = world.spawnMany(20, Square());
      const after = [all.slice(1), moves ? [all[0]] : []];
      look(world);
      world.run((ctx) => [write(ctx, all[0]), ctx.send(Ping)]);
      expect([seen, look(world)]).toEqual([[after], [all, []]]);
      world.run((ctx) => write(ctx, all[0]));
      expect(look(world)).toEqual(after);
    });

    test('is up to date in Enter and in each round of Changed', () => {
      const found: unknown[] = [];
      const slide = (ctx: any, x: number) => [
        found.push(ctx.find(At, x)),
        x < 2 && ctx.mut(ctx.entity, Square).x++,
      ];
      const systems = [
        on(Enter(Square), (_, ctx) => slide(ctx, 0)),
        on(Changed(Square), ({ value }: any, ctx) => slide(ctx, value.x)),
      ];
      const entity = new World({ systems }).spawn(Square());
      expect(found).toEqual([entity, entity, entity]);
    });

    test('sees a set at once', () => {
      const world = new World();
      const entity = world.spawn(Square());
      world.run((ctx: any) => {
        ctx.find(At, 0);
        ctx.set(entity, Square, { x: 1, y: 0 });
        expect([ctx.find(At, 0), ctx.find(At, 1)]).toEqual([undefined, entity]);
      });
    });

    test('that is first used inside a simulation is right afterwards', () => {
      const world = new World();
      const entity = world.spawn(Square());
      world.simulate(() => [
        world.insert(entity, Square({ x: 1 })),
        world.spawn(Square()),
        world.lookup(At, 0),
      ]);
      expect([world.lookup(At, 0), world.lookup(At, 1)]).toEqual([[entity], []]);
    });

    test('is right after thousands of writes that nobody looked at', () => {
      const world = new World();
      const [a, b] = world.spawnMany(2, Square());
      world.lookup(At, 0);
      for (let at = 0; at < 3000; at++) world.insert(at % 2 ? b : a, Square({ x: at % 8 }));
      expect([0, 6, 7].map((key) => world.lookup(At, key))).toEqual([[], [a], [b]]);
    });
  },
);

test('keys compare as those of a Map do, and undefined leaves an entity out', () => {
  const Box = component<any>('Box');
  const By = index('By', Box, (value) => value);
  const world = new World();
  const keys = [1, '1', 1n, NaN, null, false, Ghost];
  const all = [...keys, undefined].map((key) => world.spawn(Box(key)));
  expect([...keys, undefined].map((key) => world.lookup(By, key))).toEqual([
    ...all.slice(0, -1).map((entity) => [entity]),
    [],
  ]);
});

test('a key that is an object is refused, since it could never be found', () => {
  const world = new World();
  world.spawn(Gold(1));
  expect(
    failure('bad-argument', () =>
      world.find(
        index('Pair', Gold, (gold) => ({ gold }) as any),
        1,
      ),
    ).message,
  ).toContain('Pair');
});

test('an index recovers once the value that made its key throw is gone', () => {
  const By = index('By', Gold, (gold) => (gold < 0 ? JSON.parse('{') : gold));
  const world = new World();
  const [good, bad] = [world.spawn(Gold(1)), world.spawn(Gold(-1))];
  expect(() => world.find(By, 1)).toThrow();
  world.despawn(bad);
  expect(world.find(By, 1)).toBe(good);
});

test('named finds the first entity of a Name, and follows renaming', () => {
  const world = new World();
  const [a, b] = world.spawnMany(2, Name('goblin'));
  expect([world.named('goblin'), world.named('king')]).toEqual([a, undefined]);
  world.insert(a, Name('king'));
  expect([world.named('goblin'), world.named('king')]).toEqual([b, a]);
});

test('a Name labels its entity in errors', () => {
  const world = new World({ systems: [on(Damage, () => JSON.parse('{'))] });
  expect(
    failure('system-threw', () => world.sendTo(world.spawn(Name('player')), Damage, { amount: 1 })).message,
  ).toContain('player');
});

test('an opaque component cannot be indexed, since its changes cannot be seen', () => {
  const Mesh = component('Mesh', { opaque: true });
  expect(() => index('ByMesh', Mesh, String)).toThrow(/not opaque/);
});
