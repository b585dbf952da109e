import { Despawn, Exit, globalEvent, resource, system, tag } from 'knockon';
import {
  acquire,
  act,
  again,
  answer,
  autoAnswer,
  choose,
  flow,
  followUp,
  pool,
  poolState,
  prompts,
  race,
  release,
  sleep,
  until,
} from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { MODES, NOTHING, Pick, note, table } from './support';

const Bell = globalEvent<number>('Bell');
const ring = (number: number) => act((ctx) => ctx.send(Bell, number));
const ask = (by = 'ann') => choose(Pick, { by, options: ['x'] });

describe.each(MODES)('%s', (mode) => {
  function* tidily(name: string, step) {
    try {
      yield* step;
    } finally {
      yield* note(`${name} 1`);
      yield* note(`${name} 2`);
    }
  }

  test('a flow that is stopped inside a plain generator with a finally block does not go on', () => {
    const work = flow('work', function* () {
      yield* tidily(
        'outer',
        (function* () {
          yield* tidily('inner', ask());
          yield* note('went on');
        })(),
      );
      yield* note('went on');
    });
    const game = table(mode, [work]);
    const entity = game.start(work());
    game.world.despawn(entity);
    expect([game.notes, game.held()]).toEqual([['inner 1', 'inner 2', 'outer 1', 'outer 2'], NOTHING]);
  });

  test('again works from inside a plain generator with a finally block', () => {
    const work = flow('work', function* (left: number) {
      if (left > 0) yield* tidily('round', again(left - 1));
      yield* note(`ended at ${left}`);
    });
    const game = table(mode, [work]);
    game.start(work(1));
    expect(game.notes).toEqual(['round 1', 'round 2', 'ended at 0']);
  });

  test.each(['takes a step', 'is empty'])('a catch block that %s does not see a stop', (kind) => {
    const work = flow('work', function* () {
      try {
        yield* ask();
      } catch {
        if (kind === 'takes a step') yield* note('caught');
      } finally {
        yield* note('finally');
      }
      yield* note('went on');
    });
    const game = table(mode, [work]);
    const entity = game.start(work());
    game.world.despawn(entity);
    expect(game.notes).toEqual(['finally']);
  });

  test('a plain generator that catches a stop and goes on is an error, and nothing is changed', () => {
    function* careless() {
      try {
        yield* ask();
      } catch {
        yield* note('caught');
      } finally {
        yield* note('left');
      }
    }
    const work = flow('work', function* () {
      yield* careless();
    });
    const game = table(mode, [work]);
    const entity = game.start(work());
    expect(() => game.world.despawn(entity)).toThrow('went on after it was stopped');
    expect([game.notes, game.offers()]).toEqual([[], ['ann Pick x']]);
  });

  test('branches stop in the order that they were written, whatever stops them', () => {
    const branch = flow('branch', (name: string) => tidily(name, ask()));
    const work = flow('work', function* () {
      yield* race({ a: branch('a'), b: branch('b'), late: sleep({ time: 1 }) });
    });
    const game = table(mode, [work, branch]);
    const entity = game.start(work());
    game.world.despawn(entity);
    game.start(work());
    game.world.tick(1);
    expect(game.notes.join()).toBe('a 1,a 2,b 1,b 2,a 1,a 2,b 1,b 2');
  });

  test('a flow sees an event before the one that another flow sends in reply', () => {
    const echo = flow(
      'echo',
      function* () {
        yield* ring((yield* until(Bell)) + 1);
      },
      { waitsFor: [Bell] },
    );
    const watch = flow(
      'watch',
      function* () {
        yield* note([yield* until(Bell), yield* until(Bell)]);
      },
      { waitsFor: [Bell] },
    );
    const game = table(mode, [echo, watch]);
    game.start(echo());
    game.start(watch());
    game.world.send(Bell, 1);
    expect(game.notes).toEqual([[1, 2]]);
  });

  test('so does the flow that sent the first', () => {
    const echo = flow(
      'echo',
      function* () {
        yield* ring((yield* until(Bell)) + 1);
      },
      { waitsFor: [Bell] },
    );
    const sender = flow(
      'sender',
      function* () {
        yield* note(yield* race({ heard: until(Bell), rang: ring(1) }));
      },
      { waitsFor: [Bell] },
    );
    const game = table(mode, [echo, sender]);
    game.start(echo());
    game.start(sender());
    expect(game.notes).toEqual([{ key: 'heard', value: 1 }]);
  });

  test('what the loser of a race sends as it stops is seen before the answer goes on', () => {
    const loser = flow('loser', function* () {
      try {
        yield* sleep({ time: 9 });
      } finally {
        yield* ring(1);
      }
    });
    const turn = flow('turn', function* () {
      yield* race({ asked: ask(), lost: loser() });
      yield* note('went on');
    });
    const match = flow(
      'match',
      function* () {
        yield* note((yield* race({ played: turn(), over: until(Bell) })).key);
      },
      { waitsFor: [Bell] },
    );
    const game = table(mode, [match, turn, loser]);
    game.start(match());
    game.pick('ann', 'x');
    expect([game.notes, game.held()]).toEqual([['over'], NOTHING]);
  });

  test('a choose that gets its first options after its time is up is answered at once', () => {
    const Hand = resource<string[]>('Hand', { default: [] });
    const work = flow('work', function* () {
      const picked = choose(Pick, { by: 'ann', options: (world) => world.resource(Hand) });
      yield* note(yield* autoAnswer({ time: 1 }, race({ picked, late: sleep({ time: 9 }) })));
    });
    const game = table(mode, [work], [], { definitions: [Hand] });
    game.start(work());
    game.world.tick(1);
    game.world.setResource(Hand, ['ace']);
    expect([game.notes, game.held()]).toEqual([[{ key: 'picked', value: 'ace' }], NOTHING]);
  });

  const Till = pool('Till', { capacity: 1 });

  test('a flow that a despawn wakes does not make a pool give out one place twice', () => {
    const customer = flow('customer', function* () {
      yield* acquire(Till);
      yield* ask();
    });
    const watch = flow(
      'watch',
      function* () {
        for (;;) yield* until(Bell);
      },
      { waitsFor: [Bell] },
    );
    const tell = system({
      name: 'tell',
      on: Despawn,
      run(_, ctx) {
        if (ctx.componentsOf(ctx.entity).some(({ name }) => name === 'knockon/Ticket')) ctx.send(Bell, 0);
      },
    });
    const game = table(mode, [customer, watch, Till], [tell]);
    for (const call of [watch(), customer(), customer(), customer()]) game.start(call);
    game.pick('ann', 'x');
    expect(poolState(game.world, Till)).toEqual({ held: 1, waiting: 1 });
  });

  test('an effect may follow up with a flow that gives back the place of its caller', () => {
    const leave = flow('leave', function* () {
      yield* release(Till);
    });
    const customer = flow('customer', function* () {
      yield* acquire(Till);
      yield* choose(Pick, { by: 'ann', options: ['x'], effect: (ctx) => followUp(ctx, leave()) });
      yield* ask();
    });
    const game = table(mode, [customer, leave, Till]);
    game.start(customer());
    expect(poolState(game.world, Till).held).toBe(1);
    game.pick('ann', 'x');
    expect(poolState(game.world, Till).held).toBe(0);
  });
});

const twice = flow('twice', function* () {
  yield* note([yield* ask('ann'), yield* ask('bob')]);
});

test('an answer to a closed prompt fails the transaction that it is in', () => {
  const { world, start } = table('strict', [twice]);
  start(twice());
  const [prompt] = prompts(world);
  const outcome = world.transaction(() => void [answer(world, prompt, 'x'), answer(world, prompt, 'x')]);
  expect(outcome).toMatchObject({ ok: false, reason: 'knockon:closed-prompt' });
  expect(prompts(world)).toEqual([prompt]);
});

test('a listener can answer each prompt as it opens', () => {
  const game = table('strict', [twice]);
  game.world.onCommit(() => prompts(game.world).forEach((prompt) => answer(game.world, prompt, 'x')));
  game.start(twice());
  expect([game.notes, game.held()]).toEqual([[['x', 'x']], NOTHING]);
});

test('a prompt is closed to a rule that looks ahead while its flow has despawned and has yet to stop', () => {
  const Doomed = tag('Doomed');
  const asking = flow('asking', function* () {
    yield* ask();
  });
  const outcomes: unknown[] = [];
  const lookAhead = system({
    name: 'look ahead',
    on: Exit(Doomed),
    run: (_, ctx) => outcomes.push(ctx.simulate((world) => answer(world, prompts(world)[0], 'x'))),
  });
  const game = table('strict', [asking], [lookAhead]);
  const entity = game.start(asking());
  game.world.insert(entity, Doomed);
  game.world.despawn(entity);
  expect(outcomes).toMatchObject([{ ok: false, reason: 'knockon:closed-prompt' }]);
  expect(game.held()).toEqual(NOTHING);
});
