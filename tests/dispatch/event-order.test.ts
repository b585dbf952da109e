import { describe, expect, test } from 'vitest';
import {
  Changed,
  Despawn,
  Enter,
  Exit,
  Halt,
  Insert,
  type Reader,
  Remove,
  Spawn,
  World,
  globalEvent,
  system,
  without,
} from 'knockon';
import { Armor, Bag, Damage, Ghost, Gold, Health, Ping, Pong, Say, failure, on } from '../support';

describe('systems run', () => {
  function orderOf(...options: { name: string; priority?: number; before?: string[]; after?: string[] }[]) {
    const log: string[] = [];
    const systems = options.map((each) => system({ ...each, on: Ping, run: () => void log.push(each.name) }));
    const oneByOne = new World();
    for (const each of systems) oneByOne.addSystem(each);
    const world = new World({ systems });
    world.send(Ping);
    for (const each of [world, oneByOne]) expect(each.systems().map(({ name }) => name)).toEqual(log);
    return log.join('');
  }

  test('by priority, highest first, and then in the order added', () => {
    expect(
      orderOf({ name: 'A', priority: -1 }, { name: 'C' }, { name: 'B' }, { name: 'D', priority: 0.5 }),
    ).toBe('DCBA');
    expect(orderOf({ name: 'A' }, { name: 'B', priority: Infinity }, { name: 'C', priority: Infinity })).toBe(
      'BCA',
    );
  });

  test('with each behind those that must precede it', () => {
    expect(orderOf({ name: 'A' }, { name: 'B' }, { name: 'C', before: ['A'] })).toBe('CAB');
    expect(orderOf({ name: 'A', after: ['D', 'C'] }, { name: 'B' }, { name: 'C' }, { name: 'D' })).toBe(
      'CDAB',
    );
    expect(orderOf({ name: 'A', after: ['B'] }, { name: 'B', after: ['C'] }, { name: 'C' })).toBe('CBA');
  });

  test('with before and after winning over priority', () => {
    expect(
      orderOf({ name: 'A', priority: 9, after: ['B'] }, { name: 'B', priority: -9 }, { name: 'C' }),
    ).toBe('BAC');
  });

  test('with no regard for a name that the world lacks', () => {
    expect(orderOf({ name: 'A', after: ['Z'] }, { name: 'B', before: ['Y'] })).toBe('AB');
  });

  test('in no order if they form a cycle, which is an error that names them', () => {
    const a = system({ name: 'alpha', on: Ping, after: ['beta'], run() {} });
    const world = new World({ systems: [a] });
    const { message } = failure('order-cycle', () =>
      world.addSystem(system({ name: 'beta', on: Pong, after: [a], run() {} })),
    );
    expect(message).toMatch(/alpha.*beta|beta.*alpha/);
    expect([world.systems(), world.send(Ping)]).toMatchObject([[a], { handled: true }]);
  });
});

describe('an event', () => {
  test('runs all of its systems, then what they sent, depth first', () => {
    const log: string[] = [];
    const sends: Record<string, string[]> = { root: ['a', 'b'], a: ['a1', 'a2'], a1: ['a1x'], b: ['b1'] };
    const branch = on(Say, (word, ctx) => sends[word]?.forEach((next) => ctx.send(Say, next)));
    const record = on(Say, (word, ctx) => log.push(word) && word === 'root' && ctx.send(Say, 'c'));
    new World({ systems: [branch, record] }).send(Say, 'root');
    expect(log).toEqual(['root', 'a', 'a1', 'a1x', 'a2', 'b', 'b1', 'c']);
  });

  test('is told apart from the others of a list by ctx.event and ctx.is', () => {
    const log: unknown[] = [];
    const both = system({
      name: 'both',
      on: [Say, Damage],
      run: (payload, ctx) => void log.push([ctx.event, ctx.is(Say, payload), ctx.entity, ctx.origin]),
    });
    const world = new World({ systems: [both] });
    world.send(Say, 'hi');
    world.sendTo(world.spawn(), Damage, { amount: 1 });
    expect(log).toEqual([
      [Say, true, undefined, undefined],
      [Damage, false, 1, 1],
    ]);
  });

  test("is replaced for later systems, never in the sender's object", () => {
    const seen: number[] = [];
    const halve = () =>
      on(Damage, ({ amount }, ctx) => seen.push(amount) && ctx.replace({ amount: amount / 2 }));
    const world = new World({ systems: [halve(), halve()] });
    const sent = { amount: 8 };
    expect(world.sendTo(world.spawn(), Damage, sent)).toMatchObject({ value: { amount: 2 } });
    expect([seen, sent, Object.isFrozen(sent)]).toEqual([[8, 4], { amount: 8 }, false]);
  });

  test('stops when cancelled, and what was sent so far still runs', () => {
    const log: string[] = [];
    const first = on(Ping, (_, ctx) => [ctx.send(Say, 'before'), ctx.cancel(), ctx.send(Say, 'after')]);
    new World({
      systems: [first, on(Ping, () => log.push('second')), on(Say, (word) => log.push(word))],
    }).send(Ping);
    expect(log).toEqual(['before', 'after']);
  });

  test('is dropped if its entity has died, and the rest goes on', () => {
    const log: unknown[] = [];
    const world = new World({
      systems: [on(Damage, ({ amount }) => log.push(amount)), on(Say, (word) => log.push(word))],
    });
    const entity = world.spawn();
    const outcome = world.run((ctx) => {
      ctx.sendTo(entity, Damage, { amount: 1 });
      ctx.despawn(entity);
      ctx.sendTo(entity, Damage, { amount: 2 });
      ctx.send(Say, 'on');
    });
    expect([outcome.ok, log]).toEqual([true, [1, 'on']]);
  });

  test('meets its target as the entity is when its turn comes', () => {
    const log: number[] = [];
    const world = new World({
      systems: [
        system({ name: 's', on: Damage, target: [Ghost], run: ({ amount }) => void log.push(amount) }),
      ],
    });
    const entity = world.spawn();
    world.run((ctx) => [
      ctx.sendTo(entity, Damage, { amount: 1 }),
      ctx.insert(entity, Ghost),
      ctx.sendTo(entity, Damage, { amount: 2 }),
    ]);
    expect(log).toEqual([2]);
  });

  test("must be in the sender's sends, if it has any, unless it is built in", () => {
    const Do = globalEvent<any>('Do');
    const world = new World({
      systems: [system({ name: 'sender', on: Do, sends: [Ping], run: (act, ctx) => void act(ctx) })],
    });
    expect(
      world.send(Do, (ctx: any) => [ctx.send(Ping), ctx.send(Halt), ctx.insert(ctx.spawn(), Ghost)]).ok,
    ).toBe(true);
    expect(failure('undeclared-send', () => world.send(Do, (ctx: any) => ctx.send(Pong))).message).toMatch(
      /sender.*Pong/,
    );
    failure('undeclared-send', () => world.send(Do, (ctx: any) => ctx.sendTo(1, Damage, { amount: 1 })));
    failure('undeclared-send', () => world.send(Do, (ctx: any) => ctx.schedule({ frames: 1 }, Pong)));
  });
});

test('a helper function can read a world or a ctx', () => {
  const wealth = (reader: Reader) =>
    [...reader.query(Gold)].reduce((sum, [, gold]) => sum + gold, reader.size);
  const world = new World();
  world.spawnMany(2, Gold(10));
  expect([wealth(world), world.run(wealth)]).toMatchObject([22, { value: 22 }]);
});

describe('a step', () => {
  function logged(...events: any[]) {
    const log: string[] = [];
    const name = (event: { name: string }) => event.name.replace('knockon:', '');
    const systems = events.map((event) =>
      on(event, (_, ctx) => log.push(name(event)) && event !== Say && ctx.send(Say, name(event))),
    );
    return {
      log,
      world: new World({ systems: [...systems, on(Say, (word) => log.push(`sent by ${word}`))] }),
    };
  }

  test('of a spawn runs Insert, Spawn and Enter, and only then what they queued', () => {
    const { log, world } = logged(Enter(Health), Spawn, Insert(Gold), Insert(Health), Changed(Health));
    world.spawn(Health(), Gold(1));
    const order = ['Insert(Health)', 'Insert(Gold)', 'Spawn', 'Enter(Health)'];
    expect(log).toEqual([...order, ...order.map((name) => `sent by ${name}`)]);
  });

  test('of an insert runs Insert, Exit, Enter and Changed, and only then what they queued', () => {
    const { log, world } = logged(Changed(Health), Enter(Ghost), Exit(Health, without(Ghost)), Insert(Ghost));
    world.insert(world.spawn(Health()), Health({ hp: 0 }), Ghost);
    const order = ['Insert(Ghost)', 'Exit(Health, without(Ghost))', 'Enter(Ghost)', 'Changed(Health)'];
    expect(log).toEqual([...order, ...order.map((name) => `sent by ${name}`)]);
  });

  test('of a despawn runs Despawn and Exit, and no Remove', () => {
    const { log, world } = logged(Exit(Health), Remove(Health), Despawn);
    world.despawn(world.spawn(Health()));
    expect(log).toEqual(['Despawn', 'Exit(Health)', 'sent by Despawn', 'sent by Exit(Health)']);
  });

  test('runs several Enter events by the order of their first system', () => {
    const { log, world } = logged(Enter(Gold), Enter(Armor), Enter(Bag));
    world.spawn(Bag(), Armor({ rating: 1 }), Gold(1));
    expect(log.slice(0, 3)).toEqual(['Enter(Gold)', 'Enter(Armor)', 'Enter(Bag)']);
  });

  test('runs Changed before what was queued ahead of the write', () => {
    const { log, world } = logged(Changed(Gold));
    const entity = world.spawn(Gold(1));
    world.run((ctx) => [ctx.send(Say, 'the writer'), ctx.set(entity, Gold, 2)]);
    expect(log).toEqual(['Changed(Gold)', 'sent by the writer', 'sent by Changed(Gold)']);
  });
});
