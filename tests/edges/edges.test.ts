import {
  Changed,
  Despawn,
  Enter,
  Exit,
  Insert,
  Name,
  type Reader,
  Spawn,
  World,
  checksum,
  component,
  edge,
  entry,
  insertAll,
  load,
  mut,
  relation,
  removeAll,
  save,
  spawnAll,
  system,
} from 'knockon';
import { describe, expect, test } from 'vitest';
import { editState } from '../persistence/edit';
import { ChildOf, Ghost, Ping, failure, modes, on, valueOf } from '../support';
import { Knows, NETWORK, Threat, cast, edgesIn, network } from './support';

describe.each(modes)('with %o', (mode) => {
  test('a pair has one edge of a kind, in one direction', () => {
    const { world, orc, hero } = cast(mode);
    expect(Threat.set(world, orc, hero, 5).ok).toBe(true);
    const first = Threat.find(world, orc, hero);
    Threat.set(world, orc, hero, 0);
    expect([Threat.get(world, orc, hero), Threat.get(world, hero, orc)]).toEqual([0, undefined]);
    expect([world.query(Threat).entities(), Knows.get(world, orc, hero)]).toEqual([[first], undefined]);
    expect(Threat.ends(world, first!)).toEqual([orc, hero]);
    Threat.delete(world, orc, hero);
    expect([Threat.get(world, orc, hero), Threat.ends(world, first!), world.size]).toEqual([
      undefined,
      undefined,
      4,
    ]);
    expect(Threat.delete(world, orc, hero).ok).toBe(true);
  });

  test('a symmetric edge is the same from either end', () => {
    const { world, orc, hero } = cast(mode);
    Knows.set(world, hero, orc, { weight: 1 });
    Knows.update(world, orc, hero, (old) => ({ weight: old!.weight + 1 }));
    expect([Knows.get(world, hero, orc), Knows.get(world, orc, hero)]).toEqual([
      { weight: 2 },
      { weight: 2 },
    ]);
    expect(Knows.from(world, orc)).toEqual([[hero, { weight: 2 }]]);
    expect(Knows.to(world, hero)).toEqual([[orc, { weight: 2 }]]);
    expect(Knows.ends(world, Knows.find(world, orc, hero)!)).toEqual([hero, orc]);
    Knows.delete(world, orc, hero);
    expect(world.query(Knows).size).toBe(0);
  });

  test('edges keep the order in which they were made, and a new value does not move one', () => {
    const { world, orc, hero, mage } = network(mode);
    Threat.set(world, orc, mage, 1);
    expect(edgesIn(world)).toEqual(NETWORK);
    Threat.delete(world, orc, mage);
    Threat.set(world, orc, mage, 1);
    expect(Threat.from(world, orc)).toEqual([
      [hero, 2],
      [mage, 1],
    ]);
  });

  test('writes in a system are queued, and two updates add up', () => {
    const { world, orc, hero } = cast(mode);
    const seen = world.run((ctx) => {
      Threat.update(ctx, orc, hero, (old = 0) => old + 5);
      Threat.update(ctx, orc, hero, (old = 0) => old * 2);
      return Threat.get(ctx, orc, hero);
    });
    expect([valueOf(seen), Threat.get(world, orc, hero)]).toEqual([undefined, 10]);
  });

  test('a value is copied when it is given', () => {
    const { world, orc, hero, mage } = network(mode);
    const value = { weight: 7 };
    world.run((ctx) => {
      Knows.set(ctx, orc, mage, value);
      value.weight = 8;
      Knows.update(ctx, orc, hero, () => value);
    });
    value.weight = 9;
    expect(Knows.from(world, orc)).toEqual([
      [hero, { weight: 8 }],
      [mage, { weight: 7 }],
    ]);
  });

  test('the value can be changed as any component can, and the readers see its draft', () => {
    const { world, orc, hero } = network(mode);
    const seen = world.run((ctx) => {
      ctx.query(mut(Knows)).each((_, knows) => (knows.weight *= 10));
      ctx.set(Threat.find(ctx, orc, hero)!, Threat, 9);
      return [Knows.from(ctx, orc)[0][1].weight, Knows.get(ctx, orc, hero)!.weight];
    });
    expect([valueOf(seen), Knows.get(world, orc, hero), Threat.get(world, orc, hero)]).toEqual([
      [30, 30],
      { weight: 30 },
      9,
    ]);
  });
});

test('an edge from an entity to itself is listed once', () => {
  const { world, orc } = cast();
  Threat.set(world, orc, orc, 1);
  Knows.set(world, orc, orc, { weight: 2 });
  expect(edgesIn(world)).toEqual(['orc from orc 1', 'orc knows orc 2', 'orc to orc 1']);
  world.despawn(orc);
  expect(world.size).toBe(3);
});

test('an edge can join entities whose spawns are still queued', () => {
  const world = new World();
  const [a, b] = valueOf(
    world.run((ctx) => {
      const pair = [ctx.spawn(), ctx.spawn()];
      Threat.set(ctx, pair[0], pair[1], 1);
      return pair;
    }),
  );
  expect(Threat.get(world, a, b)).toBe(1);
});

test('a reader of your own gives the same answers', () => {
  const { world, orc, hero, mage } = network();
  const own = {
    get: world.get.bind(world),
    query: world.query.bind(world),
    related: (...args) => world.related(...args),
  } as Reader;
  expect(edgesIn(own)).toEqual(NETWORK);
  expect([Threat.get(own, orc, hero), Threat.get(own, hero, orc), Knows.get(own, hero, mage)]).toEqual([
    2,
    undefined,
    { weight: 2 },
  ]);
});

test('pairs are found among entities that have many edges each', () => {
  const world = new World();
  const all = world.spawnMany(40);
  const pairs = all.flatMap((a) => all.map((b) => [a, b] as const));
  const values = () => pairs.map(([a, b]) => Threat.get(world, a, b));
  world.run((ctx) => pairs.forEach(([a, b], at) => Threat.set(ctx, a, b, at)));
  expect(values()).toEqual(pairs.map((_, at) => at));
  world.run((ctx) => pairs.forEach(([a, b], at) => at % 3 === 0 && Threat.delete(ctx, a, b)));
  world.run((ctx) => pairs.forEach(([a, b], at) => at % 6 === 0 && Threat.set(ctx, a, b, -1)));
  const expected = pairs.map((_, at) => (at % 6 === 0 ? -1 : at % 3 === 0 ? undefined : at));
  expect(values()).toEqual(expected);
  world.simulate(() => {
    world.run((ctx) => pairs.forEach(([a, b]) => [Threat.delete(ctx, a, b), Threat.set(ctx, a, b, 0)]));
  });
  expect(values()).toEqual(expected);
});

test('ids that differ only above 32 bits are different ends', () => {
  const { world, orc, hero } = cast();
  Threat.set(world, orc, hero, 1);
  expect(Threat.get(world, orc, (hero + 2 ** 32) as never)).toBeUndefined();
  load(
    world,
    editState(save(world), ({ head }) => (head.counters[0] = 2 ** 32 + hero - 1)),
  );
  const far = world.spawn();
  Threat.set(world, orc, far, 2);
  expect([far - hero, Threat.get(world, orc, hero), Threat.get(world, orc, far)]).toEqual([2 ** 32, 1, 2]);
  world.despawn(far);
  expect(Threat.from(world, orc)).toEqual([[hero, 1]]);
});

describe('when an end goes', () => {
  test('its edges go, and no others', () => {
    const { world, hero } = network();
    world.despawn(hero);
    expect([edgesIn(world), world.size]).toEqual([['mage from orc 1', 'orc to mage 1'], 4]);
  });

  test('a write to it is dropped', () => {
    const { world, orc, hero } = cast();
    world.run((ctx) => {
      ctx.despawn(hero);
      Threat.set(ctx, orc, hero, 1);
      Threat.update(ctx, hero, orc, () => expect.unreachable());
    });
    expect(Threat.set(world, orc, hero, 1)).toMatchObject({ ok: true, cancelled: true });
    expect([world.size, Threat.from(world, hero), Threat.get(world, orc, hero)]).toEqual([3, [], undefined]);
  });

  test('so do the edges of its children, and the edges of those edges', () => {
    const { world, orc, hero, mage, rat } = cast();
    world.insert(rat, ChildOf(orc));
    Threat.set(world, rat, hero, 1);
    Threat.set(world, mage, Threat.find(world, rat, hero)!, 2);
    world.despawn(orc);
    expect(world.query().entities().sort()).toEqual([hero, mage]);
  });

  test('no system can keep its edges, though one can cancel a delete', () => {
    const keep = system({ name: 'keep', on: Despawn, target: [Threat], run: (_, ctx) => ctx.cancel() });
    const { world, orc, hero, mage } = cast({ systems: [keep] });
    Threat.set(world, orc, hero, 1);
    const [threat, heard] = [Threat.find(world, orc, hero)!, [] as unknown[]];
    world.on(Despawn, (_, entity) => heard.push(entity));
    expect(Threat.delete(world, orc, hero)).toMatchObject({ cancelled: true });
    world.insert(threat, ChildOf(mage));
    world.despawn(mage);
    expect(Threat.get(world, orc, hero)).toBe(1);
    world.insert(threat, ChildOf(orc));
    world.insert(hero, ChildOf(orc));
    world.despawn(orc);
    expect([world.size, heard]).toEqual([1, [mage, orc, threat, hero]]);
  });

  test('its edges stay if its despawn is cancelled', () => {
    const { world, hero } = network({
      systems: [on(Despawn, (_, ctx) => ctx.has(ctx.entity, Name) && ctx.cancel())],
    });
    world.despawn(hero);
    expect(edgesIn(world)).toEqual(NETWORK);
  });
});

describe('as an entity', () => {
  test('an edge has its events in order, and each can ask for its ends', () => {
    const log: string[] = [];
    const events = {
      Insert: Insert(Threat),
      Spawn,
      Enter: Enter(Threat),
      Changed: Changed(Threat),
      Despawn,
      Exit: Exit(Threat),
    };
    const { world, orc, hero } = cast();
    for (const [name, event] of Object.entries(events))
      world.addSystem(
        on(event, (_, ctx) =>
          log.push(`${name} ${Threat.ends(ctx, ctx.entity)?.map((end) => ctx.get(end, Name))}`),
        ),
      );
    Threat.set(world, orc, hero, 1);
    Threat.set(world, orc, hero, 1);
    Threat.update(world, orc, hero, () => 2);
    world.despawn(hero);
    expect(log).toEqual([
      ...['Insert', 'Spawn', 'Enter', 'Insert', 'Insert', 'Changed'].map((name) => `${name} orc,hero`),
      'Despawn undefined',
      'Despawn orc,hero',
      'Exit orc,hero',
    ]);
  });

  test('its ends are terms, so a listener can have them after it has gone', () => {
    const { world, orc, hero, rat } = network();
    const heard: unknown[] = [];
    world.on(Exit(Threat, Threat.source, Threat.target), (values) => heard.push(values));
    world.despawn(hero);
    expect(heard).toEqual([
      [2, orc, hero],
      [3, rat, hero],
    ]);
  });

  test('an Insert system can change or refuse a value', () => {
    const cap = on(Insert(Threat), (amount, ctx) =>
      amount < 0 ? ctx.cancel() : ctx.replace(Math.min(amount, 10)),
    );
    const { world, orc, hero, mage } = cast({ systems: [cap] });
    Threat.set(world, orc, hero, 50);
    expect(Threat.set(world, orc, mage, -1)).toMatchObject({ ok: true, cancelled: true });
    expect(Threat.from(world, orc)).toEqual([[hero, 10]]);
  });

  test('it can have other components, and be despawned', () => {
    const { world, orc, hero } = network();
    const threat = Threat.find(world, orc, hero)!;
    world.insert(threat, Ghost);
    Threat.update(world, orc, hero, (old) => old! + 1);
    expect(world.query(Threat, Ghost).single().slice(0, 2)).toEqual([threat, 3]);
    world.despawn(threat);
    expect(Threat.get(world, orc, hero)).toBeUndefined();
  });
});

describe('mistakes', () => {
  test('a plain insert or remove is an error that gives the right call', () => {
    const { world, orc, hero } = network();
    const [threat, before] = [Threat.find(world, orc, hero)!, checksum(world)];
    const inserts = [
      () => (Threat as any)(1),
      () => world.insert(orc, entry(Threat, 1)),
      () => world.spawn(entry(Threat, 1)),
      () => world.insert(threat, entry(Threat.source, hero)),
      () => world.run((ctx) => insertAll(ctx, ctx.query(Name), entry(Threat, 1))),
      () => world.run((ctx) => spawnAll(ctx, 20, entry(Threat, 1))),
      () => world.spawnMany(20, entry(Threat, 1)),
    ];
    for (const call of inserts) expect(failure('wrong-kind', call).message).toContain('Threat.set(');
    const removals = [
      () => world.remove(threat, Threat),
      () => world.remove(threat, Threat.target),
      () => world.run((ctx) => removeAll(ctx, ctx.query(Threat), Threat)),
    ];
    for (const call of removals) expect(failure('wrong-kind', call).message).toContain('Threat.delete(');
    expect(() => world.run((ctx) => ctx.set(threat, Threat.source as never, hero as never))).toThrow(
      /immutable/,
    );
    expect(checksum(world)).toBe(before);
  });

  test('a value that is missing or not plain data changes nothing', () => {
    const { world, orc, hero } = network();
    const before = checksum(world);
    expect(failure('bad-value', () => Threat.set(world, orc, hero, undefined!)).message).toContain(
      'Threat.delete',
    );
    expect(failure('bad-value', () => Knows.update(world, orc, hero, () => undefined!)).message).toContain(
      'Knows.delete',
    );
    failure('bad-value', () => Knows.set(world, orc, hero, { weight: () => 1 } as never));
    expect(checksum(world)).toBe(before);
  });

  test.each(modes)('the function of an update cannot use the ctx or change the world, with %o', (mode) => {
    const { world, orc, hero } = cast(mode);
    const withCtx = () => world.run((ctx) => Threat.update(ctx, orc, hero, () => ctx.size));
    expect(failure('stale-context', withCtx).message).toMatch(/Threat\.update.*before you call update/);
    failure('inside-system', () => Threat.update(world, orc, hero, () => world.spawn()));
    expect(() => Threat.update(world, orc, hero, () => expect.fail('no luck'))).toThrow(
      /Threat\.update.*no luck/,
    );
    expect(world.size).toBe(4);
  });

  test('a write on the world from inside a system is refused', () => {
    const { world, orc, hero } = cast();
    const { message } = failure('inside-system', () => world.run(() => Threat.set(world, orc, hero, 1)));
    expect(message).toMatch(/Threat\.set.*Use ctx/);
  });

  test('a system that never stops writing is a runaway', () => {
    const { world, orc, hero } = cast({ maxEvents: 5000 });
    world.addSystem(
      on(Ping, (_, ctx) => {
        for (;;) Threat.set(ctx, orc, hero, 1);
      }),
    );
    failure('runaway', () => world.send(Ping));
    expect(world.size).toBe(4);
  });

  test('a second definition with its name is refused, and leaves the first alone', () => {
    const { world, orc, hero } = network();
    for (const other of [edge('Threat'), component('Threat')])
      failure('duplicate-name', () => world.register(other));
    failure('duplicate-name', () => edge('Threat').set(world, orc, hero, 1));
    load(world, save(world));
    expect(edgesIn(world)).toEqual(NETWORK);
  });
});

test('unregistering an edge despawns its edges and frees its name', () => {
  const { world, orc, hero, rat } = network();
  const [Unused, Link] = [edge('Unused'), relation('Link')];
  for (const one of [Unused, Link]) world.query(one);
  world.query(Unused.source);
  for (const one of [Unused, Link, Threat]) world.unregister(one);
  expect(world.size).toBe(7);
  world.query(relation('Link'));
  for (const next of [edge<string>('Threat'), edge<string>('Unused')]) {
    next.set(world, orc, hero, 'new');
    world.despawn(rat);
    load(world, save(world));
    expect(next.from(world, orc)).toEqual([[hero, 'new']]);
  }
});

test('a function that is given to set points to update', () => {
  const { world, orc, hero } = cast();
  expect(() => Threat.set(world, orc, hero, (() => 1) as never)).toThrow('use Threat.update');
});
