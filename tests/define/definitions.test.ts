import { describe, expect, test } from 'vitest';
import {
  Changed,
  Enter,
  type Entries,
  Exit,
  Insert,
  Name,
  Remove,
  Spawn,
  Tick,
  World,
  component,
  entityEvent,
  entry,
  globalEvent,
  isDefinition,
  mut,
  packed,
  resource,
  system,
  tag,
  without,
} from 'knockon';
import {
  Armor,
  Bag,
  Damage,
  Ghost,
  Gold,
  Health,
  Ping,
  Position,
  Score,
  failure,
  modes,
  on,
  stateOf,
  valueOf,
} from '../support';

test.each(modes)('armour absorbs, damage hurts and the dying despawn, with %o', (mode) => {
  const absorb = system({
    name: 'absorb',
    on: Damage,
    target: [Armor],
    run: ({ amount }, ctx, armor) => ctx.replace({ amount: Math.max(0, amount - armor.rating) }),
  });
  const hurt = system({
    name: 'hurt',
    on: Damage,
    target: [mut(Health), without(Ghost)],
    run: ({ amount }, _, health) => void (health.hp -= amount),
  });
  const die = on(Changed(Health), ({ value }, ctx) => value.hp <= 0 && ctx.despawn(ctx.entity));
  const world = new World({ ...mode, systems: [absorb, hurt, die] });
  const knight = world.spawn(Health(), Armor({ rating: 2 }));
  expect(world.sendTo(knight, Damage, { amount: 5 })).toMatchObject({ ok: true, value: { amount: 3 } });
  expect(world.get(knight, Health)).toEqual({ hp: 7 });
  world.sendTo(knight, Damage, { amount: 9 });
  expect(world.isAlive(knight)).toBe(false);
});

describe('names', () => {
  test('100 live worlds share definitions, and nothing crosses over', () => {
    const heal = on(Ping, (_, ctx) => ctx.query(mut(Health)).each((__, health) => health.hp++));
    const worlds = Array.from({ length: 100 }, () => new World({ seed: 1, systems: [heal] }));
    for (const world of worlds) expect(world.spawnMany(2, [Health(), Position()])).toEqual([1, 2]);
    for (const world of worlds) world.send(Ping);
    worlds[0].despawn(worlds[0].query().first()![0]);
    worlds[0].setResource(Score, { points: 1 });
    for (const world of worlds.slice(2)) expect(stateOf(world)).toEqual(stateOf(worlds[1]));
    expect([worlds[1].resource(Score), ...worlds[1].query(Health)]).toEqual([
      { points: 0 },
      [1, { hp: 11 }],
      [2, { hp: 11 }],
    ]);
  });

  test('two worlds may each have their own component of one name', () => {
    const Other = component<string>('Health');
    const [a, b] = [new World(), new World()];
    expect([a.inspect(a.spawn(Health())), b.inspect(b.spawn(Other('fine')))]).toEqual([
      { Health: { hp: 10 } },
      { Health: 'fine' },
    ]);
  });

  test('a component, a resource, an event and a system may share one', () => {
    const Same = globalEvent('Same');
    const definitions = [tag('Same'), resource('Same')];
    expect(
      new World({ definitions, systems: [system({ name: 'Same', on: Same, run() {} })] }).send(Same),
    ).toMatchObject({ handled: true });
  });

  test("those of built-ins begin with knockon:, so they never collide with a user's", () => {
    for (const { name } of [Tick, Spawn, Name, Insert(Health), Enter(Health)])
      expect(name).toMatch(/^knockon:/);
    const log: string[] = [];
    const Mine = globalEvent('Tick');
    const world = new World({
      systems: [on(Mine, () => log.push('mine')), on(Tick, () => log.push('built in'))],
    });
    world.send(Mine);
    world.spawn(Name('a'), component<number>('Name')(1));
    expect(log).toEqual(['mine']);
  });

  test('a built-in event is the same one each time it is asked for', () => {
    for (const make of [Insert, Remove, Changed]) expect(make(Health)).toBe(make(Health));
    expect(Enter(Health, without(Ghost))).toBe(Enter(Health, without(Ghost)));
    expect(Enter(Health)).not.toBe(Exit(Health));
  });

  test('isDefinition tells a definition from what looks like one', () => {
    expect([Health, Ghost, Score, Ping].every(isDefinition)).toBe(true);
    expect([Health(), { kind: 'tag', name: 'Ghost' }, null, undefined, 1].some(isDefinition)).toBe(false);
  });
});

describe('entries', () => {
  const Stats = component('Stats', { default: { speed: 1, luck: 2 } });
  const stored = (item: any) => {
    const world = new World();
    return world.get(world.spawn(item), item.component);
  };

  test('an object is merged over an object default', () => {
    expect([stored(Stats()), stored(Stats({ luck: 7 }))]).toEqual([
      { speed: 1, luck: 2 },
      { speed: 1, luck: 7 },
    ]);
  });

  test('a field given as undefined keeps its default, packed or not', () => {
    const Dense = packed('Dense', { speed: 'u8', luck: 'u8' }, { default: { speed: 1, luck: 2 } });
    expect(stored(Dense({ luck: undefined }))).toEqual({ speed: 1, luck: 2 });
    expect(stored(Stats({ luck: undefined }))).toEqual({ speed: 1, luck: 2 });
  });

  test('any other default is replaced whole, by a falsy value too', () => {
    const List = component('List', { default: [1, 2, 3] });
    const Lives = component('Lives', { default: 3 });
    expect([List([9]), Lives(0), Lives()].map(stored)).toEqual([[9], 0, 3]);
  });

  test('entry takes a whole value, and merges nothing', () => {
    expect(stored(entry(Stats, { luck: 7 } as any))).toEqual({ luck: 7 });
  });

  test('a tag is its own entry, and reads as true', () => {
    expect(stored(Ghost)).toBe(true);
  });

  test('arrays of them nest, and a later one wins', () => {
    const goblin = [Health({ hp: 3 }), [Gold(1), [Ghost]]];
    const world = new World();
    expect(world.inspect(world.spawn(goblin, Gold(9)))).toEqual({ Ghost: true, Gold: 9, Health: { hp: 3 } });
  });

  test.each(modes)("two entities do not share a default's list, with %o", (mode) => {
    const world = new World(mode);
    const [a, b] = world.spawnMany(2, Bag());
    world.run((ctx) => ctx.mut(a, Bag).items.push('key'));
    expect([world.get(a, Bag), world.get(b, Bag), Bag.default]).toEqual([
      { items: ['key'] },
      { items: [] },
      { items: [] },
    ]);
  });
});

describe('requires', () => {
  const Body = tag('Body', { requires: [Position({ x: 1 })] });
  const Unit = component<string>('Unit', { requires: [Body, Health({ hp: 5 })] });

  test('adds what is missing, transitively and in the same step', () => {
    const seen: unknown[] = [];
    const world = new World({
      systems: [on(Enter(Unit), (_, ctx) => seen.push(ctx.componentsOf(ctx.entity)))],
    });
    const unit = world.spawn(Unit('a'));
    expect(world.inspect(unit)).toEqual({
      Body: true,
      Health: { hp: 5 },
      Position: { x: 1, y: 0 },
      Unit: 'a',
    });
    expect(seen).toEqual([[Body, Health, Position, Unit]]);
  });

  test('yields to a value that is present, or given in any order', () => {
    const world = new World();
    const all = [
      world.spawn(Health({ hp: 1 })),
      world.spawn(Unit('a'), Health({ hp: 2 })),
      world.spawn(Health({ hp: 3 }), Unit('a')),
    ];
    world.insert(all[0], Unit('a'));
    expect(all.map((entity) => world.get(entity, Health)!.hp)).toEqual([1, 2, 3]);
  });

  test('cancels the component with what it requires, and applies nothing that only it needed', () => {
    const world = new World({ systems: [on(Insert(Position), (_, ctx) => ctx.cancel())] });
    expect(world.inspect(world.spawn(Unit('a'), Gold(1)))).toEqual({ Gold: 1 });
  });

  test('adds nothing for a component that is cancelled', () => {
    const world = new World({ systems: [on(Insert(Unit), (_, ctx) => ctx.cancel())] });
    expect(world.inspect(world.spawn(Unit('a')))).toEqual({});
  });

  test('offers an entry that two components need once, after the explicit ones', () => {
    const log: string[] = [];
    const Beast = tag('Beast', { requires: [Health()] });
    const world = new World({
      systems: [Health, Unit, Beast].map((each) => on(Insert(each), () => log.push(each.name))),
    });
    world.spawn(Unit('a'), Beast);
    expect(log).toEqual(['Unit', 'Beast', 'Health']);
  });

  test('takes the value of the nearest requirement of any entry, and of the earlier entry on a tie', () => {
    const log: string[] = [];
    const Placed = tag('Placed', { requires: [Position({ x: 2 })] });
    const world = new World({
      systems: [Body, Health, Position].map((each) => on(Insert(each), () => log.push(each.name))),
    });
    const xOf = (...entries: Entries[]) => world.get(world.spawn(entries), Position)!.x;
    expect([xOf(Unit('a'), Placed), log]).toEqual([2, ['Body', 'Health', 'Position']]);
    expect([xOf(Placed, Unit('a')), xOf(Body, Placed), xOf(Placed, Body)]).toEqual([2, 1, 2]);
  });

  test('adds nothing for an entry with requires: false', () => {
    const world = new World({ systems: [on(Insert(Unit), (_, ctx) => ctx.replace('b'))] });
    expect(world.inspect(world.spawn(entry(Unit, 'a', { requires: false })))).toEqual({ Unit: 'b' });
  });

  test('lets what was required be removed later', () => {
    const world = new World();
    const unit = world.spawn(Unit('a'));
    world.remove(unit, Health);
    expect([world.has(unit, Unit), world.has(unit, Health)]).toEqual([true, false]);
  });
});

describe('immutable', () => {
  test('a component changes only through insert', () => {
    const Id = component<{ n: number }>('Id', { immutable: true });
    const world = new World();
    const entity = world.spawn(Id({ n: 1 }));
    failure('immutable', () => world.run((ctx: any) => ctx.mut(entity, Id)));
    failure('immutable', () => world.run((ctx: any) => ctx.set(entity, Id, { n: 2 })));
    failure('immutable', () => world.run((ctx) => ctx.query(mut(Id as any))));
    world.insert(entity, Id({ n: 3 }));
    expect(world.get(entity, Id)).toEqual({ n: 3 });
  });

  test('a system that asks for its draft is refused by name, with the fix', () => {
    const Id = packed('Id', { n: 'u8' }, { immutable: true });
    const { message } = failure('immutable', () =>
      system({ name: 'hurt', on: Damage, target: [mut(Id as any)], run() {} }),
    );
    expect(message).toBe(
      'System "hurt" asked for mut(Id), but Id is immutable. Use ctx.insert to replace it.',
    );
  });

  test.each(['replace', 'cancel'])('an event has no %s', (verb) => {
    const Fact = globalEvent<number>('Fact', { immutable: true });
    const Mark = entityEvent<number>('Mark', { immutable: true });
    const world = new World({
      systems: [Fact, Mark].map((event) => on(event, (_, ctx: any) => ctx[verb](2))),
    });
    failure('immutable', () => world.send(Fact, 1));
    failure('immutable', () => world.sendTo(world.spawn(), Mark, 1));
  });
});

describe('resources', () => {
  const Turn = resource<number>('Turn');

  test('one with no default is absent until it is set, and again once removed', () => {
    const world = new World();
    expect(world.hasResource(Turn)).toBe(false);
    world.setResource(Turn, 0);
    expect([world.hasResource(Turn), world.resource(Turn)]).toEqual([true, 0]);
    world.removeResource(Turn);
    expect(failure('missing', () => world.resource(Turn)).message).toContain('Turn');
  });

  test('one with a default is present until it is removed', () => {
    const world = new World();
    expect(world.resource(Score)).toEqual({ points: 0 });
    world.removeResource(Score);
    expect(world.hasResource(Score)).toBe(false);
  });

  test('undefined is a value', () => {
    const Maybe = resource<undefined>('Maybe');
    const world = new World();
    world.setResource(Maybe, undefined);
    expect([world.hasResource(Maybe), world.resource(Maybe)]).toEqual([true, undefined]);
  });

  test.each(modes)('a draft and a set are seen at once, and leave the default alone, with %o', (mode) => {
    const world = new World(mode);
    const seen = world.run((ctx) => {
      ctx.mutResource(Score).points = 4;
      ctx.setResource(Turn, 2);
      return [ctx.resource(Score).points, ctx.resource(Turn)];
    });
    expect([valueOf(seen), world.resource(Score), new World(mode).resource(Score)]).toEqual([
      [4, 2],
      { points: 4 },
      { points: 0 },
    ]);
  });

  test('removing one gives up its draft', () => {
    const world = new World();
    world.run((ctx) => [ctx.mutResource(Score).points++, ctx.removeResource(Score)]);
    expect(world.hasResource(Score)).toBe(false);
  });
});
