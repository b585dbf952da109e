import { afterEach, describe, expect, test, vi } from 'vitest';
import {
  Changed,
  type Commit,
  Despawn,
  Enter,
  Exit,
  Insert,
  Remove,
  Spawn,
  Tick,
  World,
  mut,
  resource,
} from 'knockon';
import {
  Damage,
  Ghost,
  Gold,
  Health,
  Likes,
  Ping,
  Pong,
  Position,
  Say,
  Score,
  failure,
  on,
  stateOf,
} from '../support';

afterEach(() => vi.unstubAllGlobals());

describe('a listener', () => {
  test('receives the events that were not cancelled, in order, with their final payloads', () => {
    const systems = [
      on(Ping, (_, ctx) => ['a', 'hush', 'b'].forEach((word) => ctx.send(Say, word))),
      on(Say, (word, ctx) => (word === 'hush' ? ctx.cancel() : ctx.replace(`${word}!`))),
    ];
    const world = new World({ systems });
    const entity = world.spawn();
    const heard: unknown[] = [];
    world.on('*', (...args) => heard.push(args));
    world.send(Ping);
    world.sendTo(entity, Damage, { amount: 1 });
    expect(heard).toEqual([
      [Ping, undefined, undefined],
      [Say, 'a!', undefined],
      [Say, 'b!', undefined],
      [Damage, { amount: 1 }, entity],
    ]);
  });

  test('receives only after the whole transaction commits', () => {
    const world = new World();
    const sizes: number[] = [];
    world.on(Ping, () => sizes.push(world.size));
    world.transaction(() => [world.send(Ping), world.transaction(() => world.send(Ping)), world.spawn()]);
    expect(sizes).toEqual([1, 1]);
  });

  test('receives nothing that was rejected, thrown, simulated or dropped', () => {
    const world = new World({
      systems: [on(Ping, (_, ctx) => ctx.reject('no')), on(Pong, () => JSON.parse('{'))],
    });
    const entity = world.spawn();
    const heard: unknown[] = [];
    for (const event of [Say, Damage]) world.on(event, (payload) => heard.push(payload));
    world.run((ctx) => [ctx.send(Say, 'rejected'), ctx.send(Ping)]);
    failure('system-threw', () => world.run((ctx) => [ctx.send(Say, 'thrown'), ctx.send(Pong)]));
    world.simulate(() => world.send(Say, 'simulated'));
    world.run((ctx) => [ctx.despawn(entity), ctx.sendTo(entity, Damage, { amount: 1 })]);
    world.transaction(() => [
      world.send(Say, 'kept'),
      world.transaction(() => [world.send(Say, 'inner'), world.send(Ping)]),
    ]);
    expect(heard).toEqual(['kept']);
  });

  test('receives built-in events that no system receives', () => {
    const world = new World();
    const heard: unknown[] = [];
    const events = [Insert(Gold), Spawn, Enter(Gold), Changed(Gold), Remove(Gold), Exit(Gold), Despawn, Tick];
    for (const event of events) world.on(event, (payload) => heard.push([event, payload]));
    const entity = world.spawn(Gold(1));
    world.insert(entity, Gold(2));
    world.remove(entity, Gold);
    world.despawn(entity);
    world.tick(2);
    expect(heard).toEqual([
      [Insert(Gold), 1],
      [Spawn, undefined],
      [Enter(Gold), [1]],
      [Insert(Gold), 2],
      [Changed(Gold), { previous: 1, value: 2 }],
      [Remove(Gold), undefined],
      [Exit(Gold), [2]],
      [Despawn, undefined],
      [Tick, { dt: 2, elapsed: 2, frame: 1 }],
    ]);
  });

  test('of every event receives the same whoever else is listening', () => {
    function heardWith(others: boolean) {
      const world = new World({ systems: [on(Enter(Gold), () => {})] });
      const heard: string[] = [];
      world.on('*', ({ name }) => heard.push(name));
      if (others) for (const event of [Enter(Ghost), Exit(Gold), Changed(Gold)]) world.on(event, () => {});
      const entity = world.spawn(Gold(1), Ghost);
      world.insert(entity, Gold(2));
      world.despawn(entity);
      return heard;
    }
    const expected = [
      Insert(Gold),
      Insert(Ghost),
      Spawn,
      Enter(Gold),
      Insert(Gold),
      Changed(Gold),
      Despawn,
    ].map(({ name }) => name);
    expect([heardWith(false), heardWith(true)]).toEqual([expected, expected]);
  });

  test('changes no outcome, state or limit', () => {
    function play(listening: boolean) {
      const world = new World({ seed: 1, maxEvents: 3, maxDepth: 2 });
      if (listening) [world.on('*', () => {}), world.on(Enter(Gold), () => {}), world.onCommit(() => {})];
      const all = [1, 2, 3, 4].map((gold) => world.spawn(Gold(gold), Position()));
      const outcomes = [
        world.insert(all[0], Gold(9)),
        world.insert(all[1], Ghost, Health()),
        world.run((ctx) => all.forEach((entity) => ctx.set(entity, Gold, 0))),
        world.remove(all[2], Gold),
        world.despawn(all[0]),
      ];
      return [outcomes, stateOf(world)];
    }
    expect(play(true)).toEqual(play(false));
  });

  test('may call the world, and that is delivered after the present events', () => {
    const world = new World();
    const heard: string[] = [];
    world.on(Say, (word) => word === 'a' && expect(world.send(Say, 'reply').ok).toBe(true));
    world.on(Say, (word) => heard.push(word));
    world.run((ctx) => [ctx.send(Say, 'a'), ctx.send(Say, 'b')]);
    expect(heard).toEqual(['a', 'b', 'reply']);
  });

  test('whose own call is rejected loses none of the present events', () => {
    const world = new World();
    const heard: string[] = [];
    world.on(Say, (word) => heard.push(word) && world.run((ctx) => ctx.reject('no')));
    world.run((ctx) => [ctx.send(Say, 'a'), ctx.send(Say, 'b')]);
    expect(heard).toEqual(['a', 'b']);
  });

  test('that unsubscribes itself lets the other two run', () => {
    const world = new World();
    const log: number[] = [];
    const stop = world.on(Ping, () => [log.push(1), stop()]);
    for (const number of [2, 3]) world.on(Ping, () => log.push(number));
    world.send(Ping);
    world.send(Ping);
    expect(log).toEqual([1, 2, 3, 2, 3]);
  });

  test.each([Ping, '*'])(
    'that is removed during an event does not run, and one that is added (%#) waits for the next',
    (topic: any) => {
      const world = new World();
      const log: number[] = [];
      const stopFirst = world.on(Ping, () => [stopFirst(), stopSecond(), world.on(topic, () => log.push(4))]);
      const stopSecond = world.on(Ping, () => log.push(2));
      world.on(Ping, () => log.push(3));
      world.send(Ping);
      world.send(Ping);
      expect(log).toEqual([3, 3, 4]);
    },
  );

  test('that is subscribed twice is unsubscribed one at a time', () => {
    const world = new World();
    const listener = vi.fn();
    const stop = world.on(Spawn, listener);
    world.on(Spawn, listener);
    stop();
    stop();
    world.spawn();
    expect(listener).toHaveBeenCalledTimes(1);
  });

  test('that throws undoes nothing and stops no other, and onListenerError gets the error', () => {
    const errors: unknown[] = [];
    const world = new World({ onListenerError: (error) => errors.push(error) });
    const later = vi.fn();
    world.on(Spawn, () => JSON.parse('{'));
    world.onCommit(() => JSON.parse('{'));
    world.on(Spawn, later);
    world.spawn();
    expect([world.size, later.mock.calls.length, errors]).toEqual([
      1,
      1,
      [expect.any(SyntaxError), expect.any(SyntaxError)],
    ]);
  });

  test('that throws stops no other though onListenerError throws too', () => {
    const tasks: (() => void)[] = [];
    vi.stubGlobal('queueMicrotask', (task: () => void) => tasks.push(task));
    const world = new World({ onListenerError: () => BigInt(0.5) });
    const later = vi.fn();
    world.on(Ping, () => JSON.parse('{'));
    world.on(Ping, later);
    world.send(Ping);
    expect(later).toHaveBeenCalledTimes(1);
    expect(tasks[0]).toThrow(RangeError);
  });

  test('that throws has its error rethrown asynchronously by default', () => {
    const tasks: (() => void)[] = [];
    vi.stubGlobal('queueMicrotask', (task: () => void) => tasks.push(task));
    const world = new World();
    world.on(Ping, () => JSON.parse('{'));
    expect(world.send(Ping).ok).toBe(true);
    expect(tasks).toHaveLength(1);
    expect(tasks[0]).toThrow(SyntaxError);
  });
});

describe('next', () => {
  test('gives the payload of the next event that commits', async () => {
    const world = new World();
    const promise = world.next(Say);
    world.simulate(() => world.send(Say, 'imagined'));
    world.send(Say, 'first');
    world.send(Say, 'second');
    expect(await promise).toBe('first');
  });

  test('rejects with the reason of a signal that aborts, or has already', async () => {
    const world = new World();
    const controller = new AbortController();
    const promise = world.next(Say, { signal: controller.signal });
    controller.abort('bored');
    await expect(promise).rejects.toBe('bored');
    await expect(world.next(Say, { signal: controller.signal })).rejects.toBe('bored');
  });

  test('rejects when the world is disposed, or has been', async () => {
    const world = new World();
    const promise = world.next(Say);
    world.dispose();
    await expect(promise).rejects.toMatchObject({ code: 'disposed' });
    await expect(world.next(Say)).rejects.toMatchObject({ code: 'disposed' });
  });
});

describe('onCommit', () => {
  const nothing = { cause: 'call', spawned: [], despawned: [], components: [], resources: [], links: [] };
  function commitsOf(world: World, act: () => unknown) {
    const commits: Commit[] = [];
    const stop = world.onCommit((commit) => commits.push(commit));
    act();
    stop();
    return commits;
  }

  test('gets the net changes of a transaction, with old and new values', () => {
    const Turn = resource<number>('Turn');
    const world = new World();
    const [kept, gone] = [world.spawn(Gold(1), Ghost), world.spawn(Position({ x: 1 }))];
    const commits = commitsOf(world, () =>
      world.transaction(() => {
        world.insert(kept, Gold(2));
        world.insert(kept, Gold(3), Health());
        world.remove(kept, Ghost);
        world.run((ctx) => [ctx.mut(gone, Position).x++, ctx.mutResource(Score).points++]);
        world.despawn(gone);
        world.spawn(Gold(7));
        world.setResource(Turn, 1);
      }),
    );
    expect(commits).toEqual([
      {
        ...nothing,
        spawned: [3],
        despawned: [gone],
        components: [
          { entity: kept, component: Ghost, kind: 'removed', previous: true },
          { entity: kept, component: Gold, kind: 'changed', previous: 1, value: 3 },
          { entity: kept, component: Health, kind: 'added', value: { hp: 10 } },
          { entity: gone, component: Position, kind: 'removed', previous: { x: 1, y: 0 } },
          { entity: 3, component: Gold, kind: 'added', value: 7 },
        ],
        resources: [
          { resource: Score, kind: 'changed', previous: { points: 0 }, value: { points: 1 } },
          { resource: Turn, kind: 'added', value: 1 },
        ],
      },
    ]);
  });

  test('leaves out what ended as it began', () => {
    const world = new World();
    const entity = world.spawn(Health());
    const churn = () => [
      world.despawn(world.spawn(Gold(1))),
      world.remove(entity, Health),
      world.insert(entity, Health()),
    ];
    expect(commitsOf(world, () => world.transaction(churn))).toEqual([nothing]);
  });

  test('lists just the rows that chunks changed', () => {
    const world = new World();
    const all = world.spawnMany(20, Position());
    const [commit] = commitsOf(world, () =>
      world.run((ctx) => ctx.query(mut(Position)).chunks((_, { x }) => x[4]++)),
    );
    expect(commit.components).toEqual([
      {
        entity: all[4],
        component: Position,
        kind: 'changed',
        previous: { x: 0, y: 0 },
        value: { x: 1, y: 0 },
      },
    ]);
    expect(world.get(all[4], Position)!.x).toBe(1);
  });

  test('has the order of links, those made again included', () => {
    const world = new World();
    const [star, a, b] = world.spawnMany(3);
    const link = (fan: typeof a) => commitsOf(world, () => world.insert(fan, Likes(star)))[0].links;
    const links = [a, b, a].flatMap(link);
    expect(links).toMatchObject([a, b, a].map((source) => ({ relation: Likes, source, target: star })));
    expect(links[0].order < links[1].order && links[1].order < links[2].order).toBe(true);
  });

  test('is not called for what is rejected or simulated', () => {
    const world = new World();
    expect(
      commitsOf(world, () => [world.run((ctx) => ctx.reject('no')), world.simulate(() => world.spawn())]),
    ).toEqual([]);
  });
});
