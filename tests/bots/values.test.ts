import { playMatches, randomBot, searchBot } from 'knockon/bots';
import { all, choose, chooseValue, race, sleep } from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { Pick, begin, end, give, pick, picksOf, score } from './support';

const word = (by: string, samples: string[], schema = z.string().min(2)) =>
  chooseValue(Pick, { by, schema, samples });
const allRefused = (by: string) =>
  choose(Pick, { by, options: ['no'], effect: (ctx) => ctx.reject('Never'), showRefused: true });
const search = () => searchBot({ score, iterations: 40, seed: 1 });

describe.each([
  ['randomBot', () => randomBot({ seed: 1 })],
  ['searchBot', search],
])('%s', (_, bot) => {
  test('picks a sample that the schema accepts', async () => {
    const world = begin(function* () {
      yield* word('ann', ['x', 'sea', 'y']);
      yield* end({ ann: 1 });
    });
    expect(await picksOf(bot(), world)).toEqual(['sea']);
  });

  test('passes over prompts with no samples or only refused options', async () => {
    const world = begin(function* () {
      for (const by of ['ann', 'bob'])
        yield* race({ a: word(by, []), b: allRefused(by), c: pick(by, 'one', 'two') });
      yield* end({ ann: 1 });
    });
    expect((await bot().decide(world, 'ann'))!.prompt.options).toEqual(['one', 'two']);
  });

  test('has nothing to decide while every option is refused', async () => {
    const world = begin(function* () {
      yield* race({ a: allRefused('ann'), b: sleep({ time: 1 }) });
    });
    expect(await bot().decide(world, 'ann')).toBeUndefined();
  });

  test('says so if its only prompt has no samples', async () => {
    const setup = () =>
      begin(function* () {
        yield* word('ann', []);
      });
    const error = { code: 'bots/no-answer', message: expect.stringContaining('has no samples') };
    await expect(bot().decide(setup(), 'ann')).rejects.toMatchObject(error);
    await expect(playMatches({ setup, score, bots: { ann: bot() }, games: 1 })).rejects.toMatchObject(error);
  });
});

test('a search bot finds the best sample', async () => {
  const world = begin(function* () {
    const said = yield* word('ann', ['red', 'sea', 'sky']);
    yield* end({ ann: Number(said === 'sea') });
  });
  expect(await picksOf(search(), world)).toEqual(['sea']);
});

test('a search bot draws a sealed value from the samples, and does not transform its own again', async () => {
  const seen = new Set<string>();
  const loud = z.string().transform((text) => `${text}!`);
  const world = begin(function* () {
    const [bob] = yield* all([word('bob', ['red', 'sea'])]);
    const own = yield* word('ann', [], loud);
    yield* pick('ann', 'a', 'b');
    yield* end(() => (seen.add(`${bob} ${own}`), { ann: 0.5 }));
  });
  await picksOf(search(), give(give(world, 'bob', 'secret'), 'ann', 'mine'));
  expect(seen).toEqual(new Set(['red mine!', 'sea mine!']));
});

test('a search bot plays a game that looks ahead', async () => {
  const world = begin(function* () {
    const way = yield* choose(Pick, { by: 'ann', options: ['stuck', 'lose', 'win'], lookAhead: true });
    yield* way === 'stuck' ? pick('bob') : pick('bob', 'a', 'b');
    yield* end({ ann: Number(way !== 'lose') });
  });
  expect(await picksOf(search(), world)).toEqual(['win']);
});
