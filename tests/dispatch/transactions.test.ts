import { describe, expect, test } from 'vitest';
import {
  Changed,
  type Context,
  Enter,
  type Entity,
  Exit,
  Insert,
  World,
  component,
  globalEvent,
  mut,
  system,
} from 'knockon';
import {
  Armor,
  Bag,
  ChildOf,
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
  modes,
  on,
  stateOf,
  valueOf,
} from '../support';

const Refuse = globalEvent('Refuse');
const Crash = globalEvent('Crash');
const refuse = system({ name: 'refuse', on: Refuse, run: (_, ctx) => ctx.reject('no', { why: 1 }) });
const crash = system({
  name: 'crash',
  on: Crash,
  run() {
    throw new RangeError('boom');
  },
});
const noGhosts = system({ name: 'noGhosts', on: Insert(Ghost), run: (_, ctx) => ctx.reject('haunted') });
const rejection = { ok: false, reason: 'no', system: 'refuse', details: { why: 1 } };

describe('an outcome', () => {
  test('says that nobody handled an event', () => {
    expect(new World().send(Say, 'hi')).toEqual({ ok: true, value: 'hi', handled: false, cancelled: false });
  });

  test('has the final payload, and says that a system ran and that one cancelled', () => {
    const systems = [on(Say, (word, ctx) => ctx.replace(`${word}!`)), on(Say, (_, ctx) => ctx.cancel())];
    expect(new World({ systems }).send(Say, 'hi')).toEqual({
      ok: true,
      value: 'hi!',
      handled: true,
      cancelled: true,
    });
  });

  test("speaks of the call's own event, not of its consequences", () => {
    const systems = [on(Ping, (_, ctx) => ctx.send(Pong)), on(Pong, (_, ctx) => ctx.cancel())];
    expect(new World({ systems }).send(Ping)).toMatchObject({ handled: true, cancelled: false });
  });

  test('is not handled where no target matched', () => {
    const world = new World({ systems: [system({ name: 's', on: Damage, target: [Armor], run() {} })] });
    expect(world.sendTo(world.spawn(), Damage, { amount: 1 })).toMatchObject({ ok: true, handled: false });
  });

  test('has the reason, system and details of a rejection, however deep it came', () => {
    const world = new World({ systems: [on(Ping, (_, ctx) => ctx.send(Refuse)), refuse] });
    expect(world.send(Ping)).toEqual(rejection);
  });

  test('has the first of two rejections', () => {
    expect(new World().run((ctx) => [ctx.reject('first'), ctx.reject('second')])).toEqual({
      ok: false,
      reason: 'first',
    });
  });

  test('has what the function given to run or transaction returned', () => {
    const world = new World();
    expect([valueOf(world.run(() => 1)), valueOf(world.transaction(() => 2))]).toEqual([1, 2]);
  });

  test('is a rejection for each call that is aimed at a dead entity', () => {
    const world = new World();
    const dead = world.spawn();
    world.despawn(dead);
    const outcomes = [
      world.sendTo(dead, Damage, { amount: 1 }),
      world.insert(dead, Health()),
      world.remove(dead, Health),
      world.despawn(dead),
      world.runSystem(
        on(Damage, () => {}),
        { amount: 1 },
        dead,
      ),
    ];
    expect(outcomes).toEqual(Array(5).fill({ ok: false, reason: 'knockon:dead' }));
  });

  test('cannot come from spawn or spawnMany, so they throw a rejection', () => {
    const world = new World({ systems: [noGhosts] });
    expect(failure('rejected', () => world.spawn(Ghost)).message).toContain('haunted');
    expect(failure('rejected', () => world.spawnMany(3, (at) => (at === 2 ? Ghost : []))).system).toBe(
      'noGhosts',
    );
    expect(world.spawn()).toBe(1);
  });
});

test('reject throws nothing, and no later system or queued event runs', () => {
  const log: string[] = [];
  const first = on(Ping, (_, ctx) => {
    ctx.send(Pong);
    ctx.reject('no');
    log.push('went on');
  });
  const systems = [first, on(Ping, () => log.push('second')), on(Pong, () => log.push('queued'))];
  new World({ systems }).send(Ping);
  expect(log).toEqual(['went on']);
});

describe.each(modes)('the promise, with %o', (mode) => {
  const extra = on(Pong, () => {});
  const spare = on(Pong, () => {});
  function populated() {
    const world = new World({ ...mode, seed: 1, systems: [refuse, crash, spare] });
    const root = world.spawn(Health(), Bag(), Gold(5));
    const all = world.spawnMany(20, (at) => [
      Health({ hp: at }),
      Position({ x: at }),
      ChildOf(root),
      Likes(root),
    ]);
    return { world, root, all, timer: world.schedule({ frames: 1 }, Ping) };
  }
  type Scene = ReturnType<typeof populated>;
  const writes: Record<string, (ctx: Context, scene: Scene) => unknown> = {
    'a draft': (ctx, { root }) => ctx.mut(root, Bag).items.push('x'),
    'a set': (ctx, { root }) => ctx.set(root, Gold, 0),
    'a loop of drafts': (ctx) =>
      ctx.query(mut(Health), mut(Position)).each((_, health, position) => (position.y = ++health.hp)),
    chunks: (ctx) => ctx.query(mut(Position)).chunks((_, { x }) => x.fill(-1)),
    'a draft of a resource': (ctx) => ctx.mutResource(Score).points++,
    'a removed resource': (ctx) => ctx.removeResource(Score),
    spawns: (ctx) => Array.from({ length: 100 }, () => ctx.spawn(Health(), Position())),
    'an insert': (ctx, { all }) => ctx.insert(all[0], Ghost, Health({ hp: -1 })),
    'a removal': (ctx, { all }) => ctx.remove(all[3], Position, Health),
    'a despawn': (ctx, { all }) => ctx.despawn(all[2]),
    'a despawned tree': (ctx, { root }) => ctx.despawn(root),
    'a link made again': (ctx, { root, all }) => ctx.insert(all[0], Likes(root)),
    'a roll': (ctx) => ctx.random.int(1, 6),
    'a new timer': (ctx) => ctx.schedule({ time: 1 }, Ping),
    'a stopped timer': (ctx, { timer }) => ctx.unschedule(timer),
    'an added system': (ctx) => ctx.addSystem(extra),
    'a removed system': (ctx) => ctx.removeSystem(spare),
  };

  test.each(Object.entries(writes))('%s leaves no mark when rejected, thrown or simulated', (_, write) => {
    const scene = populated();
    const { world } = scene;
    const before = stateOf(world);
    const thenSend = (event: typeof Ping) => world.run((ctx) => [write(ctx, scene), ctx.send(event)]);
    expect(thenSend(Refuse)).toEqual(rejection);
    expect(stateOf(world)).toEqual(before);
    failure('system-threw', () => thenSend(Crash));
    expect(stateOf(world)).toEqual(before);
    world.run((ctx) => [write(ctx, scene), ctx.reject('at once')]);
    expect(stateOf(world)).toEqual(before);
    world.simulate(() => thenSend(Ping));
    expect(stateOf(world)).toEqual(before);
    thenSend(Ping);
    expect(stateOf(world)).not.toEqual(before);
  });
});

test('a rejected move that spent, spawned and rolled leaves the next id and roll as if it never ran', () => {
  const move = (ctx: Context, player: Entity) => {
    ctx.set(player, Gold, ctx.get(player, Gold)! - 3);
    return [ctx.spawn(), ctx.random.int(1, 1e9), ctx.get(player, Gold)];
  };
  const [tried, untried] = [0, 1].map(() => new World({ seed: 3, systems: [refuse] }));
  const [player] = [tried, untried].map((world) => world.spawn(Gold(5)));
  expect(tried.run((ctx) => [move(ctx, player), ctx.send(Refuse)])).toEqual(rejection);
  expect(tried.run((ctx) => move(ctx, player))).toEqual(untried.run((ctx) => move(ctx, player)));
});

describe('a system that throws', () => {
  test('gives an error with its name, the chain, the message and the cause', () => {
    const systems = [on(Ping, (_, ctx) => ctx.send(Pong)), on(Pong, (_, ctx) => ctx.send(Crash)), crash];
    const error = failure('system-threw', () => new World({ systems }).send(Ping));
    expect(error).toMatchObject({ name: 'KnockonError', system: 'crash', chain: ['Ping', 'Pong', 'Crash'] });
    expect(error.message).toMatch(/crash.*boom.*Ping.*Pong.*Crash/);
    expect(error.cause).toEqual(new RangeError('boom'));
  });

  test('has no finished sibling in its chain', () => {
    const systems = [on(Ping, (_, ctx) => [ctx.send(Pong), ctx.send(Crash)]), crash];
    expect(failure('system-threw', () => new World({ systems }).send(Ping)).chain).toEqual(['Ping', 'Crash']);
  });

  test.each([['text'], [null], [undefined], [7], [Object.create(null)]])('may throw %o', (thrown) => {
    const error = failure('system-threw', () =>
      new World().run(() => {
        throw thrown;
      }),
    );
    expect(error.cause).toBe(thrown);
  });

  test('is named when the error came from another world that it called', () => {
    const inner = new World({ systems: [crash] });
    const outer = new World({
      systems: [system({ name: 'relay', on: Ping, run: () => void inner.send(Crash) })],
    });
    expect(failure('system-threw', () => outer.send(Ping)).message).toContain('relay');
  });

  test('leaves nothing behind, and nothing of its queue runs later', () => {
    const log: string[] = [];
    const second = on(Ping, (_, ctx) => {
      ctx.mutResource(Score).points = 2;
      ctx.send(Say, 'left over');
      throw new Error('boom');
    });
    const first = on(Ping, (_, ctx) => ctx.setResource(Score, { points: 1 }));
    const world = new World({
      systems: [first, second, on(Ping, () => log.push('third')), on(Say, (word) => log.push(word))],
    });
    failure('system-threw', () => world.send(Ping));
    expect(world.send(Say, 'next').ok).toBe(true);
    expect([log, world.resource(Score)]).toEqual([['next'], { points: 0 }]);
  });
});

describe('a runaway', () => {
  const Count = globalEvent<number>('Count');
  const countDown = on(Count, (left, ctx) => left > 1 && ctx.send(Count, left - 1));

  test('is rolled back with an error that names the repeating events, and no others', () => {
    const systems = [
      on(Say, (_, ctx) => [ctx.spawn(), ctx.send(Ping)]),
      on(Ping, (_, ctx) => ctx.send(Pong)),
      on(Pong, (_, ctx) => ctx.send(Ping)),
    ];
    const world = new World({ systems });
    const { message } = failure('runaway', () => world.send(Say, 'go'));
    expect(message).toMatch(/Ping.*Pong|Pong.*Ping/);
    expect(message).not.toContain('Say');
    expect(world.size).toBe(0);
  });

  test('is a chain longer than maxDepth, which is 100,000 unless given', () => {
    const world = new World({ systems: [countDown] });
    expect(world.send(Count, 100_000).ok).toBe(true);
    expect(failure('runaway', () => world.send(Count, 100_001)).message).toContain('maxDepth');
    const shallow = new World({ systems: [countDown], maxDepth: 3 });
    expect(shallow.send(Count, 3).ok).toBe(true);
    failure('runaway', () => shallow.send(Count, 4));
  });

  test('is a transaction of more than maxEvents, counted again for each', () => {
    const world = new World({ systems: [countDown], maxEvents: 10 });
    expect([world.send(Count, 10).ok, world.send(Count, 10).ok]).toEqual([true, true]);
    expect(failure('runaway', () => world.send(Count, 11)).message).toContain('maxEvents');
    failure('runaway', () => world.transaction(() => [world.send(Count, 6), world.send(Count, 6)]));
    expect(world.simulate(() => [world.send(Count, 6).ok, world.send(Count, 6).ok])).toEqual([true, true]);
  });

  test('counts the notifications that systems run for', () => {
    const world = new World({ systems: [on(Changed(Gold), () => {})], maxEvents: 10 });
    const all = Array.from({ length: 10 }, () => world.spawn(Gold(0)));
    failure('runaway', () => world.run((ctx) => all.forEach((entity) => ctx.set(entity, Gold, 1))));
    expect(world.get(all[0], Gold)).toBe(0);
  });

  test('of Changed rounds names each component that takes part', () => {
    const systems = [
      on(Changed(Health), (_, ctx) => ctx.mut(ctx.entity, Armor).rating++),
      on(Changed(Armor), (_, ctx) => ctx.mut(ctx.entity, Health).hp++),
    ];
    const world = new World({ systems, maxDepth: 50 });
    const knight = world.spawn(Health(), Armor({ rating: 0 }));
    const { message } = failure('runaway', () => world.insert(knight, Health({ hp: 11 })));
    expect(world.get(knight, Health)).toEqual({ hp: 10 });
    expect(message).toContain('Changed(Health)');
    expect(message).toContain('Changed(Armor)');
  });

  test('of Enter and Exit names the component', () => {
    const systems = [
      on(Enter(Ghost), (_, ctx) => ctx.remove(ctx.entity, Ghost)),
      on(Exit(Ghost), (_, ctx) => ctx.insert(ctx.entity, Ghost)),
    ];
    const world = new World({ systems, maxDepth: 50 });
    expect(failure('runaway', () => world.spawn(Ghost)).message).toContain('Ghost');
  });
});

describe('transaction', () => {
  const fresh = () => new World({ systems: [refuse, crash, noGhosts] });

  test('lets each call take effect at once', () => {
    const world = fresh();
    expect(valueOf(world.transaction(() => world.get(world.spawn(Gold(3)), Gold)))).toBe(3);
    expect(world.size).toBe(1);
  });

  test('is undone by a rejection, after which calls do nothing and return it again', () => {
    const world = fresh();
    const outcome = world.transaction(() => {
      world.spawn();
      world.send(Refuse);
      expect(world.setResource(Score, { points: 1 })).toEqual(rejection);
      expect(world.transaction(() => world.spawn())).toEqual(rejection);
      expect(world.resource(Score)).toEqual({ points: 0 });
    });
    expect([outcome, world.size]).toEqual([rejection, 0]);
  });

  test('is rejected by a call that is aimed at a dead entity', () => {
    const world = fresh();
    const outcome = world.transaction(() => [world.spawn(), world.despawn(99 as Entity)]);
    expect([outcome, world.size]).toEqual([{ ok: false, reason: 'knockon:dead' }, 0]);
  });

  test('gives the rejection of a spawn as its outcome', () => {
    const world = fresh();
    expect(world.transaction(() => world.spawn(Ghost))).toMatchObject({ ok: false, reason: 'haunted' });
  });

  test('gives the rejection of a spawnMany as its outcome', () => {
    const world = fresh();
    const outcome = world.transaction(() => [world.spawn(), world.spawnMany(2, Ghost)]);
    expect([outcome, world.size]).toMatchObject([{ ok: false, reason: 'haunted' }, 0]);
  });

  test('keeps no part of a spawnMany whose function threw, even if that is caught', () => {
    const world = fresh();
    const spawnSome = () => world.spawnMany(3, (at) => (at < 2 ? Gold(at) : JSON.parse('{')));
    try {
      world.transaction(() => expect(spawnSome).toThrow(SyntaxError));
    } catch (error) {
      expect(error).toBeInstanceOf(SyntaxError);
    }
    expect(world.size).toBe(0);
  });

  test("is undone by its function's own throw, which comes out as it is", () => {
    const world = fresh();
    const mine = new Error('mine');
    const body = () => {
      world.spawn();
      throw mine;
    };
    expect(() => world.transaction(body)).toThrow(mine);
    expect(world.size).toBe(0);
  });

  test('is undone by the throw of a system, even if that is caught', () => {
    const world = fresh();
    failure('system-threw', () =>
      world.transaction(() => [world.spawn(), failure('system-threw', () => world.send(Crash))]),
    );
    expect(world.size).toBe(0);
  });

  test('nests, and an inner one undoes only itself', () => {
    const world = fresh();
    const outcome = world.transaction(() => {
      world.spawn(Gold(1));
      expect(world.transaction(() => [world.spawn(Gold(2)), world.send(Refuse)])).toEqual(rejection);
      failure('system-threw', () => world.transaction(() => [world.spawn(Gold(3)), world.send(Crash)]));
      world.transaction(() => world.spawn(Gold(4)));
    });
    expect(outcome.ok).toBe(true);
    expect([...world.query(Gold)]).toEqual([
      [1, 1],
      [2, 4],
    ]);
  });

  test('undoes an inner one that was accepted', () => {
    const world = fresh();
    world.transaction(() => [world.transaction(() => world.spawn()), world.send(Refuse)]);
    expect(world.size).toBe(0);
  });

  test('rolls chunks back to the start of an inner one, not of the outer', () => {
    const world = fresh();
    const entity = world.spawn(Position());
    const push = () => world.run((ctx) => ctx.query(mut(Position)).chunks((_, { x }) => x[0]++));
    world.transaction(() => [push(), world.transaction(() => [push(), push(), world.send(Refuse)]), push()]);
    expect(world.get(entity, Position)!.x).toBe(2);
  });
});

describe('simulate', () => {
  test('undoes only the call that is rejected inside it', () => {
    const world = new World({ systems: [refuse] });
    const size = world.simulate(() => {
      world.spawn();
      expect(world.run((ctx) => [ctx.spawn(), ctx.send(Refuse)])).toEqual(rejection);
      world.spawn();
      return world.size;
    });
    expect([size, world.size]).toEqual([2, 0]);
  });

  test('undoes what it did when its function throws', () => {
    const world = new World({ systems: [crash] });
    failure('system-threw', () => world.simulate(() => [world.spawn(), world.send(Crash)]));
    expect(world.spawn()).toBe(1);
  });

  test('nests with itself and with transaction', () => {
    const world = new World({ systems: [refuse] });
    const outcome = world.transaction(() => {
      world.spawn();
      const sizes = world.simulate(() => {
        world.transaction(() => world.spawn());
        world.send(Refuse);
        return [world.simulate(() => world.spawn() && world.size), world.size];
      });
      return [...sizes, world.size];
    });
    expect(valueOf(outcome)).toEqual([3, 2, 1]);
  });

  test('does not free the name of a component that it used, which takes unregister', () => {
    const [Mana, Other] = [component<number>('Mana'), component<string>('Mana')];
    const world = new World();
    world.simulate(() => world.spawn(Mana(1)));
    failure('duplicate-name', () => world.spawn(Other('full')));
    world.unregister(Mana);
    expect(world.spawn(Other('full'))).toBe(1);
  });

  test('that calls itself for ever is a runaway, and leaves nothing behind', () => {
    const world = new World();
    const dive = (): unknown => world.simulate(() => world.transaction(() => [world.spawn(), dive()]));
    failure('runaway', dive);
    expect(world.spawn()).toBe(1);
  });
});
