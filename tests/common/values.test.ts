import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { Changed, Exit, Insert, World, component, equalValues, eventComponent, resource } from 'knockon';
import { Ghost, Health, Ping, Say, failure, modes, on, stateOf } from '../support';

const Box = component<any>('Box');
const Shelf = resource<any>('Shelf');
class Mesh {
  turns = 0;
}
const rich = () => ({
  list: [{ n: 1 }],
  map: new Map([['key', { n: 1 }]]),
  set: new Set([1]),
  date: new Date(1000),
  bytes: new Uint8Array([1]),
});
const strayWrites: Record<string, (value: any) => unknown> = {
  'a new field': (value) => (value.extra = 1),
  'a deleted field': (value) => delete value.list,
  'an array': (value) => value.list.push(2),
  'an item of an array': (value) => value.list[0].n++,
  'Map.set': (value) => value.map.set('other', 1),
  'Map.delete': (value) => value.map.delete('key'),
  'Map.clear': (value) => value.map.clear(),
  'a value in a Map': (value) => value.map.get('key').n++,
  'Set.add': (value) => value.set.add(2),
  'Set.delete': (value) => value.set.delete(1),
  'Date.setTime': (value) => value.date.setTime(0),
  'Date.setUTCFullYear': (value) => value.date.setUTCFullYear(2000),
};
const everyWrite = { ...strayWrites, 'a typed array': (value: any) => value.bytes[0]++ };

describe.each(modes)('with %o', (mode) => {
  test('every kind of plain data comes back exactly', () => {
    const world = new World(mode);
    const values = [
      undefined,
      null,
      false,
      -0,
      NaN,
      1n,
      '',
      [undefined],
      rich(),
      new Float32Array([0.5]),
      new BigInt64Array([1n]),
    ];
    for (const value of values) expect(world.get(world.spawn(Box(value)), Box)).toStrictEqual(value);
  });

  test('plain data from another realm is plain data', () => {
    const world = new World(mode);
    const foreign = runInNewContext('({ list: [{ n: 1 }], map: new Map([[1, 2]]), date: new Date(5) })');
    expect(world.get(world.spawn(Box(foreign)), Box)).toStrictEqual({
      list: [{ n: 1 }],
      map: new Map([[1, 2]]),
      date: new Date(5),
    });
  });

  test('a definition is stored as itself', () => {
    const world = new World(mode);
    const held = world.get(world.spawn(Box({ kinds: [Health, Ghost, Ping] })), Box);
    [Health, Ghost, Ping].forEach((definition, at) => expect(held.kinds[at]).toBe(definition));
  });

  test("the caller's object is neither shared nor frozen, however it gets in", () => {
    const Pushed = eventComponent<any>('Pushed');
    const world = new World({ ...mode, systems: [] });
    const mine = rich();
    const Preset = component('Preset', { default: mine });
    const [spawned, set, drafted, replaced] = [
      world.spawn(Box(mine), Preset()),
      world.spawn(Box(0)),
      world.spawn(Box({})),
      world.spawn(),
    ];
    world.setResource(Shelf, mine);
    world.run((ctx: any) => [ctx.set(set, Box, mine), Object.assign(ctx.mut(drafted, Box), mine)]);
    world.addSystem(on(Insert(Box), (_, ctx) => ctx.replace(mine)));
    world.insert(replaced, Box(0));
    world.pushEvent(spawned, Pushed(mine));
    world.schedule({ frames: 1 }, Say, mine as any);
    for (const write of Object.values(everyWrite).reverse()) write(mine);
    const kept = [spawned, set, drafted, replaced].map((entity) => world.get(entity, Box));
    kept.push(world.resource(Shelf), world.get(spawned, Preset));
    world.on(Say, (payload) => kept.push(payload));
    world.on(Exit(Pushed), ([[pushed]]) => kept.push(pushed));
    world.tick();
    expect(kept).toEqual(Array(8).fill(rich()));
  });

  test.each(Object.entries(everyWrite))(
    'a write to a draft (%s) is stored and announced, and an earlier read is unchanged',
    (_, write) => {
      const world = new World(mode);
      const entity: any = world.spawn(Box(rich()));
      const earlier = world.get(entity, Box);
      const changes: unknown[] = [];
      world.on(Changed(Box), (change) => changes.push(change));
      world.run((ctx: any) => void write(ctx.mut(entity, Box)));
      const expected = rich();
      write(expected);
      expect([earlier, world.get(entity, Box), changes]).toEqual([
        rich(),
        expected,
        [{ previous: rich(), value: expected }],
      ]);
    },
  );

  const cycle: any = { inner: {} };
  cycle.inner.back = cycle;
  test.each([
    ['a function', { spells: [1, () => {}] }, '.spells[1]'],
    ['a class instance', { look: { mesh: new Mesh() } }, '.look.mesh'],
    ['a subclass of Map', { table: new (class Table extends Map {})() }, '.table'],
    ['a promise', { later: Promise.resolve() }, '.later'],
    ['a function in a Map', { by: new Map([['name', () => {}]]) }, '.by.name'],
    ['a cycle', cycle, '.inner.back'],
  ])('%s fails at the write, with its path', (_, value, path) => {
    const world = new World(mode);
    const entity = world.spawn(Box({}));
    const before = stateOf(world);
    expect(failure('bad-value', () => Box(value)).message).toContain(`Box${path}`);
    expect(failure('bad-value', () => world.setResource(Shelf, value)).message).toContain(`Shelf${path}`);
    expect(failure('bad-value', () => world.run((ctx) => ctx.set(entity, Box, value))).message).toContain(
      `Box${path}`,
    );
    expect(
      failure('bad-value', () => world.run((ctx: any) => Object.assign(ctx.mut(entity, Box), value))).message,
    ).toContain(`Box${path}`);
    expect([stateOf(world), world.hasResource(Shelf)]).toEqual([before, false]);
  });

  test('one object may appear twice in a value', () => {
    const shared = { n: 1 };
    const world = new World(mode);
    expect(world.get(world.spawn(Box([shared, shared])), Box)).toEqual([shared, shared]);
  });

  test('keys such as __proto__ and constructor are only data', () => {
    const text = '{"__proto__":{"polluted":1},"constructor":{"n":1},"toString":2}';
    const Merged = component<any>('Merged', { default: {} });
    const world = new World(mode);
    const entity = world.spawn(Box({}), Merged(JSON.parse(text)));
    world.run((ctx: any) => [
      ctx.mut(entity, Merged),
      ctx.mut(entity, Box),
      ctx.set(entity, Box, JSON.parse(text)),
    ]);
    for (const value of Object.values(world.inspect(entity)!)) {
      expect(JSON.stringify(value)).toBe(text);
      expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
    }
  });

  test('an opaque value is held by reference, and never frozen', () => {
    const Look = component<Mesh>('Look', { opaque: true });
    const Canvas = resource<{ draw(): void }>('Canvas', { opaque: true });
    const [mesh, canvas] = [new Mesh(), { draw() {} }];
    const world = new World(mode);
    world.on('*', () => {});
    world.setResource(Canvas, canvas);
    expect(world.get(world.spawn(Look(mesh)), Look)).toBe(mesh);
    expect(world.resource(Canvas)).toBe(canvas);
    expect([mesh, canvas].some(Object.isFrozen)).toBe(false);
  });

  test('an opaque value changes, and rolls back, by reference', () => {
    const Look = component<Mesh>('Look', { opaque: true });
    const [first, second] = [new Mesh(), new Mesh()];
    const world = new World(mode);
    const entity = world.spawn(Look(first));
    let changes = 0;
    world.on(Changed(Look), () => changes++);
    world.simulate(() => world.insert(entity, Look(second)));
    expect(world.get(entity, Look)).toBe(first);
    world.insert(entity, Look(first));
    world.insert(entity, Look(second));
    expect(changes).toBe(1);
  });
});

describe('strict, which is on by default', () => {
  test.each(Object.entries(strayWrites))('a stray write (%s) throws, and changes nothing', (_, write) => {
    const Preset = resource('Preset', { default: rich() });
    const world = new World();
    const [spawned, drafted] = [world.spawn(Box(rich())), world.spawn(Box(rich()))];
    let kept: unknown;
    world.run((ctx: any) => void (kept = ctx.mut(drafted, Box)));
    for (const value of [world.get(spawned, Box), world.get(drafted, Box), world.resource(Preset), kept]) {
      expect(() => write(value)).toThrow(/read.only|not extensible|Cannot delete/);
      expect(value).toEqual(rich());
    }
  });

  test('the payload of Insert is read-only', () => {
    const world = new World({ systems: [on(Insert(Health), (health: any) => health.hp++)] });
    failure('system-threw', () => world.spawn(Health({ hp: 1 })));
  });

  test('without it, nothing is frozen', () => {
    const world = new World({ strict: false });
    expect(Object.isFrozen(world.get(world.spawn(Box({ n: 1 })), Box))).toBe(false);
  });
});

test('a value nested 100,000 deep is refused, and overflows no stack', () => {
  let value: unknown = 0;
  for (let depth = 0; depth < 100_000; depth++) value = [value];
  expect(failure('bad-value', () => Box(value)).message).toContain('deep');
});

test.each([
  [NaN, NaN, true],
  [0, -0, false],
  [{ a: 1, b: 2 }, { b: 2, a: 1 }, true],
  [{ a: undefined }, {}, false],
  [{ a: undefined }, { b: undefined }, false],
  [[1], { 0: 1 }, false],
  [[1], [1, undefined], false],
  [new Uint8Array([1]), new Int8Array([1]), false],
  [new Set([1, 2]), new Set([2, 1]), false],
  [rich(), rich(), true],
  [new Mesh(), new Mesh(), false],
])('equalValues(%o, %o) is %s', (a, b, equal) => {
  expect([equalValues(a, b), equalValues(b, a)]).toEqual([equal, equal]);
});
