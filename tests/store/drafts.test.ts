import { describe, expect, test } from 'vitest';
import { Changed, Insert, World, component, mut, optional, packed, system } from 'knockon';
import { Damage, Ghost, Gold, Ping, failure, modes, on } from '../support';

const kinds = {
  plain: component('Point', { default: { x: 0, y: 0 } }),
  packed: packed('Point', { x: 'f64', y: 'f64' }),
};
const cases = modes.flatMap((mode) => Object.keys(kinds).map((kind) => [kind, mode] as const));

describe.each(cases)('a draft of a %s component, with %o', (kind, mode) => {
  const Point = kinds[kind as 'plain'];

  test('passes from one system of an event to the next, with what was written to it', () => {
    const step = (name: string) =>
      system({ name, on: Damage, target: [mut(Point)], run: (_, __, point) => void point.x++ });
    const world = new World({ ...mode, systems: [step('first'), step('second')] });
    const entity = world.spawn(Point());
    world.sendTo(entity, Damage, { amount: 0 });
    expect(world.get(entity, Point)).toEqual({ x: 2, y: 0 });
  });

  test('is what every reader gets until the event is over', () => {
    const seen: unknown[] = [];
    const writer = system({
      name: 'writer',
      on: Damage,
      target: [mut(Point)],
      run: (_, __, point) => void seen.push(point),
    });
    const reader = system({
      name: 'reader',
      on: Damage,
      target: [Point],
      fetch: { all: [Point], drafts: [optional(mut(Point))] },
      run(_, ctx, point) {
        seen.push(point, ctx.get(ctx.entity, Point), ctx.mut(ctx.entity, Point), ctx.fetch.all.single()[1]);
        ctx.fetch.all.each((__, each) => seen.push(each));
        ctx.fetch.drafts.each((__, each) => seen.push(each));
      },
    });
    const world = new World({ ...mode, systems: [writer, reader] });
    world.sendTo(world.spawn(Point()), Damage, { amount: 1 });
    expect([seen.length, new Set(seen).size]).toEqual([7, 1]);
  });

  test('leaves a value that was read before it as it was', () => {
    const world = new World(mode);
    const entity = world.spawn(Point());
    world.run((ctx) => {
      const earlier = ctx.get(entity, Point);
      ctx.mut(entity, Point).x = 1;
      expect(earlier).toEqual({ x: 0, y: 0 });
    });
    expect(world.get(entity, Point)).toEqual({ x: 1, y: 0 });
  });

  test('is a plain object with only its own fields', () => {
    const world = new World(mode);
    world.spawn(Point({ x: 1.5, y: 2 }));
    const drafts: object[] = [];
    world.run((ctx) => ctx.query(mut(Point)).each((_, point) => drafts.push(point)));
    expect(Object.getPrototypeOf(drafts[0])).toBe(Object.prototype);
    expect(drafts).toStrictEqual([{ x: 1.5, y: 2 }]);
  });

  test('is a new one in each step', () => {
    const drafts: unknown[] = [];
    const bump = on(
      Damage,
      (_, ctx) => drafts.push(ctx.mut(ctx.entity, Point)) && ctx.mut(ctx.entity, Point).x++,
    );
    const world = new World({ ...mode, systems: [bump] });
    const entity = world.spawn(Point());
    world.run((ctx) => [1, 2].forEach((amount) => ctx.sendTo(entity, Damage, { amount })));
    expect(drafts).toEqual([
      { x: 1, y: 0 },
      { x: 2, y: 0 },
    ]);
  });

  test('sees a set at once, and later writes go on top of it', () => {
    const world = new World(mode);
    const entity = world.spawn(Point());
    world.run((ctx) => {
      const point = ctx.mut(entity, Point);
      point.x = 1;
      ctx.set(entity, Point, { x: 5, y: 5 });
      point.y++;
    });
    expect(world.get(entity, Point)).toEqual({ x: 5, y: 6 });
  });

  test('starts from an earlier set, which sends no Insert', () => {
    const world = new World(mode);
    const entity = world.spawn(Point());
    world.addSystem(on(Insert(Point), (_, ctx) => ctx.reject('no')));
    world.run((ctx) => [ctx.set(entity, Point, { x: 5, y: 5 }), ctx.mut(entity, Point).x++]);
    expect(world.get(entity, Point)).toEqual({ x: 6, y: 5 });
  });

  test('is stored though its event is cancelled, and before its entity moves', () => {
    const rule = on(Damage, (_, ctx) => [
      ctx.insert(ctx.entity, Ghost),
      ctx.mut(ctx.entity, Point).x++,
      ctx.cancel(),
    ]);
    const world = new World({ ...mode, systems: [rule] });
    const [first, second] = world.spawnMany(2, Point());
    world.sendTo(first, Damage, { amount: 1 });
    expect([world.get(first, Point)!.x, world.get(second, Point)!.x]).toEqual([1, 0]);
  });

  test('gives way to a queued insert, each with its own Changed', () => {
    const world = new World(mode);
    const entity = world.spawn(Point());
    const changes: unknown[] = [];
    world.on(Changed(Point), ({ previous, value }) => changes.push([previous.x, value.x]));
    world.run((ctx) => [ctx.insert(entity, Point({ x: 9 })), ctx.mut(entity, Point).x++]);
    expect(changes).toEqual([
      [0, 1],
      [1, 9],
    ]);
  });

  test('is shared by nested loops', () => {
    const world = new World(mode);
    const all = world.spawnMany(3, Point());
    world.run((ctx) =>
      ctx.query(mut(Point)).each((_, a) => ctx.query(mut(Point)).each((__, b) => [a.x++, b.y++])),
    );
    expect(all.map((entity) => world.get(entity, Point))).toEqual(Array(3).fill({ x: 3, y: 3 }));
  });

  test('comes from each way of reading a fetcher', () => {
    const world = new World(mode);
    const entity = world.spawn(Point());
    world.run((ctx) => ctx.query(mut(Point)).get(entity)![0].x++);
    world.run((ctx) => ctx.query(mut(Point)).first()![1].x++);
    world.run((ctx) => ctx.query(mut(Point)).single()[1].x++);
    world.run((ctx) => [...ctx.query(mut(Point))][0][1].x++);
    expect(world.get(entity, Point)!.x).toBe(4);
  });

  test('of a step that threw is not seen by the next', () => {
    const world = new World(mode);
    const entity = world.spawn(Point());
    world.addSystem(
      on(Ping, (_, ctx) => {
        ctx.mut(entity, Point).x = 1;
        throw new Error('boom');
      }),
    );
    failure('system-threw', () => world.send(Ping));
    world.run((ctx) => ctx.mut(entity, Point).y++);
    expect(world.get(entity, Point)).toEqual({ x: 0, y: 1 });
  });

  test.runIf(mode.strict)('throws when it is written after its step', () => {
    const world = new World(mode);
    const entity = world.spawn(Point());
    let kept: any;
    world.run((ctx) => ctx.query(mut(Point)).each((_, point) => (kept = point)));
    expect(() => kept.x++).toThrow(TypeError);
    expect(() => (world.get(entity, Point) as any).x++).toThrow(TypeError);
    expect(world.get(entity, Point)).toEqual({ x: 0, y: 0 });
  });
});

describe.each(modes)('with %o', (mode) => {
  test('a primitive has no draft, and changes through set', () => {
    const world = new World(mode);
    const entity = world.spawn(Gold(1));
    expect(failure('no-draft', () => world.run((ctx: any) => ctx.mut(entity, Gold))).message).toContain(
      'ctx.set',
    );
    failure('no-draft', () => world.run((ctx) => ctx.query(mut(Gold as any)).each(() => {})));
    world.run((ctx) => ctx.set(entity, Gold, ctx.get(entity, Gold)! + 1));
    expect(world.get(entity, Gold)).toBe(2);
  });

  test.each([
    [{ a: 1, b: 2 }, { a: 3 }],
    [[1, 2, 3], [4]],
    [new Map([[1, 2]]), new Map([[3, 4]])],
    [new Set([1]), new Set([2])],
    [new Date(1), new Date(2)],
    [new Uint8Array([1]), new Uint8Array([2])],
    [new Uint8Array([1]), new Uint8Array([2, 3])],
    [{ a: 1 }, [1]],
    [{ a: 1 }, null],
  ])('a set over the draft of %o leaves just %o', (first, second) => {
    const Box = component<any>('Box');
    const world = new World(mode);
    const entity = world.spawn(Box(first));
    world.run((ctx: any) => {
      ctx.mut(entity, Box);
      ctx.set(entity, Box, second);
      expect(ctx.get(entity, Box)).toEqual(second);
    });
    expect(world.get(entity, Box)).toEqual(second);
  });

  test('a part moved from one draft to another belongs to each apart', () => {
    const Hand = component<{ cards: { wear: number }[] }>('Hand');
    const world = new World(mode);
    const [a, b] = [world.spawn(Hand({ cards: [{ wear: 0 }] })), world.spawn(Hand({ cards: [] }))];
    world.run((ctx) => ctx.mut(b, Hand).cards.push(ctx.mut(a, Hand).cards[0]));
    world.run((ctx) => ctx.mut(b, Hand).cards[0].wear++);
    expect([a, b].map((entity) => world.get(entity, Hand)!.cards)).toEqual([[{ wear: 0 }], [{ wear: 1 }]]);
  });

  test('a component that holds a definition cannot be used to write to it', () => {
    const Trigger = component<any>('Trigger');
    const world = new World(mode);
    const entity = world.spawn(Trigger(Ping));
    failure('no-draft', () => world.run((ctx: any) => void ctx.mut(entity, Trigger)));
  });
});
