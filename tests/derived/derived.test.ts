import {
  type AnyComponent,
  Changed,
  Enter,
  type Entity,
  Exit,
  Insert,
  Name,
  type Reader,
  Tick,
  World,
  blueprints,
  checksum,
  component,
  copyEntities,
  defer,
  derived,
  derivedResource,
  entry,
  formatTrace,
  index,
  load,
  mut,
  record,
  replay,
  resource,
  save,
  system,
  trace,
  undoHistory,
  without,
} from 'knockon';
import { describe, expect, test } from 'vitest';
import { ChildOf, Ghost, Gold, Likes, Ping, failure, on } from '../support';

const Double = derived('Double', [Gold], (_, __, gold) => gold * 2);
const Rich = derived('Rich', [Double], (_, __, double) => (double >= 10 ? double : undefined));
const Wealth = derivedResource('Wealth', (world) =>
  [...world.query(Gold)].reduce((sum, [, g]) => sum + g, 0),
);
const definitions = [Rich, Wealth];

describe('a derived value', () => {
  test('is there while the terms match and the function gives a value', () => {
    const world = new World({ definitions });
    const log: unknown[] = [];
    for (const event of [Enter(Rich), Exit(Rich), Changed(Rich), Changed(Wealth)])
      world.on(event, (payload) => log.push([event.name.slice(8), payload]));
    const ann = world.spawn(Gold(1));
    expect([world.get(ann, Double), world.has(ann, Rich)]).toEqual([2, false]);
    world.insert(ann, Gold(5));
    world.insert(ann, Gold(6));
    world.remove(ann, Gold);
    expect(world.componentsOf(ann)).toEqual([]);
    expect(log).toEqual([
      ['Changed(Wealth)', { previous: 0, value: 1 }],
      ['Enter(Rich)', [10]],
      ['Changed(Wealth)', { previous: 1, value: 5 }],
      ['Changed(Rich)', { previous: 10, value: 12 }],
      ['Changed(Wealth)', { previous: 5, value: 6 }],
      ['Exit(Rich)', [12]],
      ['Changed(Wealth)', { previous: 6, value: 0 }],
    ]);
  });

  test('is up to date for notifications, the next step, a deferred function and settle', () => {
    const seen: unknown[] = [];
    const see = (world: Reader): void => void seen.push(world.resource(Wealth));
    const settling = system({ name: 'settle', on: Ping, run: (_, ctx) => see(ctx), settle: see });
    const systems = [on(Enter(Gold), (_, ctx) => see(ctx)), settling];
    const world = new World({ systems, definitions });
    seen.length = 0;
    world.run((ctx) => {
      const ann = ctx.spawn(Gold(1));
      ctx.insert(ann, Gold(2));
      ctx.send(Ping);
      ctx.insert(ann, Gold(3));
      defer(ctx, (inner) => (see(inner), inner.insert(ann, Gold(4))));
    });
    expect(seen).toEqual([1, 2, 3, 4]);
  });

  test('follows the clock before the first system of the frame runs', () => {
    const Night = derivedResource('Night', ({ elapsed }) => elapsed >= 1);
    const log: unknown[] = [];
    const systems = [
      on(Tick, (_, ctx) => log.push(ctx.resource(Night))),
      on(Changed(Night), () => log.push('changed')),
    ];
    const world = new World({ systems });
    world.tick(0.5);
    world.tick(0.5);
    expect(log).toEqual([false, 'changed', true]);
  });

  test('gives no Enter or Exit for a match that lasted only until it was computed', () => {
    const log: string[] = [];
    const systems = [Enter, Exit].map((role) => on(role(Gold, without(Rich)), () => log.push(role.name)));
    const world = new World({ systems });
    const ann = world.spawn(Gold(9));
    expect(log).toEqual([]);
    world.insert(ann, Gold(1));
    world.insert(ann, Gold(9));
    world.despawn(ann);
    expect(log).toEqual(['Enter', 'Exit']);
  });

  test('is announced by name and then by entity id, whatever the order of the writes', () => {
    const log: string[] = [];
    const world = new World({ definitions });
    const [a, b] = world.spawnMany(2, Gold(5));
    for (const value of [Rich, Double]) world.on(Changed(value), (_, id) => log.push(value.name + id));
    world.run((ctx) => [b, a].forEach((entity) => ctx.set(entity, Gold, 6)));
    expect(log).toEqual(['Double1', 'Double2', 'Rich1', 'Rich2']);
  });

  test('moves rows by name and then by entity id, whatever the order in which values read each other', () => {
    const Late = derived('Late', [Gold], () => true);
    const Early = derived('Early', [Gold], (world) => world.get(2 as Entity, Late), { uses: [Late] });
    const Order = derivedResource('Order', (world) => world.query(Gold).entities(), { uses: [Early] });
    const world = new World();
    const all = world.spawnMany(3, Gold(1));
    world.register(Order);
    expect([world.query(Early, Late).entities(), world.resource(Order)]).toEqual([all, all]);
  });

  test('is computed again only where its reads changed', () => {
    const Customer = component<number>('Customer');
    const Offer = component<{ customer: number; percent: number }>('Offer');
    const For = index('For', Offer, ({ customer }) => customer);
    let runs = 0;
    const Discount = derived('Discount', [Customer], (world, _, customer) => {
      runs++;
      const offer = world.find(For, customer);
      return offer && world.get(offer, Offer)!.percent;
    });
    const world = new World({ definitions: [Discount] });
    const orders = world.spawnMany(1000, (at) => Customer(at));
    world.onCommit(() => undefined);
    runs = 0;
    const offer = world.spawn(Offer({ customer: 7, percent: 10 }));
    world.insert(orders[3], Ghost);
    expect([runs, world.query(Discount).entities()]).toEqual([1, [orders[7]]]);
    world.insert(offer, Offer({ customer: 8, percent: 5 }));
    expect([runs, [...world.query(Discount)]]).toEqual([3, [[orders[8], 5]]]);
  });

  test('can read itself along a chain of any length, in either direction', () => {
    const Depth: AnyComponent<number> = derived('Depth', [], (world, entity) => {
      const next = world.get(entity, Likes);
      return next === undefined ? 0 : world.get(next, Depth)! + 1;
    });
    for (const reversed of [false, true]) {
      const world = new World();
      const chain = world.spawnMany(1500);
      if (reversed) chain.reverse();
      chain.slice(1).forEach((entity, at) => world.insert(entity, Likes(chain[at])));
      world.register(Depth);
      expect(world.get(chain.at(-1)!, Depth)).toBe(1499);
    }
  });
});

describe('errors', () => {
  test('every write is refused', () => {
    const world = new World({ definitions });
    const ann = world.spawn(Gold(9));
    const [value, total] = [Double as never, Wealth as never];
    const writes = [
      () => world.insert(ann, entry(value, 1)),
      () => world.spawn(entry(value, 1)),
      () => world.remove(ann, value),
      () => world.setResource(total, 1),
      () => world.removeResource(total),
      () => world.run((ctx) => ctx.set(ann, value, 1)),
      () => world.run((ctx) => ctx.mut(ann, value)),
      () => world.run((ctx) => ctx.query(mut(value))),
      () => world.run((ctx) => ctx.mutResource(total)),
    ];
    for (const write of writes) expect(failure('read-only', write).message).toContain('is derived');
    failure('wrong-kind', () => new World({ systems: [on(Insert(Double), () => undefined)] }));
    const file = JSON.stringify({ hero: { Double: 2 } });
    expect(failure('bad-blueprint', () => blueprints(file, [Double])).message).toContain('derived');
  });

  test('reading one that the world does not declare is refused, also after its system has gone', () => {
    const world = new World();
    const ann = world.spawn(Gold(9));
    failure('unknown-definition', () => world.get(ann, Double));
    failure('unknown-definition', () => world.query(Double));
    failure('unknown-definition', () => world.resource(Wealth));
    const rule = on(Changed(Rich), () => undefined);
    world.addSystem(rule);
    expect(world.get(ann, Double)).toBe(18);
    world.removeSystem(rule);
    expect(world.componentsOf(ann)).toEqual([Gold]);
    failure('unknown-definition', () => world.get(ann, Double));
    world.simulate(() => world.register(Double));
    failure('unknown-definition', () => world.get(ann, Double));
  });

  test('unregistering one withdraws it, and despawns nothing', () => {
    const world = new World({ definitions });
    const ann = world.spawn(Gold(9));
    world.unregister(Rich);
    world.unregister(Wealth);
    expect([world.inspect(ann), world.resources()]).toEqual([{ Gold: 9 }, []]);
  });

  test('a function that throws is named, and rolls the call back', () => {
    const Root = derived('Root', [Gold], (_, __, gold) => {
      if (gold < 0) throw new Error('Negative');
      return Math.sqrt(gold);
    });
    const Half = derived('Half', [Gold], (world, entity) => world.get(entity, Root)! / 2, { uses: [Root] });
    const world = new World({ definitions: [Half] });
    const ann = world.spawn(Name('ann'), Gold(4));
    const { message } = failure('system-threw', () => world.insert(ann, Gold(-1)));
    expect(message).toMatch(/^The derived value Root of ann#1 failed. Negative/);
    expect(world.get(ann, Half)).toBe(1);
    world.insert(ann, Gold(16));
    expect(world.get(ann, Half)).toBe(2);
  });

  test('a function may not read an opaque value, use the world itself or return what is not plain data', () => {
    const Canvas = resource('Canvas', { opaque: true, default: {} });
    const world = new World();
    const register = (compute: (reader: Reader) => unknown) => () =>
      new World().register(derivedResource('Bad', compute));
    failure(
      'wrong-kind',
      register((reader) => reader.resource(Canvas)),
    );
    failure(
      'bad-value',
      register(() => new WeakMap()),
    );
    failure('stale-context', () => world.register(derivedResource('Reads', () => world.size)));
    failure('inside-system', () => world.register(derivedResource('Writes', () => world.spawn())));
  });

  test.each([
    ['grows', (other: number) => other + 1],
    ['would stay the same', () => 0],
  ])('a cycle is named, when its value %s', (_, next) => {
    const Rank: AnyComponent<number> = derived('Rank', [], (world, entity) => {
      const liked = world.get(entity, Likes);
      return liked === undefined ? 0 : next(world.get(liked, Rank)!);
    });
    const world = new World({ definitions: [Rank] });
    const a = world.spawn();
    const b = world.spawn(Likes(a));
    const before = checksum(world);
    for (let tries = 0; tries < 2; tries++) {
      const { message } = failure('derived-cycle', () => world.insert(a, Likes(b)));
      expect(message).toContain('Rank of #1 reads Rank of #2 reads Rank of #1');
    }
    expect(checksum(world)).toBe(before);
  });

  test('two values may swap which of them reads the other', () => {
    const Flip = resource('Flip', { default: false });
    const A: AnyComponent<number> = derived('A', [], (w, e) => (w.resource(Flip) ? w.get(e, B)! + 1 : 0));
    const B: AnyComponent<number> = derived('B', [], (w, e) => (w.resource(Flip) ? 5 : w.get(e, A)! + 1));
    const world = new World({ definitions: [A, B] });
    const one = world.spawn();
    world.setResource(Flip, true);
    expect(world.inspect(one)).toEqual({ A: 6, B: 5 });
    world.setResource(Flip, false);
    expect(world.inspect(one)).toEqual({ A: 0, B: 1 });
  });

  test('a cycle through a query, or through the presence of the value, is an error too', () => {
    const Count: AnyComponent = derived('Count', [Gold], (world) => world.query(Count).size);
    failure('derived-cycle', () => new World({ definitions: [Count] }).spawn(Gold(1)));
    const Alone = derived('Alone', [Gold], (world, id) => world.componentsOf(id).length === 1 || undefined);
    failure('derived-cycle', () => new World({ definitions: [Alone] }).spawn(Gold(1)));
  });
});

describe('with the other features', () => {
  test("after load, values follow today's functions, and no system runs", () => {
    const old = new World({ definitions: [Double] });
    const [poor, rich] = [old.spawn(Gold(0)), old.spawn(Gold(2))];
    const Triple = derived('Double', [Gold], (_, __, gold) => gold * 3 || undefined);
    const systems = [Exit(Triple), Changed(Triple)].map((event) => on(event, (_, ctx) => ctx.reject('ran')));
    const world = new World({ systems });
    load(world, save(old));
    expect([world.has(poor, Triple), world.get(rich, Triple)]).toEqual([false, 6]);
  });

  test('a recording replays, and undo and redo bring values back', () => {
    const world = new World({ definitions });
    const [recorder, history] = [record(world), undoHistory(world)];
    const ann = world.spawn(Gold(9));
    world.run((ctx) => ctx.set(ann, Gold, 1));
    history.undo();
    expect(world.get(ann, Rich)).toBe(18);
    history.redo();
    expect(world.has(ann, Rich)).toBe(false);
    const other = new World({ definitions });
    replay(other, recorder.text()).seek(recorder.length);
    expect(checksum(other)).toBe(checksum(world));
  });

  test.each([
    ['a derived value', Double],
    ['a system that declares one', on(Changed(Double), () => undefined)],
  ])('registering %s clears the undo history, unless it is rolled back', (_, definition) => {
    const world = new World();
    const history = undoHistory(world);
    world.despawn(world.spawn(Gold(1)));
    world.register(Ping);
    world.simulate(() => world.register(definition));
    expect(history.canUndo).toBe(true);
    world.register(definition);
    expect(history.canUndo).toBe(false);
  });

  test('a replay says so if a value was declared during the recording', () => {
    const world = new World();
    const recorder = record(world);
    world.spawn(Gold(1));
    world.register(Double);
    expect(() => replay(new World({ definitions: [Double] }), recorder.text())).toThrow(
      'Declare it before you call record',
    );
  });

  test('the error for an absent resource does not say to set it', () => {
    const Nothing = derivedResource('Nothing', () => undefined);
    expect(() => new World({ definitions: [Nothing] }).resource(Nothing)).toThrow('Check hasResource first');
  });

  test('a copy of an entity has the derived values of its new world', () => {
    const from = new World({ definitions });
    const entities: Entity[] = [from.spawn(Gold(9))];
    const inspect = (to: World) => to.inspect(copyEntities(from, to, entities).get(entities[0])!);
    expect(inspect(new World())).toEqual({ Gold: 9 });
    expect(inspect(new World({ definitions: [Double] }))).toEqual({ Gold: 9, Double: 18 });
  });

  test('a trace shows the write that changed a value', () => {
    const Heir = derived('Heir', [ChildOf], (world, _, parent) => world.get(parent, Double), {
      uses: [Double],
    });
    const Age = derivedResource('Age', ({ elapsed }) => elapsed);
    const world = new World({ definitions: [Heir, Age] });
    const ann = world.spawn(Name('ann'), Gold(1));
    world.spawn(Name('bob'), ChildOf(ann));
    world.simulate(() => world.despawn(ann));
    expect(formatTrace(trace(world, () => [world.insert(ann, Gold(2)), world.tick(1)])).split('\n')).toEqual([
      'insert Gold on ann#1',
      '├─ ann#1 Gold: 1 → 2',
      '└─ derive',
      '   ├─ ann#1 Double: 2 → 4 (because of ann#1 Gold)',
      '   └─ bob#2 Heir: 2 → 4 (because of ann#1 Double)',
      'tick',
      '├─ derive',
      '│  └─ Age: 0 → 1 (because of elapsed)',
      '└─ Tick { dt: 1, elapsed: 1, frame: 1 }',
    ]);
  });
});
