import { describe, expect, test } from 'vitest';
import { Enter, Exit, Tick, World, eventComponent, system, without } from 'knockon';
import { Damage, Ghost, Ping, Say, Score, failure, modes, on, valueOf } from '../support';

const Hit = eventComponent<number>('Hit');

test('Tick has dt, which is 0 unless given, with the time elapsed and the frame', () => {
  const world = new World();
  expect([world.frame, world.elapsed]).toEqual([0, 0]);
  expect([world.tick(0.5), world.tick(), world.tick(2)].map(valueOf)).toEqual([
    { dt: 0.5, elapsed: 0.5, frame: 1 },
    { dt: 0, elapsed: 0.5, frame: 2 },
    { dt: 2, elapsed: 2.5, frame: 3 },
  ]);
  expect([world.frame, world.elapsed]).toEqual([3, 2.5]);
});

test('in a tick, pushed events appear, due timers fire, Tick is sent, and the events leave', () => {
  const log: unknown[] = [];
  const events = [Exit(Hit), Ping, Tick, Say, Enter(Hit)];
  const systems = events.map((event) => on(event, (_, ctx) => log.push([event, ctx.query(Hit).size])));
  const world = new World({ systems: [...systems, on(Tick, (_, ctx) => ctx.send(Ping))] });
  world.schedule({ frames: 1 }, Say, 'due');
  world.pushEvent(world.spawn(), Hit(1));
  world.tick();
  expect(log).toEqual([
    [Enter(Hit), 1],
    [Say, 1],
    [Tick, 1],
    [Ping, 1],
    [Exit(Hit), 0],
  ]);
});

describe.each(modes)('an event component, with %o', (mode) => {
  function reader(name: string, log: unknown[]) {
    return system({
      name,
      on: Tick,
      fetch: { hits: [Hit] },
      run: ({ frame }, ctx) => ctx.fetch.hits.each((_, hits) => log.push([name, frame, hits])),
    });
  }

  test('is seen once, with all that were pushed, by readers before and after the writer', () => {
    const log: unknown[] = [];
    const writer = on(
      Tick,
      ({ frame }, ctx) => frame === 1 && [1, 2].forEach((hit) => ctx.pushEvent(entity, Hit(hit))),
    );
    const world = new World({ ...mode, systems: [reader('before', log), writer, reader('after', log)] });
    const entity = world.spawn();
    for (let frame = 0; frame < 4; frame++) world.tick();
    expect(log).toEqual([
      ['before', 2, [1, 2]],
      ['after', 2, [1, 2]],
    ]);
  });

  test('is absent between ticks, and each frame has only its own', () => {
    const log: unknown[] = [];
    const world = new World({ ...mode, systems: [reader('r', log)] });
    const entity = world.spawn();
    for (const hit of [1, 2]) {
      world.pushEvent(entity, Hit(hit));
      expect(world.has(entity, Hit)).toBe(false);
      world.tick();
    }
    expect([log, world.has(entity, Hit)]).toEqual([
      [
        ['r', 1, [1]],
        ['r', 2, [2]],
      ],
      false,
    ]);
  });

  test('waits for the next frame when it is pushed as the others appear, or by a timer', () => {
    const log: unknown[] = [];
    const systems = [
      reader('r', log),
      on(Enter(Hit), ([[first]], ctx) => first === 1 && ctx.pushEvent(ctx.entity, Hit(2))),
      on(Damage, ({ amount }, ctx) => ctx.pushEvent(ctx.entity, Hit(amount))),
    ];
    const world = new World({ ...mode, systems });
    const entity = world.spawn();
    world.pushEvent(entity, Hit(1));
    world.schedule({ frames: 1 }, Damage, { amount: 3 }, entity);
    world.tick();
    world.tick();
    expect(log).toEqual([
      ['r', 1, [1]],
      ['r', 2, [2, 3]],
    ]);
  });

  test('is a component to filters, and leaves an entity that moved or died in the frame', () => {
    const sizes: number[] = [];
    const rule = on(Tick, (_, ctx) => [
      sizes.push(ctx.query(without(Hit)).size),
      ctx.insert(moved, Ghost),
      ctx.despawn(killed),
    ]);
    const world = new World({ ...mode, systems: [rule] });
    const [moved, killed, dead] = world.spawnMany(4);
    for (const entity of [moved, killed, dead]) world.pushEvent(entity, Hit(1));
    world.despawn(dead);
    world.tick();
    expect([sizes, world.inspect(moved), world.size, world.pushEvent(dead, Hit(1)).ok]).toEqual([
      [1],
      { Ghost: true },
      2,
      false,
    ]);
  });

  test('does not appear if its push was undone', () => {
    const log: unknown[] = [];
    const world = new World({ ...mode, systems: [reader('r', log)] });
    const entity = world.spawn();
    world.simulate(() => world.pushEvent(entity, Hit(1)));
    world.tick();
    expect(log).toEqual([]);
  });
});

describe('a timer', () => {
  function clocked() {
    const log: string[] = [];
    return { log, world: new World({ systems: [on(Say, (word, ctx) => log.push(`${word}@${ctx.frame}`))] }) };
  }
  const tick = (world: World, count: number, dt = 0) => Array.from({ length: count }, () => world.tick(dt));

  test('fires once, the given number of frames after it was set, and never before the next tick', () => {
    const { log, world } = clocked();
    world.tick();
    for (const frames of [3, 0, 1]) world.schedule({ frames }, Say, `${frames}`);
    tick(world, 5);
    expect([log, world.timers()]).toEqual([['0@2', '1@2', '3@4'], []]);
  });

  test('fires when so much time has passed, though the sum of the steps is a hair short', () => {
    const { log, world } = clocked();
    world.schedule({ time: 1 }, Say, 'first');
    tick(world, 10, 0.1);
    world.schedule({ time: 0.25 }, Say, 'second');
    tick(world, 5, 0.1);
    expect(log).toEqual(['first@10', 'second@13']);
  });

  test('fires with others by due time, and then in the order set', () => {
    const { log, world } = clocked();
    const times = Array.from({ length: 200 }, (_, at) => (at * 37) % 50);
    times.forEach((time, at) => world.schedule({ time }, Say, `${at}`));
    tick(world, 5, 10);
    const expected = [...times.keys()].sort((a, b) => times[a] - times[b]);
    expect(log).toEqual(expected.map((at) => `${at}@${Math.max(1, Math.ceil(times[at] / 10))}`));
  });

  test('that sets itself again with no delay fires once a frame', () => {
    const { log, world } = clocked();
    world.addSystem(on(Say, (word, ctx) => ctx.schedule({ time: 0 }, Say, word)));
    world.schedule({ time: 0 }, Say, 'again');
    tick(world, 2);
    expect(log).toEqual(['again@1', 'again@2']);
  });

  test('can be stopped, even by one that is due in the same frame', () => {
    const { log, world } = clocked();
    world.schedule({ frames: 1 }, Ping);
    const [early, late] = ['early', 'late'].map((word) => world.schedule({ frames: 1 }, Say, word));
    world.addSystem(on(Ping, (_, ctx) => log.push(`${ctx.unschedule(late)}`)));
    expect([world.unschedule(early), world.unschedule(early)].map(valueOf)).toEqual([true, false]);
    world.tick();
    expect(log).toEqual(['true']);
  });

  test('reaches its entity, or is dropped if that has died', () => {
    const hit: number[] = [];
    const world = new World({ systems: [on(Damage, (_, ctx) => hit.push(ctx.entity))] });
    const [dead, alive] = world.spawnMany(2);
    for (const entity of [dead, alive]) world.schedule({ frames: 1 }, Damage, { amount: 1 }, entity);
    world.despawn(dead);
    expect([world.tick().ok, hit, world.timers()]).toEqual([true, [alive], []]);
  });

  test('that is rejected is dropped alone, with no listener called, and the frame goes on', () => {
    const pay = on(Say, (word, ctx) => [ctx.mutResource(Score).points++, word === 'bad' && ctx.reject('no')]);
    const world = new World({ systems: [pay] });
    const heard: unknown[] = [];
    world.on('*', (event, payload) => heard.push(event === Tick ? 'tick' : payload));
    for (const word of ['a', 'bad', 'b']) world.schedule({ frames: 1 }, Say, word);
    expect(world.tick().ok).toBe(true);
    expect([heard, world.resource(Score), world.timers()]).toEqual([['a', 'b', 'tick'], { points: 2 }, []]);
  });

  test('fires once for real, however many simulated ticks fired it or others', () => {
    const { log, world } = clocked();
    world.schedule({ frames: 1 }, Say, 'real');
    for (let trial = 0; trial < 100; trial++)
      world.simulate(() => [world.schedule({ frames: 2 }, Say, 'imagined'), world.tick()]);
    log.length = 0;
    tick(world, 3);
    expect(log).toEqual(['real@1']);
  });
});

test.each([
  ['rejected as events appear', Enter(Hit), false],
  ['rejected by Tick', Tick, false],
  ['rejected as events leave', Exit(Hit), false],
  ['ended by a throw in a timer', Say, true],
])('a tick that is %s is undone whole, and what was due is still due', (_, event, throws) => {
  const spoil = on(event, (__, ctx) => (throws ? JSON.parse('{') : ctx.reject('no')));
  const world = new World({ systems: [spoil] });
  const heard: unknown[] = [];
  for (const each of [Enter(Hit), Say]) world.on(each, (payload) => heard.push(payload));
  const entity = world.spawn();
  for (const hit of [1, 2]) world.pushEvent(entity, Hit(hit));
  world.schedule({ time: 1 }, Say, 'due');
  if (throws) failure('system-threw', () => world.tick(1));
  else expect(world.tick(1)).toMatchObject({ ok: false, reason: 'no' });
  expect([world.frame, world.elapsed, world.has(entity, Hit), heard]).toEqual([0, 0, false, []]);
  world.removeSystem(spoil);
  world.tick(1);
  expect(heard).toEqual([[[1, 2]], 'due']);
});
