import {
  Changed,
  advance,
  component,
  entityEvent,
  globalEvent,
  moveEntities,
  relation,
  system,
} from 'knockon';
import {
  type Flow,
  act,
  again,
  all,
  choose,
  flow,
  followUp,
  race,
  sleep,
  start,
  stop,
  until,
} from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { MODES, NOTHING, Notes, Pick, note, table, thrown } from './support';

const Ping = globalEvent<number>('Ping');
const Pong = globalEvent<number>('Pong');
const Hit = entityEvent<number>('Hit');
const ask = (by: string) => choose(Pick, { by, options: ['a', 'b'] });

const guarded = flow('guarded', function* (name: string) {
  try {
    return yield* ask(name);
  } finally {
    yield* note(`left ${name}`);
  }
});

describe.each(MODES)('%s', (mode) => {
  test('the whole cascade of an act, notifications included, ends before the flow continues', () => {
    const Health = component<number>('Health');
    const rules = [
      system({ name: 'changed', on: Changed(Health), run: ({ value }, ctx) => ctx.send(Ping, value) }),
      system({ name: 'ping', on: Ping, run: (value, ctx) => void ctx.mutResource(Notes).push(value) }),
    ];
    const hurt = flow('hurt', function* () {
      const hero = yield* act((ctx) => ctx.spawn(Health(5)));
      yield* act((ctx) => ctx.set(hero, Health, 4));
      yield* note('after');
    });
    const game = table(mode, [hurt], rules);
    const entity = game.start(hurt());
    expect([game.notes, game.world.isAlive(entity)]).toEqual([[4, 'after'], false]);
  });

  test('flows call flows, and recursion does not use the call stack', () => {
    const count: Flow<[number], number> = flow('count', function* (left: number) {
      if (left > 0) return 1 + (yield* count(left - 1));
      return (yield* ask('ann')).length;
    });
    const main = flow('main', function* () {
      yield* note(yield* count(5000));
    });
    const game = table(mode, [main, count]);
    game.start(main());
    game.pick('ann', 'a');
    expect(game.notes).toEqual([5001]);
  });

  test('all gives results in the order of its steps, whoever answers first', () => {
    const main = flow('main', function* () {
      yield* note(yield* all([guarded('ann'), ask('bob'), act(() => 3), all([])]));
    });
    const game = table(mode, [main, guarded]);
    game.start(main());
    game.pick('bob', 'b');
    game.pick('ann', 'a');
    expect(game.notes).toEqual(['left ann', ['a', 'b', 3, []]]);
  });

  test('a race stops its losers innermost first, and they leave nothing', () => {
    const outer = flow(
      'outer',
      function* () {
        try {
          yield* all([guarded('ann'), sleep({ frames: 9 }), until(Ping)]);
        } finally {
          yield* note('left outer');
        }
      },
      { waitsFor: [Ping] },
    );
    const main = flow('main', function* () {
      yield* note((yield* race({ work: outer(), late: sleep({ time: 5 }) })).key);
    });
    const game = table(mode, [main, outer, guarded]);
    game.start(main());
    advance(game.world, 5);
    expect(game.notes).toEqual(['left ann', 'left outer', 'late']);
    expect(game.held()).toEqual(NOTHING);
  });

  test('an until in a race is armed before the branch that sends its event', () => {
    const work = flow('work', function* () {
      try {
        yield* act((ctx) => ctx.send(Ping, 7));
        yield* note('went on');
      } finally {
        yield* note('stopped');
      }
    });
    const main = flow(
      'main',
      function* () {
        yield* note(yield* race({ work: work(), ping: until(Ping), never: note('began') }));
      },
      { waitsFor: [Ping] },
    );
    const game = table(mode, [main, work]);
    game.start(main());
    expect(game.notes).toEqual(['stopped', { key: 'ping', value: 7 }]);
    expect(game.held()).toEqual(NOTHING);
  });

  test('until gives the final payload of the next event that matches and is not cancelled', () => {
    const armor = system({
      name: 'armor',
      on: Hit,
      priority: -9,
      run: (amount, ctx) => (amount > 8 ? ctx.cancel() : ctx.replace(amount - 1)),
    });
    const watch = flow(
      'watch',
      function* (entity: ReturnType<typeof game.start>) {
        yield* note(yield* until(Hit, { entity, where: (amount) => amount > 1 }));
      },
      { waitsFor: [Hit] },
    );
    const game: ReturnType<typeof table> = table(mode, [watch], [armor]);
    const [hero, other] = [game.world.spawn(), game.world.spawn()];
    game.start(watch(hero));
    game.world.sendTo(other, Hit, 5);
    for (const amount of [2, 9, 4, 6]) game.world.sendTo(hero, Hit, amount);
    expect(game.notes).toEqual([3]);
  });

  test('an event that bubbles is seen once, and at each ancestor by those that name it', () => {
    const In = relation('In');
    const Click = entityEvent('Click', { bubbles: In });
    const count = flow(
      'count',
      function* (entity?: ReturnType<typeof game.start>) {
        for (;;) yield* note([yield* until(Click, entity ? { entity } : {}), entity]);
      },
      { waitsFor: [Click] },
    );
    const game: ReturnType<typeof table> = table(mode, [count]);
    const panel = game.world.spawn();
    const button = game.world.spawn(In(panel));
    game.start(count());
    game.start(count(panel));
    game.world.sendTo(button, Click);
    expect(game.notes).toEqual([
      [undefined, undefined],
      [undefined, panel],
    ]);
  });

  test.each(['another flow', 'its own act'])(
    'a flow sees every event of one cascade in order, from %s',
    (source) => {
      const echo = system({ name: 'echo', on: Ping, run: (count, ctx) => ctx.send(Pong, count) });
      const listen = flow(
        'listen',
        function* () {
          for (;;) {
            yield* note(`ping ${yield* until(Ping)}`);
            yield* note(`pong ${yield* until(Pong)}`);
          }
        },
        { waitsFor: [Ping, Pong] },
      );
      const sendTwo = act((ctx) => [1, 2].forEach((count) => ctx.send(Ping, count)));
      const main = flow('main', function* () {
        if (source === 'its own act') yield* race({ listen: listen(), sendTwo });
        else yield* all([act((ctx) => start(ctx, listen())), sendTwo]);
        yield* note('done');
      });
      const game = table(mode, [main, listen], [echo]);
      game.start(main());
      expect(game.notes).toEqual(['ping 1', 'pong 1', 'ping 2', 'pong 2', 'done']);
    },
  );

  test('a flow does not see the event that started it', () => {
    const listen = flow(
      'listen',
      function* () {
        yield* note(yield* until(Ping));
      },
      { waitsFor: [Ping] },
    );
    const game = table(
      mode,
      [listen],
      [system({ name: 'starter', on: Ping, run: (_, ctx) => void start(ctx, listen()) })],
    );
    for (const count of [1, 2, 3]) game.world.send(Ping, count);
    expect(game.notes).toEqual([2, 3]);
  });

  test('a long chain of flows that wake each other does not use the call stack', { tags: 'long' }, () => {
    const domino = flow(
      'domino',
      function* (entity: ReturnType<typeof game.start>) {
        const count = yield* until(Hit, { entity });
        yield* act((ctx) =>
          count === 1000
            ? void ctx.mutResource(Notes).push('last')
            : ctx.sendTo((entity + 1) as never, Hit, count + 1),
        );
      },
      { waitsFor: [Hit] },
    );
    const game: ReturnType<typeof table> = table(mode, [domino]);
    const row = game.world.spawnMany(1000);
    game.world.run((ctx) => row.forEach((entity) => start(ctx, domino(entity))));
    game.world.sendTo(row[0], Hit, 1);
    expect([game.notes, game.world.size]).toEqual([['last'], 1000]);
  });

  test.each(['stop', 'its owner', 'despawn', 'clear'])(
    'a flow that is ended by %s runs its finally blocks',
    (way) => {
      const game = table(mode, [guarded]);
      const owner = game.world.spawn();
      const entity = game.start(guarded('ann'), { owner });
      if (way === 'stop') game.world.run((ctx) => stop(ctx, entity));
      if (way === 'despawn') game.world.despawn(entity);
      if (way === 'clear') game.world.clear();
      else game.world.despawn(owner);
      expect(game.notes).toEqual(['left ann']);
      expect(game.held()).toEqual(NOTHING);
      expect(game.world.run((ctx) => stop(ctx, entity)).ok).toBe(true);
    },
  );

  test('a flow that despawns its own owner stops after that act', () => {
    const die = flow('die', function* (owner: ReturnType<typeof game.start>) {
      try {
        yield* all([sleep({ time: 1 }), act((ctx) => ctx.despawn(owner)), note('went on')]);
      } finally {
        yield* note('stopped');
      }
    });
    const game: ReturnType<typeof table> = table(mode, [die]);
    const owner = game.world.spawn();
    game.start(die(owner), { owner });
    expect([game.notes, game.held()]).toEqual([['stopped'], NOTHING]);
  });

  test('a finally block of a stopped flow may call flows, but not wait', () => {
    const farewell = flow('farewell', function* (waits: boolean) {
      yield* note('bye');
      if (waits) yield* sleep({ time: 1 });
    });
    const main = flow('main', function* (waits: boolean) {
      try {
        yield* ask('ann');
      } finally {
        yield* farewell(waits);
        yield* note('gone');
      }
    });
    const game = table(mode, [main, farewell]);
    const [quick, slow] = [game.start(main(false)), game.start(main(true))];
    game.world.despawn(quick);
    expect(thrown(() => game.world.despawn(slow))).toMatchObject({
      code: 'flow/bad-step',
      message: expect.stringContaining('main > farewell, step 2 (sleep)'),
    });
    expect(game.notes).toEqual(['bye', 'gone']);
  });

  test('follow-ups run in the order called, after the cascade and before the flow that caused them goes on', () => {
    const rules = [
      system({ name: 'ping', on: Ping, run: (_, ctx) => (ctx.send(Pong, 0), followUp(ctx, guarded('ann'))) }),
      system({
        name: 'pong',
        on: Pong,
        run: (_, ctx) => (followUp(ctx, guarded('bob')), void ctx.mutResource(Notes).push('pong')),
      }),
    ];
    const main = flow('main', function* () {
      const effect = choose(Pick, { by: 'cy', options: ['x'], effect: (ctx) => ctx.send(Ping, 0) });
      yield* note(yield* race({ effect, late: sleep({ time: 1 }) }));
    });
    const game = table(mode, [main, guarded], rules);
    game.start(main());
    game.pick('cy', 'x');
    expect([game.offers(), game.held().timers]).toEqual([['ann Pick a,b'], 0]);
    game.pick('ann', 'a');
    game.pick('bob', 'a');
    expect(game.notes).toEqual(['pong', 'left ann', 'left bob', { key: 'effect', value: 'x' }]);

    game.world.send(Ping, 0);
    expect(game.offers()).toEqual(['ann Pick a,b', 'bob Pick a,b']);
  });

  test('again restarts a flow with an empty log, after its finally blocks', () => {
    const loop = flow('loop', function* (round: number) {
      try {
        if (round < 20_000) return yield* again(round + 1);
        if ((yield* ask('ann')) === 'a') return yield* again(round + 1);
        return round;
      } finally {
        if (round >= 20_000) yield* note(round);
      }
    });
    const main = flow('main', function* () {
      yield* note({ result: yield* loop(0) });
    });
    const game = table(mode, [main, loop]);
    game.start(main());
    game.pick('ann', 'a');
    game.pick('ann', 'b');
    expect(game.notes).toEqual([20_000, 20_001, { result: 20_001 }]);
  });

  test('a rejection after a timer is an error, and the flow goes on once the cause is gone', () => {
    const main = flow('main', function* () {
      yield* sleep({ time: 1 });
      yield* act((ctx) => ctx.size < 2 && ctx.reject('alone'));
      yield* note('woke');
    });
    const game = table(mode, [main]);
    game.start(main());
    expect(thrown(() => game.world.tick(1))).toMatchObject({
      code: 'flow/failed',
      message: expect.stringMatching(/Flow main, step 1 \(sleep\).*"alone"/),
    });
    game.world.spawn();
    game.world.tick(1);
    expect(game.notes).toEqual(['woke']);
  });
});

test('a flow stops, and stays behind, when its owner moves to another world', () => {
  const [from, to] = [table('strict', [guarded]), table('strict', [guarded])];
  const owner = from.world.spawn();
  from.start(guarded('ann'), { owner });
  moveEntities(from.world, to.world, [owner]);
  expect([from.notes, from.held(), to.world.size]).toEqual([['left ann'], NOTHING, 1]);
});
