import { type Bot, type MatchProgress, playMatches, randomBot, searchBot } from 'knockon/bots';
import { connect } from 'knockon/client';
import { all, answer, chooseMany, chooseNumber, flow, race, sleep, start } from 'knockon/flow';
import { createHost, game, memoryStore } from 'knockon/server';
import { describe, expect, test } from 'vitest';
import { Count, begin, end, give, nim, pick, picksOf, range, score } from './support';

describe('randomBot', () => {
  async function series(bot: Bot, world = nim(9)) {
    const found = [];
    for (let count = 0; count < 40; count++) found.push(String(await picksOf(bot, world)));
    return found;
  }

  test('gives every answer, in a series that its seed decides', async () => {
    const first = await series(randomBot({ seed: 1 }));
    expect(new Set(first)).toEqual(new Set(['1', '2', '3']));
    expect(await series(randomBot({ seed: 1 }))).toEqual(first);
    expect(await series(randomBot({ seed: 2 }))).not.toEqual(first);
  });

  test('gives only answers that the rules accept', { tags: 'long' }, async () => {
    const world = begin(function* () {
      yield* race({
        many: chooseMany(Count, {
          by: 'ann',
          options: [1, 2, 3],
          effect: (ctx, picks) => String(picks) !== '3,1' && ctx.reject('no'),
        }),
        number: chooseNumber(Count, {
          by: 'ann',
          min: 0,
          max: 1e12,
          effect: (ctx, bid) => bid !== 77 && ctx.reject('no'),
        }),
      });
    });
    expect(['3,1', '77']).toEqual(
      expect.arrayContaining([...new Set(await series(randomBot({ seed: 1 }), world))]),
    );
  });

  test('plays on a replica, where a search bot is refused', async () => {
    const ask = flow('ask', function* () {
      yield* chooseMany(Count, { by: 'ann', options: range(50), min: 3, max: 5 });
    });
    const asking = game({
      name: 'asking',
      flows: [ask, Count],
      setup: (ctx) => void start(ctx, ask()),
      shares: [],
    });
    const host = createHost(asking, { store: memoryStore() });
    await host.create('one', { players: ['ann'] });
    const replica = await connect(host.connection('one', 'ann'), { definitions: asking.shared });
    await expect(searchBot({ score }).decide(replica, 'ann')).rejects.toThrow('on a replica, use randomBot');
    const { prompt, picks } = (await randomBot().decide(replica, 'ann'))!;
    expect(await answer(replica, prompt, ...picks)).toMatchObject({ ok: true });
    expect(await randomBot().decide(replica, 'ann')).toBeUndefined();
    replica.close();
    await host.close();
  });

  test('gives undefined when the player has no prompt', async () => {
    expect(await randomBot().decide(give(nim(9), 'ann', 1), 'ann')).toBeUndefined();
  });
});

describe('playMatches', () => {
  const players = ['ann', 'bob'];
  const perfect = searchBot({ score, seed: 1 });
  const random = randomBot({ seed: 1 });

  test.each([
    [{ score: () => ({ winner: 1 }) }, 'score names winner, but the seats are ann, bob'],
    [{ bots: { random, other: randomBot } }, 'bots.other must be a bot'],
    [{ players: ['ann', 'bob', 'cy'] }, 'players must be 2 different names'],
  ])('refuses a mistake that would spoil the report: %#', async (mistake, text) => {
    const options = { setup: () => nim(5), score, players, bots: { random, perfect }, games: 1 };
    await expect(playMatches({ ...options, ...mistake } as never)).rejects.toThrow(text);
  });

  test('reports by seat and by bot, with the bots taking each seat in turn', async () => {
    const seen: MatchProgress[] = [];
    const bots = { one: perfect, other: perfect };
    const report = await playMatches({
      setup: () => nim(5),
      score,
      players,
      bots,
      games: 10,
      onProgress: (progress) => seen.push(progress),
    });
    expect(report).toMatchObject({
      games: 10,
      unfinished: 0,
      bySeat: { ann: { wins: 10, draws: 0, losses: 0, score: 1 }, bob: { wins: 0, losses: 10, score: 0 } },
      byBot: { one: { wins: 5, score: 0.5 }, other: { wins: 5 } },
      length: { min: 3, median: 3, mean: 3, max: 3 },
    });
    // Wilson's intervals for 10 and for 5 out of 10.
    expect(report.bySeat.ann.interval).toEqual([expect.closeTo(0.7225, 3), 1]);
    expect(report.byBot.one.interval).toEqual([expect.closeTo(0.2366, 3), expect.closeTo(0.7634, 3)]);
    expect(seen.map(({ played }) => played)).toEqual(range(10).map((game) => game + 1));
    expect(seen.slice(0, 2).map(({ seats }) => seats)).toEqual([
      { ann: 'one', bob: 'other' },
      { ann: 'other', bob: 'one' },
    ]);
  });

  test('a search bot beats a random one, and the report is repeatable', { tags: 'long' }, async () => {
    const play = () =>
      playMatches({ setup: () => nim(9), score, players, bots: { perfect, random: randomBot() }, games: 20 });
    const report = await play();
    expect(report.byBot.perfect.interval[0]).toBeGreaterThan(0.5);
    expect(report.length.max).toBeGreaterThan(report.length.min);
    expect(await play()).toEqual(report);
  });

  test('plays three seats at once, runs timers, and counts draws', { tags: 'long' }, async () => {
    const setup = () =>
      begin(function* () {
        yield* all(['ann', 'bob', 'cy'].map((by) => pick(by, 'a', 'b')));
        yield* sleep({ time: 60 });
        yield* end({ ann: 0.5, bob: 0.5 });
      });
    const report = await playMatches({
      setup,
      score,
      bots: { ann: random, bob: random, cy: perfect },
      games: 6,
    });
    expect(report.bySeat).toMatchObject({ ann: { draws: 6 }, bob: { draws: 6 }, cy: { losses: 6 } });
    for (const standing of Object.values(report.byBot))
      expect(standing).toMatchObject({ draws: 4, losses: 2 });
  });

  test('gives up a game that is too long or stuck', async () => {
    const setup = (game: number) => [nim(1), nim(99), begin(function* () {})][game];
    const report = await playMatches({
      setup,
      score,
      bots: { ann: random, bob: random },
      games: 3,
      maxAnswers: 5,
    });
    expect(report).toMatchObject({
      unfinished: 2,
      bySeat: { ann: { wins: 1, losses: 0 } },
      length: { max: 1 },
    });
  });

  test('stops when it is aborted', async () => {
    const controller = new AbortController();
    setTimeout(() => controller.abort('enough'), 0);
    const bots = { ann: random, bob: random };
    await expect(
      playMatches({ setup: () => nim(9), score, bots, games: 1e9, signal: controller.signal }),
    ).rejects.toBe('enough');
  });

  test('names a player who has no seat', async () => {
    const playing = playMatches({ setup: () => nim(9), score, bots: { perfect, random }, games: 1 });
    await expect(playing).rejects.toThrow('The game asks ann, but the seats are perfect, random.');
  });
});
