import { describe, expect, test } from 'vitest';
import {
  Changed,
  Despawn,
  Enter,
  Exit,
  Insert,
  Remove,
  Tick,
  World,
  component,
  eventComponent,
  index,
  mut,
  system,
} from 'knockon';
import {
  Bag,
  ChildOf,
  Damage,
  Ghost,
  Health,
  Ping,
  Pong,
  Position,
  Say,
  Score,
  failure,
  modes,
  on,
  stateOf,
  valueOf,
} from '../support';

describe.each(modes)('ctx.simulate with %o', (mode) => {
  const xs = (world: World) => [...world.query(Position)].map(([, { x }]) => x);
  const row = (world: World, count: number) => world.spawnMany(count, (at) => Position({ x: at }));

  test('it returns what its function returns, and undoes what that did', () => {
    const world = new World(mode);
    const knight = world.spawn(Health());
    const before = stateOf(world);
    const outcome = world.run((ctx) =>
      ctx.simulate((trial) => {
        trial.despawn(knight);
        return trial.size;
      }),
    );
    expect(valueOf(outcome)).toBe(0);
    expect(stateOf(world)).toEqual(before);
  });

  test('it sees the drafts and sets made so far', () => {
    const world = new World(mode);
    const knight = world.spawn(Health(), Position(), Bag());
    const outcome = world.run((ctx) => {
      ctx.mut(knight, Bag).items.push('key');
      ctx.mut(knight, Position).x = 4;
      ctx.set(knight, Health, { hp: 1 });
      ctx.mutResource(Score).points = 2;
      return ctx.simulate((trial) => [trial.inspect(knight), trial.resource(Score)]);
    });
    expect(valueOf(outcome)).toEqual([
      { Bag: { items: ['key'] }, Health: { hp: 1 }, Position: { x: 4, y: 0 } },
      { points: 2 },
    ]);
  });

  test('a draft held across it is untouched by it, and can still be written', () => {
    const world = new World(mode);
    const knight = world.spawn(Bag(), Position());
    world.run((ctx) => {
      const [bag, position] = [ctx.mut(knight, Bag), ctx.mut(knight, Position)];
      bag.items.push('before');
      position.x = 1;
      ctx.simulate((trial) =>
        trial.run((inner) => {
          inner.mut(knight, Bag).items.push('imagined');
          inner.mut(knight, Position).x = 99;
        }),
      );
      bag.items.push('after');
      position.y = 2;
      expect(ctx.get(knight, Bag)).toBe(bag);
    });
    expect(world.inspect(knight)).toEqual({ Bag: { items: ['before', 'after'] }, Position: { x: 1, y: 2 } });
  });

  test('a draft that was given up and taken again survives it', () => {
    const Plan = component<{ step: number } | null>('Plan');
    const world = new World(mode);
    const knight = world.spawn(Plan({ step: 1 }));
    world.run((ctx: any) => {
      ctx.mut(knight, Plan);
      ctx.set(knight, Plan, null);
      ctx.set(knight, Plan, { step: 2 });
      ctx.mut(knight, Plan);
      ctx.simulate(() => 0);
      ctx.set(knight, Plan, null);
    });
    expect(world.get(knight, Plan)).toBeNull();
  });

  test('it starts with an empty queue, and what was queued runs once afterwards', () => {
    const log: string[] = [];
    const world = new World({ ...mode, systems: [on(Say, (word) => log.push(word))] });
    world.run((ctx) => {
      ctx.send(Say, 'first');
      ctx.simulate((trial) => trial.send(Say, 'imagined'));
      ctx.send(Say, 'second');
    });
    expect(log).toEqual(['imagined', 'first', 'second']);
  });

  test('a rejection or a caught throw inside it does not fail the real transaction', () => {
    const systems = [
      on(Ping, (_, ctx) => ctx.reject('no')),
      on(Pong, () => {
        throw new Error('boom');
      }),
    ];
    const world = new World({ ...mode, systems });
    const knight = world.spawn(Health());
    const outcome = world.run((ctx) => {
      const health = ctx.mut(knight, Health);
      failure('system-threw', () => ctx.simulate((trial) => trial.send(Pong)));
      health.hp = 3;
      return ctx.simulate((trial) => trial.send(Ping));
    });
    expect(valueOf(outcome)).toMatchObject({ ok: false, reason: 'no' });
    expect(world.get(knight, Health)).toEqual({ hp: 3 });
  });

  test('a rejection made before it still holds afterwards, and does not reach inside', () => {
    const world = new World(mode);
    let inside;
    const outcome = world.run((ctx) => {
      ctx.reject('no');
      inside = ctx.simulate((trial) => trial.send(Ping).ok);
    });
    expect([inside, outcome]).toMatchObject([true, { ok: false, reason: 'no' }]);
  });

  test('Changed comes once for a real write, and listeners receive nothing imagined', () => {
    const world = new World(mode);
    const knight = world.spawn(Health());
    const heard: unknown[] = [];
    world.on(Changed(Health), (change) => heard.push(change));
    world.run((ctx) => {
      ctx.mut(knight, Health).hp = 9;
      ctx.simulate((trial) => trial.insert(knight, Health({ hp: 0 })));
    });
    expect(heard).toEqual([{ previous: { hp: 10 }, value: { hp: 9 } }]);
  });

  test('later systems get the right target after an earlier one shuffled the table in it', () => {
    const shuffle = on(Damage, (_, ctx) =>
      ctx.simulate((trial) => {
        trial.clear();
        trial.spawnMany(50, Health({ hp: 0 }));
      }),
    );
    const hurt = system({
      name: 'hurt',
      on: Damage,
      target: [mut(Health)],
      run: ({ amount }, _, health) => void (health.hp -= amount),
    });
    const world = new World({ ...mode, systems: [shuffle, hurt] });
    const all = world.spawnMany(3, Health());
    world.sendTo(all[1], Damage, { amount: 4 });
    expect(all.map((entity) => world.get(entity, Health)!.hp)).toEqual([10, 6, 10]);
  });

  test('inside each, every row is still visited once and written', () => {
    const world = new World(mode);
    const all = world.spawnMany(5, (at) => [Position({ x: at }), Health({ hp: at })]);
    const visited: number[] = [];
    world.run((ctx) =>
      ctx.query(mut(Position), mut(Health)).each((entity, position, health) => {
        visited.push(entity);
        position.x += 10;
        ctx.simulate((trial) => {
          trial.despawn(entity);
          trial.insert(all[0], Ghost);
          trial.spawnMany(40, [Position({ x: -1 }), Health()]);
        });
        position.x += 100;
        health.hp += 1;
      }),
    );
    expect(visited).toEqual(all);
    expect(xs(world)).toEqual([110, 111, 112, 113, 114]);
    expect(all.map((entity) => world.get(entity, Health)!.hp)).toEqual([1, 2, 3, 4, 5]);
  });

  test('inside chunks, it sees the cells written so far, and later writes count though the table grew', () => {
    const world = new World(mode);
    const all = row(world, 3);
    world.run((ctx) =>
      ctx.query(mut(Position)).chunks((_, { x }) => {
        x[0] = 10;
        ctx.simulate((trial) => {
          expect(xs(trial)).toEqual([10, 1, 2]);
          trial.insert(all[2], Position({ x: -1 }));
          trial.despawn(all[0]);
          row(trial, 500);
        });
        expect([...x.subarray(0, 3)]).toEqual([10, 1, 2]);
        x[1] = 11;
      }),
    );
    expect(xs(world)).toEqual([10, 11, 2]);
  });

  test('inside read-only chunks, the columns show nothing imagined though the table grew', () => {
    const world = new World(mode);
    const all = row(world, 3);
    world.run((ctx) =>
      ctx.query(Position).chunks((_, { x }) => {
        ctx.simulate((trial) => {
          trial.insert(all[1], Position({ x: -1 }));
          row(trial, 500);
        });
        expect([x[0], x[1], x[2]]).toEqual([0, 1, 2]);
      }),
    );
  });

  test('chunks written on both sides of it roll back', () => {
    const world = new World(mode);
    row(world, 3);
    const before = stateOf(world);
    world.run((ctx) => {
      ctx.query(mut(Position)).chunks((_, { x }) => {
        x[0] = 10;
        ctx.simulate((trial) => {
          row(trial, 500);
          trial.run((inner) => inner.query(mut(Position)).chunks((__, cells) => cells.x.fill(-1)));
        });
        x[1] = 11;
      });
      ctx.reject('no');
    });
    expect(stateOf(world)).toEqual(before);
  });

  test('inside chunks, a draft and its cells stay in agreement, and Changed has the first value', () => {
    const world = new World(mode);
    const [entity] = row(world, 1);
    const heard: unknown[] = [];
    world.on(Changed(Position), (change) => heard.push(change));
    world.run((ctx) =>
      ctx.query(mut(Position)).chunks((_, { x }) => {
        const draft = ctx.mut(entity, Position);
        draft.y = 5;
        x[0] = 6;
        expect(ctx.simulate((trial) => trial.get(entity, Position))).toEqual({ x: 6, y: 5 });
        x[0] = 7;
      }),
    );
    expect(heard).toEqual([{ previous: { x: 0, y: 0 }, value: { x: 7, y: 5 } }]);
  });

  test('an index follows the imagined state inside it, and the real one afterwards', () => {
    const At = index('At', Position, ({ x }) => x);
    const world = new World(mode);
    const [a, b] = row(world, 2);
    world.run((ctx) => {
      ctx.mut(a, Position).x = 5;
      ctx.simulate((trial) => {
        trial.insert(b, Position({ x: 5 }));
        expect(trial.lookup(At, 5)).toEqual([a, b]);
      });
    });
    expect([0, 1, 5].map((x) => world.lookup(At, x))).toEqual([[], [b], [a]]);
  });

  describe.each([
    ['Insert', Insert(Health)],
    ['Remove', Remove(Health)],
    ['Despawn', Despawn],
    ['Enter', Enter(Health)],
    ['Exit', Exit(Health)],
    ['Changed', Changed(Health)],
    ['Tick', Tick],
  ])('inside a system of %s', (_, event) => {
    const Hit = eventComponent<number>('Hit');
    function play(looksAhead: boolean) {
      let inside = false;
      let looks = 0;
      const look = on(event, (__, ctx) => {
        if (inside || !looksAhead) return;
        inside = true;
        looks++;
        ctx.simulate((trial) => {
          trial.tick(1);
          trial.clear();
          trial.spawnMany(40, [Health(), Position()]);
          trial.run((inner) => inner.random.float());
        });
        inside = false;
      });
      const world = new World({ ...mode, seed: 1, systems: [look] });
      const heard: unknown[] = [];
      for (const each of [Enter(Health), Exit(Health), Exit(Position), Changed(Health), Enter(Hit), Say])
        world.on(each, (payload, entity) => heard.push([each.name, payload, entity]));
      const root = world.spawn(Health(), Position({ x: 1 }));
      const children = world.spawnMany(3, (at) => [Health({ hp: at }), Position(), ChildOf(root)]);
      const other = world.spawn(Health(), Position({ x: 2 }));
      world.insert(other, Health({ hp: 1 }), Ghost);
      world.remove(children[0], Health, Position);
      world.pushEvent(other, Hit(1));
      world.schedule({ frames: 2 }, Say, 'due');
      world.tick(1);
      world.despawn(root);
      world.tick(1);
      world.removeSystem(look);
      return { looks, heard, state: stateOf(world) };
    }

    test('it leaves no mark', () => {
      const { looks, ...seen } = play(true);
      expect(looks).toBeGreaterThan(0);
      expect(play(false)).toEqual({ looks: 0, ...seen });
    });
  });
});

test("a frame imagined from inside a tick does not see the present frame's event components", () => {
  const Hit = eventComponent<number>('Hit');
  const seen: unknown[] = [];
  const look = on(Tick, ({ frame }, ctx) => {
    seen.push([frame, ctx.query(Hit).size]);
    if (frame === 1) ctx.simulate((trial) => trial.tick());
  });
  const world = new World({ systems: [look] });
  world.pushEvent(world.spawn(), Hit(1));
  world.tick();
  expect(seen).toEqual([
    [1, 1],
    [2, 0],
  ]);
});

test('it nests, each level undoing only itself', () => {
  const depths: number[] = [];
  const dive = on(Ping, (_, ctx) => {
    const score = ctx.mutResource(Score);
    if (++score.points < 4) ctx.simulate((trial) => trial.send(Ping));
    depths.push(ctx.resource(Score).points);
  });
  const world = new World({ systems: [dive] });
  world.send(Ping);
  expect(depths).toEqual([4, 3, 2, 1]);
  expect(world.resource(Score).points).toBe(1);
});

test('a simulation that never ends is a runaway, and leaves the world as it was', () => {
  const dive = on(Ping, (_, ctx) => {
    ctx.mutResource(Score).points++;
    ctx.simulate((trial) => {
      trial.spawn(Health());
      trial.send(Ping);
    });
  });
  const world = new World({ systems: [dive] });
  const before = stateOf(world);
  const error = failure('runaway', () => world.send(Ping));
  expect(error.message).toContain('Ping');
  expect(stateOf(world)).toEqual(before);
});

test('the outer ctx reads the imagined state, but cannot write to it', () => {
  const world = new World();
  const knight = world.spawn(Health());
  world.run((ctx) =>
    ctx.simulate((trial) => {
      trial.despawn(knight);
      expect(ctx.isAlive(knight)).toBe(false);
      expect(failure('stale-context', () => ctx.spawn()).message).toContain('simulate');
    }),
  );
});

test('a system added or removed in it is back as it was for the rest of the event', () => {
  const log: string[] = [];
  const extra = on(Ping, () => log.push('extra'));
  const last = on(Ping, () => log.push('last'));
  const first = on(Ping, (_, ctx) =>
    ctx.simulate((trial) => [trial.addSystem(extra), trial.removeSystem(last)]),
  );
  const world = new World({ systems: [first, last] });
  world.send(Ping);
  world.send(Ping);
  expect(log).toEqual(['last', 'last']);
});
