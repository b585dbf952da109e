import { type Context, type World, resource, undoHistory } from 'knockon';
import { type Bot, type Scores, type SearchOptions, searchBot } from 'knockon/bots';
import { act, choose } from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { chosenGame, playOut } from './games';
import { Pick, begin, end, give, pick, picksOf, range, score } from './support';

const Turns = resource<number>('Turns', { default: 0 });
const countTurn = (ctx: Context) => ctx.setResource(Turns, ctx.resource(Turns) + 1);
const quick = { strict: false, definitions: [Turns] };
const SEEDS = range(3);

describe.each([
  ['without imagine', {}],
  ['with imagine', { imagine() {} }],
])('%s', (_, kind: Partial<SearchOptions>) => {
  const bot = (seed: number, more: Partial<SearchOptions> = {}) =>
    searchBot({ score, iterations: 60, seed, ...kind, ...more });

  describe('a sooner win', () => {
    /** Each is what "rearrange" does. */
    const delays = {
      'changes nothing': () => act(() => {}),
      'is counted': () => act(countTurn),
      shuffles: () => act((ctx) => (ctx.random.shuffle([1, 2, 3]), countTurn(ctx))),
      'passes the turn': () => choose(Pick, { by: 'bob', options: ['a', 'b'], effect: countTurn }),
    };
    const strikes: Record<string, (ctx: Context) => Scores> = {
      wins: () => ({ ann: 1 }),
      'scores 0.3': () => ({ ann: 0.3 }),
      'wins by a roll': (ctx) => ({ ann: +ctx.random.chance(0.6) }),
    };
    const cases = Object.keys(delays).flatMap((delay) =>
      Object.keys(strikes).map((strike) => [strike, delay]),
    );

    test.each(cases)(
      'it takes a strike that %s, and not a move that %s',
      { tags: 'long' },
      async (strike, delay) => {
        function* game() {
          while ((yield* pick('ann', 'rearrange', 'strike')) === 'rearrange') yield* delays[delay]();
          yield* end(strikes[strike]);
        }
        for (const seed of SEEDS) expect(await picksOf(bot(seed), begin(game, quick))).toEqual(['strike']);
      },
    );

    test.each([1, 0.7])('it wastes no move on the way to a score of %f', { tags: 'long' }, async (ann) => {
      function* game() {
        for (let steps = 0; steps < 3; yield* act(countTurn))
          if ((yield* pick('ann', 'wait', 'step')) === 'step') steps++;
        yield* end({ ann });
      }
      for (const seed of SEEDS)
        expect(await playOut(bot(seed), begin(game, quick))).toEqual(['step', 'step', 'step']);
    });

    test('it does not put off a low score to reach the depth', { tags: 'long' }, async () => {
      function* game() {
        while ((yield* pick('ann', 'wait', 'strike')) === 'wait') yield* act(countTurn);
        yield* end({ ann: 0.3 });
      }
      expect(await picksOf(bot(0, { iterations: 300, depth: 130 }), begin(game, quick))).toEqual(['strike']);
    });

    test('it ends a game that evaluate already counts as won', async () => {
      function* game() {
        while ((yield* pick('ann', 'gloat', 'strike')) === 'gloat') yield* act(countTurn);
        yield* end({ ann: 1 });
      }
      const options = { depth: 1, evaluate: () => ({ ann: 1 }) };
      for (const seed of SEEDS)
        expect(await picksOf(bot(seed, options), begin(game, quick))).toEqual(['strike']);
    });

    test('it does not count on the opponent to make a win quick', { tags: 'long' }, async () => {
      function* game() {
        if ((yield* pick('ann', 'ask', 'force')) === 'force')
          for (const _ of range(3)) yield* choose(Pick, { by: 'ann', options: ['on'], effect() {} });
        else while ((yield* choose(Pick, { by: 'bob', options: ['yes', 'no'], effect: countTurn })) === 'no');
        yield* end({ ann: 1 });
      }
      for (const seed of SEEDS) expect(await picksOf(bot(seed), begin(game, quick))).toEqual(['force']);
    });

    test('it gives up no score for speed', async () => {
      function* game() {
        if ((yield* pick('ann', 'now', 'later')) === 'now') return yield* end({ ann: 0.9 });
        for (const _ of range(40)) yield* pick('ann', 'on');
        yield* end({ ann: 0.901 });
      }
      expect(await picksOf(bot(0), begin(game, quick))).toEqual(['later']);
    });
  });

  describe('loops', () => {
    test.each([{}, { depth: 1, evaluate: () => ({ ann: 0.5 }) }, { depth: 4 }])(
      'it ends a lost turn, and not a free move that changes nothing (%j)',
      { tags: 'long' },
      async (options) => {
        function* game() {
          while ((yield* pick('ann', 'equip', 'look', 'end')) !== 'end')
            yield* act((ctx) => ctx.random.float() && undefined);
          yield* end({ bob: 1 });
        }
        for (const seed of SEEDS)
          expect(await picksOf(bot(seed, options), begin(game, quick))).toEqual(['end']);
      },
    );

    test('it ends a lost turn although its free moves are counted', async () => {
      function* game() {
        while ((yield* pick('ann', 'equip', 'end')) !== 'end') yield* act(countTurn);
        yield* end({ bob: 1 });
      }
      for (const seed of SEEDS)
        expect(await picksOf(bot(seed, { iterations: 10 }), begin(game, quick))).toEqual(['end']);
    });

    test('it equips no weapon twice to put off a loss', { tags: 'long' }, async () => {
      for (const seed of SEEDS) {
        const given = await playOut(bot(seed), chosenGame('armoury'));
        expect([given.at(-1), new Set(given).size]).toEqual(['end', given.length]);
      }
    });

    /** Each of the shop's wares ends the game with a chance of winning. So does the end of the turn. */
    const shopping = (odds: Record<string, number>) =>
      begin(function* () {
        for (let move = 'back'; ;) {
          if (move === 'back') move = yield* pick('ann', 'shop', 'end');
          else if (move === 'shop') move = yield* pick('ann', 'back', ...Object.keys(odds).slice(1));
          else return yield* end((ctx) => ({ ann: +ctx.random.chance(odds[move]) }));
        }
      }, quick);

    test(
      'it does not go back out of a menu that it has just opened, even as a new bot each time',
      { tags: 'long' },
      async () => {
        const wrapper = (seed: number): Bot => ({
          decide: (world, player) => bot(seed).decide(world, player),
        });
        for (const seed of range(12))
          expect(await playOut(wrapper(seed), shopping({ end: 0.5, hat: 0.49, cap: 0.51 }))).not.toContain(
            'back',
          );
      },
    );

    test.each([{ end: 0.9 }, { end: 0.9, junk: 0.1 }])(
      'it does not open a menu for nothing (%j)',
      async (odds) => {
        for (const seed of SEEDS) expect(await playOut(bot(seed), shopping(odds))).toEqual(['end']);
      },
    );

    test('it opens a menu that has the best move, and leaves one that it finds open', async () => {
      for (const seed of SEEDS) {
        expect(await playOut(bot(seed), shopping({ end: 0, sword: 1 }))).toEqual(['shop', 'sword']);
        const world = give(shopping({ end: 1, junk: 0 }), 'ann', 'shop');
        expect(await playOut(bot(seed), world)).toEqual(['back', 'end']);
      }
    });

    test('it goes back once if a menu turns out to hold only worse moves', async () => {
      const options = { depth: 1, evaluate: () => ({ ann: 0.5 }) };
      expect(await playOut(bot(0, options), shopping({ end: 0, junk: 0 }))).toEqual(['shop', 'back', 'end']);
    });

    test('it repeats a move that changes only a variable of the flow', async () => {
      function* game() {
        let charge = 0;
        while ((yield* pick('ann', 'charge', 'fire')) === 'charge') (yield* act(() => void 0), charge++);
        yield* end({ ann: charge >= 3 ? 1 : 0.1 });
      }
      for (const seed of SEEDS)
        expect(await playOut(bot(seed), begin(game, quick))).toEqual(['charge', 'charge', 'charge', 'fire']);
    });

    test('it tries again after a roll that changed nothing', { tags: 'long' }, async () => {
      function* game() {
        while ((yield* pick('ann', 'pick the lock', 'leave')) !== 'leave')
          if (yield* act((ctx) => ctx.random.chance(0.2))) return yield* end({ ann: 1 });
        yield* end({ ann: 0 });
      }
      for (const seed of SEEDS)
        expect(await playOut(bot(seed), begin(game, { ...quick, seed }), 99)).not.toContain('leave');
    });

    test('it repeats a position with the opponent if every other move loses', async () => {
      function* game() {
        while ((yield* pick('ann', 'check', 'resign')) === 'check')
          yield* choose(Pick, { by: 'bob', options: ['flee'], effect() {} });
        yield* end({ bob: 1 });
      }
      expect(await picksOf(bot(0, { depth: 2 }), begin(game, quick))).toEqual(['check']);
    });

    test('a seed does not make it repeat a mistake for ever', async () => {
      // With one playout it picks blindly, and the count keeps the positions apart.
      function* game() {
        while ((yield* pick('ann', 'wait', 'strike')) === 'wait') yield* act(countTurn);
        yield* end({ ann: 1 });
      }
      for (const seed of range(8))
        expect(await playOut(bot(seed, { iterations: 1 }), begin(game, quick))).toContain('strike');
    });

    test('it decides the same when it is asked twice, and after an undo', { tags: 'long' }, async () => {
      const playTwice = async (world: World) => {
        const given = [];
        while (given.at(-1) !== 'end') {
          const [move] = await picksOf(bot(1), world);
          expect(await picksOf(bot(1), world)).toEqual([move]);
          given.push(move);
          give(world, 'ann', move);
        }
        return given;
      };
      const world = chosenGame('armoury');
      const history = undoHistory(world);
      const first = await playTwice(world);
      for (const _ of first) history.undo();
      expect(await playTwice(world)).toEqual(first);
    });
  });
});

test('it does not resign a long game in which it has found no win', async () => {
  function* game() {
    for (const _ of range(60)) {
      if ((yield* pick('ann', 'play', 'resign')) === 'resign') break;
      yield* act(countTurn);
    }
    yield* end((ctx) => ({ ann: +(ctx.resource(Turns) === 60) }));
  }
  expect(await picksOf(searchBot({ score, iterations: 10, seed: 1 }), begin(game, quick))).toEqual(['play']);
});
