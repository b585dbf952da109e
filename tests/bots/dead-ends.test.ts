import { playMatches, randomBot, searchBot } from 'knockon/bots';
import { act, choose, chooseNumber, prompts } from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { chosenGame, towerOrPass } from './games';
import { Count, Pick, begin, end, give, pick, picksOf, range, score } from './support';

const nothing = (by = 'ann') => choose(Pick, { by, options: [] });

const searchBots = {
  'a search bot': (seed: number) => searchBot({ score, iterations: 30, seed }),
  'a search bot with imagine': (seed: number) => searchBot({ score, iterations: 30, seed, imagine() {} }),
};

describe.each(Object.entries({ ...searchBots, 'a random bot': (seed: number) => randomBot({ seed }) }))(
  '%s',
  (_, bot) => {
    test('skips an answer that leads to no options', async () => {
      for (const seed of range(6)) expect(await picksOf(bot(seed), chosenGame('tower'))).toEqual(['pass']);
    });

    test('finds the one number that leads on', async () => {
      const world = begin(function* () {
        if ((yield* chooseNumber(Count, { by: 'ann', min: 0, max: 200 })) > 0) yield* nothing();
        yield* end({ ann: 0 });
      });
      expect(await picksOf(bot(0), world)).toEqual([0]);
    });

    test('skips an answer that leads to no number', async () => {
      const world = begin(function* () {
        const max = (yield* pick('ann', 'tower', 'pass')) === 'tower' ? 1 : 5;
        yield* chooseNumber(Count, { by: 'ann', min: 2, max });
        yield* end({ ann: 0 });
      });
      for (const seed of range(4)) expect(await picksOf(bot(seed), world)).toEqual(['pass']);
    });

    test('says so if every answer leads to no options', async () => {
      const world = begin(function* () {
        yield* pick('ann', 'a', 'b');
        yield* nothing();
      });
      await expect(bot(0).decide(world, 'ann')).rejects.toMatchObject({ code: 'bots/no-answer' });
    });
  },
);

describe.each(Object.entries(searchBots))('%s', (_, bot) => {
  test('skips such answers of any player in its playouts', async () => {
    const world = begin(function* () {
      const move = yield* pick('ann', 'bad', 'good');
      for (const by of ['bob', 'ann', 'bob']) yield* towerOrPass(by);
      yield* end({ ann: +(move === 'good') });
    });
    expect(await picksOf(bot(0), world)).toEqual(['good']);
  });

  test('would rather lose than go where every answer leads to no options', async () => {
    function* game() {
      if ((yield* pick('ann', 'tower', 'pass')) === 'pass') return yield* end({ ann: 0 });
      yield* pick('ann', 'red', 'blue');
      yield* nothing();
    }
    expect(await picksOf(bot(0), begin(game))).toEqual(['pass']);
  });

  test('skips an answer that leads to no options with some rolls', async () => {
    function* game() {
      if ((yield* pick('ann', 'tower', 'pass')) === 'pass') return yield* end({ ann: 0.1 });
      if (yield* act((ctx) => ctx.random.chance(0.5))) yield* nothing();
      yield* end({ ann: 1 });
    }
    for (const seed of range(4)) expect(await picksOf(bot(seed), begin(game))).toEqual(['pass']);
  });

  test('does not guess that a sealed answer was one that leads to no options', async () => {
    function* game() {
      if ((yield* pick('bob', 'tower', 'pass')) === 'tower') yield* nothing('bob');
      yield* end({ ann: +((yield* pick('ann', 'a', 'b')) === 'b') });
    }
    expect(await picksOf(bot(0), give(begin(game), 'bob', 'pass'))).toEqual(['b']);
  });

  test('skips such an answer when no guess fits', { tags: 'long' }, async () => {
    function* game() {
      const number = yield* chooseNumber(Count, { by: 'bob', min: 0, max: 1e12 });
      if (number !== 123_456_789_012) return;
      yield* towerOrPass();
    }
    const world = give(begin(game, { strict: false }), 'bob', 123_456_789_012);
    for (const seed of range(2)) expect(await picksOf(bot(seed), world)).toEqual(['pass']);
  });
});

test('playMatches gives another answer in place of one that leads to no options', async () => {
  const first = { decide: async (world) => ({ prompt: prompts(world)[0], picks: ['tower'] }) };
  for (const ann of [first, randomBot()]) {
    const report = await playMatches({ setup: () => chosenGame('tower'), score, bots: { ann }, games: 4 });
    expect(report).toMatchObject({ unfinished: 0, bySeat: { ann: { losses: 4 } } });
  }
});
