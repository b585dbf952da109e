import { describe, expect, test } from 'vitest';
import {
  AddSystem,
  Dispose,
  Exit,
  Register,
  RemoveSystem,
  Unregister,
  World,
  component,
  fork,
  globalEvent,
  mut,
  resource,
  system,
  without,
} from 'knockon';
import { Damage, Ghost, Health, Ping, Pong, Position, Say, Score, failure, on, stateOf } from '../support';

const names = (world: World) => world.systems().map(({ name }) => name);

function logging(name: string, log: string[]) {
  return system({
    name,
    on: Ping,
    init: () => void log.push(`init ${name}`),
    dispose: () => void log.push(`dispose ${name}`),
    run: () => void log.push(name),
  });
}

describe('adding and removing systems', () => {
  test('adding runs init and then AddSystem, and has no effect the second time', () => {
    const log: string[] = [];
    const a = logging('a', log);
    const world = new World();
    world.on(AddSystem, (added) => log.push(`added ${added.name}`));
    world.addSystem(a);
    world.addSystem(a);
    world.send(Ping);
    expect(log).toEqual(['init a', 'added a', 'a']);
  });

  test('AddSystem comes after adding, and RemoveSystem before removing', () => {
    const log: unknown[] = [];
    const watcher = system({
      name: 'watcher',
      on: [AddSystem, RemoveSystem],
      run: (changed, ctx) => void log.push([ctx.event, changed.name]),
    });
    const world = new World({ systems: [watcher] });
    world.removeSystem(watcher);
    expect(log).toEqual([
      [AddSystem, 'watcher'],
      [RemoveSystem, 'watcher'],
    ]);
  });

  test('removing runs dispose once, and the system runs no more', () => {
    const log: string[] = [];
    const a = logging('a', log);
    const world = new World({ systems: [a] });
    world.removeSystem(a);
    world.removeSystem(a);
    world.send(Ping);
    expect(log).toEqual(['init a', 'dispose a']);
  });

  test('a later system receives what an earlier init sends', () => {
    const log: string[] = [];
    const greeter = system({ name: 'greeter', on: Ping, init: (ctx) => ctx.send(Say, 'hi'), run() {} });
    new World({ systems: [greeter, on(Say, (word) => log.push(word))] });
    expect(log).toEqual(['hi']);
  });

  test('init can use its fetchers', () => {
    const world = new World();
    const knight = world.spawn(Health());
    world.addSystem(
      system({
        name: 'bless',
        on: Ping,
        fetch: { all: [mut(Health)] },
        init: (ctx) => ctx.fetch.all.each((_, health) => health.hp++),
        run() {},
      }),
    );
    expect(world.get(knight, Health)).toEqual({ hp: 11 });
  });

  test('a system whose init rejects is not added, and one whose dispose rejects stays', () => {
    const shy = system({ name: 'shy', on: Ping, init: (ctx) => ctx.reject('no'), run() {} });
    const clingy = system({ name: 'clingy', on: Ping, dispose: (ctx) => ctx.reject('no'), run() {} });
    const world = new World({ systems: [clingy] });
    expect([world.addSystem(shy).ok, world.removeSystem(clingy).ok]).toEqual([false, false]);
    expect(names(world)).toEqual(['clingy']);
    failure('rejected', () => new World({ systems: [shy] }));
  });

  test('those of a ctx are queued, so the present event runs as it began', () => {
    const log: string[] = [];
    const [added, removed] = [logging('added', log), logging('removed', log)];
    const swap = on(Ping, (_, ctx) => [ctx.addSystem(added), ctx.removeSystem(removed)]);
    const world = new World({ systems: [swap, removed] });
    world.send(Ping);
    world.send(Ping);
    expect(log).toEqual(['init removed', 'removed', 'init added', 'dispose removed', 'added']);
  });

  test('a system added later runs for a table that has already had the event', () => {
    const world = new World({ systems: [on(Damage, () => {})] });
    const knight = world.spawn(Health());
    world.sendTo(knight, Damage, { amount: 1 });
    world.addSystem(
      system({ name: 'late', on: Damage, target: [mut(Health)], run: (_, __, health) => void health.hp-- }),
    );
    world.sendTo(knight, Damage, { amount: 1 });
    expect(world.get(knight, Health)).toEqual({ hp: 9 });
  });

  test("a removed system's name is free again", () => {
    const old = logging('a', []);
    const world = new World({ systems: [old] });
    world.removeSystem(old);
    expect(world.addSystem(logging('a', [])).ok).toBe(true);
  });

  test('a disabled system keeps its place and does not run', () => {
    const log: string[] = [];
    const [a, b] = [logging('a', log), logging('b', log)];
    const world = new World({ systems: [a, b] });
    log.length = 0;
    world.disable(a);
    world.send(Ping);
    expect([world.isEnabled(a), world.isEnabled(b), names(world)]).toEqual([false, true, ['a', 'b']]);
    world.enable(a);
    world.send(Ping);
    expect(log).toEqual(['b', 'a', 'b']);
  });
});

describe('runSystem', () => {
  const hurt = system({
    name: 'hurt',
    on: Damage,
    target: [mut(Health)],
    run({ amount }, ctx, health) {
      health.hp -= amount;
      ctx.send(Say, 'ouch');
    },
  });

  test('runs that system alone, without adding it, and what it sends runs as usual', () => {
    const log: string[] = [];
    const world = new World({
      systems: [on(Damage, () => log.push('other')), on(Say, (word) => log.push(word))],
    });
    const knight = world.spawn(Health());
    world.runSystem(hurt, { amount: 2 }, knight);
    expect([world.get(knight, Health), log, world.isEnabled(hurt)]).toEqual([{ hp: 8 }, ['ouch'], false]);
  });

  test('still needs the target to match', () => {
    const world = new World();
    expect(world.runSystem(hurt, { amount: 2 }, world.spawn())).toMatchObject({ ok: true, handled: false });
  });
});

describe('register and unregister', () => {
  test('Register comes once, and Unregister while the entities are still there', () => {
    const log: unknown[] = [];
    const watcher = system({
      name: 'watcher',
      on: [Register, Unregister],
      run: (definition, ctx) => void log.push([ctx.event, definition, ctx.size]),
    });
    const world = new World({ systems: [watcher] });
    world.register(Health);
    world.register(Health);
    world.spawn(Health());
    world.unregister(Health);
    expect(log).toEqual([
      [Register, Health, 0],
      [Unregister, Health, 1],
    ]);
  });

  test('unregistering a component despawns its entities and removes the systems that declare it', () => {
    const run = () => {};
    const exits: unknown[] = [];
    const systems = [
      system({ name: 'target', on: Damage, target: [Health], run }),
      system({ name: 'fetch', on: Ping, fetch: { some: [without(Health)] }, run }),
      system({ name: 'event', on: Exit(Health), run: (values) => void exits.push(values) }),
      system({ name: 'other', on: Damage, target: [Ghost], run }),
    ];
    const world = new World({ systems });
    world.spawn(Health(), Ghost);
    const ghost = world.spawn(Ghost);
    world.unregister(Health);
    expect([world.query().entities(), names(world), exits]).toEqual([[ghost], ['other'], [[{ hp: 10 }]]]);
  });

  test('unregistering an event removes the systems that receive it or list it in sends, and its timers', () => {
    const run = () => {};
    const systems = [
      system({ name: 'receives', on: [Pong, Ping], run }),
      system({ name: 'sends', on: Pong, sends: [Ping], run }),
      system({ name: 'other', on: Pong, run }),
    ];
    const world = new World({ systems });
    world.schedule({ frames: 1 }, Ping);
    world.unregister(Ping);
    expect([names(world), world.timers()]).toEqual([['other'], []]);
  });

  describe.each([false, true])('with listeners: %s', (listening) => {
    function fresh() {
      const world = new World();
      if (listening) [world.on('*', () => {}), world.onCommit(() => {})];
      return world;
    }

    test("unregistering frees a component's name", () => {
      const world = fresh();
      world.spawn(Health());
      world.unregister(Health);
      const Newer = component<string>('Health');
      expect(world.get(world.spawn(Newer('fine')), Newer)).toBe('fine');
    });

    test("unregistering frees an event's name", () => {
      const world = fresh();
      world.send(Ping);
      world.unregister(Ping);
      expect(world.send(globalEvent('Ping')).ok).toBe(true);
    });

    test("unregistering frees a resource's name", () => {
      const world = fresh();
      world.setResource(Score, { points: 1 });
      world.unregister(Score);
      expect(world.resource(resource('Score', { default: 'new' }))).toBe('new');
    });
  });

  test('a resource that has given its name to another is refused, and is left out of a fork', () => {
    const [Old, New] = [resource<number>('Turn'), resource<number>('Turn')];
    const world = new World();
    world.setResource(Old, 1);
    world.unregister(Old);
    world.setResource(New, 2);
    failure('duplicate-name', () => world.setResource(Old, 3));
    expect(fork(world).resource(New)).toBe(2);
  });

  test('onCommit has the last value of a resource that is unregistered', () => {
    const Turn = resource<number>('Turn');
    const world = new World();
    world.setResource(Turn, 3);
    const changes: unknown[] = [];
    world.onCommit(({ resources }) => changes.push(...resources));
    world.unregister(Turn);
    expect(changes).toEqual([{ resource: Turn, kind: 'removed', previous: 3, value: undefined }]);
  });

  test('a rejected unregister leaves all as it was', () => {
    const world = new World({ systems: [on(Exit(Health), (_, ctx) => ctx.reject('no'))] });
    world.spawn(Health());
    const before = stateOf(world);
    expect(world.unregister(Health).ok).toBe(false);
    expect(stateOf(world)).toEqual(before);
    failure('duplicate-name', () => world.spawn(component<number>('Health')(1)));
  });
});

test('compact changes nothing that can be seen, and the world goes on', () => {
  const world = new World();
  const all = world.spawnMany(300, (at) => [Position({ x: at }), Health({ hp: at })]);
  for (const entity of all) if (entity % 50 !== 0) world.despawn(entity);
  const before = stateOf(world);
  world.compact();
  expect(stateOf(world)).toEqual(before);
  world.spawnMany(20, [Position(), Health()]);
  world.run((ctx) =>
    ctx.query(mut(Position), mut(Health)).each((_, position, health) => (position.y = ++health.hp)),
  );
  expect(world.inspect(all[49])).toEqual({ Health: { hp: 50 }, Position: { x: 49, y: 50 } });
});

test('dispose sends Dispose and then runs each dispose, once, and the world can still be read', () => {
  const log: string[] = [];
  const world = new World({ systems: [logging('a', log), on(Dispose, () => log.push('Dispose'))] });
  const knight = world.spawn(Health());
  world.on(Dispose, () => log.push('heard'));
  world.dispose();
  world.dispose();
  expect(log).toEqual(['init a', 'Dispose', 'dispose a', 'heard']);
  expect(world.get(knight, Health)).toEqual({ hp: 10 });
  failure('disposed', () => world.send(Ping));
});
