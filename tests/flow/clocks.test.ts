import { Tick, advance, resource, system } from 'knockon';
import {
  act,
  again,
  all,
  autoAnswer,
  choice,
  choose,
  chooseMany,
  chooseNumber,
  flow,
  followUp,
  prompts,
  race,
  start,
} from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { MODES, NOTHING, Pass, Pick, note, table, thrown } from './support';

const options = ['a', 'b', 'c'];
const Amount = choice<number>('Amount');

describe.each(MODES)('%s', (mode) => {
  test('when the time is up, every prompt inside the step is answered, nested ones and follow-ups too', () => {
    const extra = flow('extra', function* () {
      yield* note(yield* chooseMany(Pick, { by: 'bob', options, min: 2 }));
    });
    const turn = flow('turn', function* () {
      for (;;) {
        const move = yield* race({
          play: choose(Pick, { by: 'ann', options, effect: (ctx) => followUp(ctx, extra()) }),
          pass: choose(Pass, { by: 'ann', options: [true], fallback: true }),
        });
        if (move.key === 'pass') return 'passed';
      }
    });
    const main = flow('main', function* () {
      yield* note(yield* autoAnswer({ time: 45 }, turn()));
      yield* choose(Pick, { by: 'cy', options });
    });
    const game = table(mode, [main, turn, extra]);
    advance(game.world, 5);
    game.start(main());
    game.pick('ann', 'c');
    expect(prompts(game.world)).toMatchObject([{ by: 'bob', deadline: 50 }]);
    advance(game.world, 45);
    expect(game.notes).toEqual([['a', 'b'], 'passed']);
    expect(prompts(game.world)).toMatchObject([{ by: 'cy', deadline: undefined }]);
  });

  test('a clock for one player leaves the others to answer, and then answers for that player at once', () => {
    const talk = flow('talk', function* () {
      for (const by of ['ann', 'bob', 'ann'])
        yield* note(yield* choose(Pick, { by, options, fallback: 'b' }));
    });
    const main = flow('main', function* () {
      yield* autoAnswer({ frames: 1 }, talk(), { by: 'ann' });
    });
    const game = table(mode, [main, talk]);
    game.start(main());
    game.world.tick();
    expect(game.offers()).toEqual(['bob Pick a,b,c']);
    game.pick('bob', 'c');
    expect([game.notes, game.held()]).toEqual([['b', 'c', 'b'], NOTHING]);
  });

  test('an automatic answer is the first that is accepted, by its effect and by what follows', () => {
    const picky = flow('picky', function* () {
      const card = yield* choose(Pick, { by: 'ann', options, fallback: 'b' });
      yield* note(card);
      yield* act((ctx) => card !== 'c' && ctx.reject('not c'));
      yield* note(
        yield* chooseNumber(Amount, {
          by: 'ann',
          min: 1,
          max: 1e9,
          effect: (ctx, n) => n < 4 && ctx.reject('low'),
        }),
      );
      const effect: Parameters<typeof chooseMany<string, undefined>>[1]['effect'] = (ctx, picks) =>
        picks.join() !== 'c,a' && ctx.reject('order');
      yield* note(yield* chooseMany(Pick, { by: 'ann', options, effect }));
    });
    const main = flow('main', function* () {
      yield* autoAnswer({ time: 1 }, picky());
    });
    const game = table(mode, [main, picky, Amount]);
    game.start(main());
    game.world.tick(1);
    expect(game.notes).toEqual(['c', 4, ['c', 'a']]);
  });

  test('a step that ends in time leaves no timer, and one that is late keeps the answers given', () => {
    const main = flow('main', function* () {
      yield* note(
        yield* autoAnswer({ time: 1 }, all(['ann', 'bob'].map((by) => choose(Pick, { by, options })))),
      );
    });
    const game = table(mode, [main]);
    game.start(main());
    game.pick('ann', 'b');
    game.pick('bob', 'c');
    expect(game.held()).toEqual(NOTHING);
    game.start(main());
    game.pick('ann', 'b');
    game.world.tick(1);
    expect(game.notes).toEqual([
      ['b', 'c'],
      ['b', 'a'],
    ]);
  });

  test('when no answer is accepted, that is an error and the prompt stays', { tags: 'long' }, () => {
    const main = flow('main', function* () {
      yield* autoAnswer(
        { time: 1 },
        chooseNumber(Amount, { by: 'ann', min: 0, max: 1e9, effect: (ctx) => ctx.reject('no') }),
      );
    });
    const game = table(mode, [main, Amount]);
    game.start(main());
    expect(thrown(() => game.world.tick(1))).toMatchObject({
      code: 'flow/failed',
      message: expect.stringContaining('chooseNumber Amount by ann'),
    });
    expect(prompts(game.world)).toHaveLength(1);
  });
});

test('automatic answers that never end the step are a runaway', { tags: 'long' }, () => {
  const endless = flow('endless', function* () {
    yield* choose(Pick, { by: 'ann', options });
    yield* again();
  });
  const main = flow('main', function* () {
    yield* autoAnswer({ time: 1 }, endless());
  });
  const game = table('not strict', [main, endless]);
  game.start(main());
  expect(thrown(() => game.world.tick(1))).toMatchObject({ code: 'runaway' });
});

describe.each(MODES)('a dead end, %s', (mode) => {
  const Gold = resource('Gold', { default: 5 });
  const pay = (cost) => (ctx) =>
    cost > ctx.resource(Gold) ? ctx.reject('poor') : ctx.setResource(Gold, ctx.resource(Gold) - cost);
  const sites = (world) => (world.resource(Gold) >= 2 ? ['hill'] : []);
  const site = flow('site', function* (by = 'ann') {
    yield* choose(Pick, { by, options: sites });
  });

  /** Ann may pass, or buy a tower for 4 and then take `steps`. Her time runs out. */
  function timeOut(steps, { rules = [], fallback = undefined, moves = ['tower', 'pass'] } = {}) {
    const turn = flow('turn', function* () {
      const move = yield* choose(Pick, { by: 'ann', options: moves, fallback });
      yield* note(move);
      if (move === 'pass') return;
      yield* act(pay(4));
      yield* steps();
    });
    const main = flow('main', function* () {
      yield* autoAnswer({ time: 1 }, turn(), { by: 'ann' });
    });
    const game = table(mode, [main, turn, site, Amount], rules, { definitions: [Gold] });
    game.start(main());
    return game;
  }

  const deadEnds = {
    'has no options': site,
    'has no effect that is accepted': () => choose(Pick, { by: 'ann', options, effect: pay(2) }),
    'has no number': function* () {
      yield* chooseNumber(Amount, { by: 'ann', min: 2, max: yield* act((ctx) => ctx.resource(Gold)) });
    },
    'accepts no picks': () => chooseMany(Pick, { by: 'ann', options, effect: pay(2) }),
    "is another player's": () => site('bob'),
    'is in a follow-up': () => act((ctx) => followUp(ctx, site())),
    'is in another flow': () => act((ctx) => start(ctx, site('bob'))),
    'comes after more prompts': function* () {
      for (let count = 0; count < 3; count++) yield* note(yield* choose(Pick, { by: 'ann', options }));
      yield* site();
    },
  };

  test.each(Object.entries(deadEnds))('a clock skips an answer whose next prompt %s', (_, steps) => {
    for (const fallback of [undefined, 'tower']) {
      const game = timeOut(steps, { fallback });
      game.world.tick(1);
      expect([game.notes, game.world.resource(Gold), game.held()]).toEqual([['pass'], 5, NOTHING]);
    }
  });

  test('a clock skips an answer that takes the last option from a prompt that is open', () => {
    const game = timeOut(() => note('built'));
    game.start(site('bob'));
    game.world.tick(1);
    expect([game.notes, game.offers()]).toEqual([['pass'], ['bob Pick hill']]);
  });

  test('with no other answer it is an error, unless the rest of the frame brings options', () => {
    const stuck = timeOut(site, { moves: ['tower'] });
    expect(thrown(() => stuck.world.tick(1)).code).toBe('flow/no-options');
    const income = system({ name: 'income', on: Tick, run: (_, ctx) => ctx.setResource(Gold, 9) });
    const saved = timeOut(site, { moves: ['tower'], rules: [income] });
    saved.world.tick(1);
    expect([saved.notes, saved.held()]).toEqual([['tower'], NOTHING]);
  });

  test('an error in a rule is not taken for a dead end', () => {
    const game = timeOut(() => act(() => JSON.parse('{')));
    expect(thrown(() => game.world.tick(1)).message).toContain('JSON');
  });
});

describe('a loop with no fallback', { tags: 'long' }, () => {
  function runOut(loop) {
    const main = flow('main', function* () {
      yield* note(yield* autoAnswer({ time: 1 }, loop()));
    });
    const game = table('strict', [main, loop, Amount]);
    game.start(main());
    advance(game.world, 1);
    return game.notes;
  }

  test('ends by another branch of its race, after 1,000 of the same answer', () => {
    const shop = flow('shop', function* () {
      for (let rounds = 0; ; rounds++) {
        const look = choose(Pick, { by: 'ann', options, effect() {} });
        const { key } = yield* race({ look, pass: choose(Pass, { by: 'ann', options: [true] }) });
        if (key === 'pass') return rounds;
      }
    });
    expect(runOut(shop)).toEqual([1003]);
  });

  test('ends by a higher number, each of which is given in turn', () => {
    const guess = flow('guess', function* () {
      let rounds = 0;
      while ((yield* chooseNumber(Amount, { by: 'ann', min: 0, max: 1e9 })) !== 700) rounds++;
      return rounds;
    });
    expect(runOut(guess)).toEqual([1700]);
  });

  test('is a runaway if no answer ends it', () => {
    const endless = flow('endless', function* () {
      for (;;) yield* choose(Pick, { by: 'ann', options });
    });
    expect(thrown(() => runOut(endless)).code).toBe('runaway');
  });

  test('is not what the branches of an all are, though they ask the same', () => {
    const many = flow('many', function* () {
      return new Set(yield* all(Array.from({ length: 1200 }, () => choose(Pick, { by: 'ann', options }))));
    });
    expect(runOut(many)).toEqual([new Set(['a'])]);
  });
});
