import { Tick, World, checksum, globalEvent, resource, system } from 'knockon';
import { type SearchOptions, searchBot } from 'knockon/bots';
import {
  act,
  again,
  all,
  answer,
  autoAnswer,
  choose,
  chooseMany,
  chooseNumber,
  flow,
  prompts,
  race,
  sleep,
  until,
} from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { Count, begin, end, give, nim, pick, picksOf, range, score } from './support';

const bot = (more: Partial<SearchOptions> = {}) => searchBot({ score, iterations: 300, seed: 1, ...more });

describe('solved games', () => {
  test.each([5, 6, 7, 9, 10, 11, 13])(
    'it finds the forced win from %i sticks',
    { tags: 'long' },
    async (sticks) => {
      expect(await picksOf(bot({ iterations: 5000 }), nim(sticks))).toEqual([sticks % 4]);
    },
  );

  test('it stops as soon as it has solved the game', async () => {
    let ends = 0;
    await bot({ iterations: 1e9, score: (world) => (score(world) && ends++, score(world)) }).decide(
      nim(6),
      'ann',
    );
    expect(ends).toBeLessThan(60);
  });

  test('it avoids a move that wins unless the opponent finds one reply', async () => {
    const world = begin(function* () {
      const move = yield* choose(Count, { by: 'ann', options: [0, 1], effect() {} });
      const reply = yield* choose(Count, { by: 'bob', options: range(30) });
      const ann = move === 0 ? 0.5 : +(reply !== 17);
      yield* end({ ann, bob: 1 - ann });
    });
    expect(await picksOf(bot(), world)).toEqual([0]);
  });

  test('each of three players is expected to play for their own score', async () => {
    const world = begin(function* () {
      const trusted = yield* pick('ann', 'bob', 'cy');
      const kind = (yield* pick(trusted, 'share', 'keep')) === 'share';
      const own = trusted === 'cy' ? (kind ? 0.6 : 0.4) : kind ? 0.2 : 0.9;
      yield* end({ ann: kind ? (trusted === 'cy' ? 0.5 : 1) : 0, [trusted]: own });
    });
    expect(await picksOf(bot(), world)).toEqual(['cy']);
  });

  describe('noughts and crosses', () => {
    const LINES = ['012', '345', '678', '036', '147', '258', '048', '246'].map((line) =>
      [...line].map(Number),
    );
    const hasLine = (cells: number[]) => LINES.some((line) => line.every((cell) => cells.includes(cell)));
    const free = (moves: number[]) => range(9).filter((cell) => !moves.includes(cell));
    const lastWon = (moves: number[]) => hasLine(moves.filter((_, at) => (moves.length - at) % 2 === 1));
    const known = new Map<string, number>();
    /** The result with best play, for the player who moved last. */
    function valueOf(moves: number[]): number {
      const key = range(9)
        .map((cell) => moves.indexOf(cell) % 2)
        .join();
      if (lastWon(moves)) return 1;
      if (moves.length === 9) return 0.5;
      if (!known.has(key))
        known.set(key, 1 - Math.max(...free(moves).map((cell) => valueOf([...moves, cell]))));
      return known.get(key)!;
    }
    function* game() {
      for (let moves: number[] = []; moves.length < 9;) {
        const by = moves.length % 2 === 0 ? 'x' : 'o';
        moves = [...moves, yield* choose(Count, { by, options: free(moves) })];
        if (lastWon(moves)) return yield* end({ [by]: 1 });
        yield* act(() => {});
      }
      yield* end({ x: 0.5, o: 0.5 });
    }

    test.each(range(6))('it does not lose to a perfect player (game %i)', { tags: 'long' }, async (seed) => {
      const world = begin(game, { strict: false });
      const moves: number[] = [];
      const side = seed % 2 === 0 ? 'x' : 'o';
      while (score(world) === undefined) {
        const [{ by }] = prompts(world);
        const best = Math.max(...free(moves).map((cell) => valueOf([...moves, cell])));
        const perfect = free(moves).filter((cell) => valueOf([...moves, cell]) === best);
        const [cell] =
          by === side
            ? await picksOf(bot({ iterations: 1000, seed }), world, by)
            : [perfect[(seed * 5) % perfect.length]];
        moves.push(cell as number);
        give(world, by, cell);
      }
      expect(score(world)).toEqual({ x: 0.5, o: 0.5 });
    });
  });
});

describe('chance', () => {
  test.each([
    [0.25, 'sure'],
    [0.75, 'gamble'],
  ])('with odds of %f against a sure half, it picks %s', { tags: 'long' }, async (odds, best) => {
    const world = begin(function* () {
      const move = yield* pick('ann', 'sure', 'gamble');
      yield* end((ctx) => ({ ann: move === 'sure' ? 0.5 : +ctx.random.chance(odds) }));
    });
    for (const seed of range(5)) expect(await picksOf(bot({ seed }), world)).toEqual([best]);
  });

  test('it knows that it will see a roll before its next answer', async () => {
    const world = begin(function* () {
      if ((yield* pick('ann', 'sure', 'look')) === 'sure') return yield* end({ ann: 0.7 });
      const roll = yield* act((ctx) => ctx.random.int(0, 2));
      yield* end({ ann: +(roll === (yield* choose(Count, { by: 'ann', options: [0, 1, 2] }))) });
    });
    expect(await picksOf(bot({ iterations: 600 }), world)).toEqual(['look']);
  });
});

describe('large prompts', () => {
  test('it comes close to the best of a billion numbers', async () => {
    const world = begin(function* () {
      const bid = yield* chooseNumber(Count, { by: 'ann', min: 0, max: 1e9 });
      yield* end({ ann: 1 - Math.abs(bid - 7e8) / 1e9 });
    });
    const [bid] = await picksOf(bot(), world);
    expect(Math.abs((bid as number) - 7e8)).toBeLessThan(3e7);
  });

  test('it picks a good five of forty', { tags: 'long' }, async () => {
    const world = begin(function* () {
      const picks = yield* chooseMany(Count, { by: 'ann', options: range(40), min: 5, max: 5 });
      yield* end({ ann: picks.reduce((sum, value) => sum + value) / 185 });
    });
    give(world, 'ann', ...(await picksOf(bot({ iterations: 600 }), world)));
    expect(score(world)!.ann).toBeGreaterThan(0.8);
  });

  test('it gives only an answer that the rules accept, where they accept few', async () => {
    const world = begin(function* () {
      const bid = yield* chooseNumber(Count, {
        by: 'ann',
        min: 0,
        max: 1e9,
        effect: (ctx, bid) => bid > 5 && ctx.reject('poor'),
      });
      yield* end({ ann: bid / 5 });
    });
    expect(await picksOf(bot(), world)).toEqual([5]);
  });

  test('it leaves out an answer that is rejected after its effect', async () => {
    const world = begin(function* () {
      const move = yield* pick('ann', 'cheat', 'poor', 'fair');
      yield* end(
        (ctx) => (move === 'cheat' && ctx.reject('no'), { ann: move === 'fair' ? 0.6 : +(move === 'cheat') }),
      );
    });
    expect(await picksOf(bot(), world)).toEqual(['fair']);
  });

  test('it says so when the rules accept no answer', async () => {
    const world = begin(function* () {
      yield* chooseNumber(Count, { by: 'ann', min: 0, max: 3, effect: (ctx) => ctx.reject('no') });
    });
    await expect(bot().decide(world, 'ann')).rejects.toMatchObject({ code: 'bots/no-answer' });
  });

  test('it picks among the prompts of a race', async () => {
    const world = begin(function* () {
      const { key, value } = yield* race({ one: pick('ann', 'a', 'b'), other: pick('ann', 'a', 'b') });
      yield* end({ ann: +(key === 'other' && value === 'a') });
    });
    expect(await bot().decide(world, 'ann')).toEqual({ prompt: prompts(world)[1], picks: ['a'] });
  });
});

describe('waiting', () => {
  const Rang = globalEvent('Rang');
  const ring = system({
    name: 'ring',
    on: Tick,
    run: ({ frame }, ctx) => void (frame === 20 && ctx.send(Rang)),
  });
  const waits = {
    time: () => sleep({ time: 1e6 }),
    frames: () => sleep({ frames: 30 }),
    'time and frames': () => all([sleep({ time: 500 }), sleep({ frames: 3 })]),
    'an event from a Tick system': () => until(Rang),
    'a clock over a prompt': () => autoAnswer({ time: 5 }, pick('bob', 'a')),
  };

  test.each(Object.entries(waits))('it looks past a wait for %s', async (_, wait) => {
    function* game() {
      const move = yield* pick('ann', 'now', 'later');
      if (move === 'now') return yield* end({ ann: 0.8 });
      yield* wait();
      yield* end({ ann: 1 });
    }
    expect(await picksOf(bot(), begin(game, { rules: [ring], waitsFor: [Rang] }))).toEqual(['later']);
  });

  test('a wait that never ends counts as an unfinished game', { tags: 'long' }, async () => {
    function* game() {
      if ((yield* pick('ann', 'lose', 'wait')) === 'lose') return yield* end({ ann: 0 });
      yield* until(Rang);
    }
    expect(await picksOf(bot({ iterations: 4 }), begin(game, { waitsFor: [Rang] }))).toEqual(['wait']);
  });

  test('an endless game is cut at the depth, and scored by evaluate', async () => {
    const Steps = resource<number[]>('Steps', { default: [] });
    const walk = flow('walk', function* () {
      yield* choose(Count, {
        by: 'ann',
        options: [0, 1],
        effect: (ctx, step) => ctx.mutResource(Steps).push(step),
      });
      return yield* again();
    });
    const world = begin(
      function* () {
        yield* walk();
      },
      { listed: [walk], definitions: [Steps], strict: false },
    );
    const lengths = new Set<number>();
    const evaluate = (world: World) => (
      lengths.add(world.resource(Steps).length),
      { ann: world.resource(Steps)[0] }
    );
    expect(await picksOf(bot({ depth: 7, iterations: 20, evaluate }), world)).toEqual([1]);
    expect([...lengths]).toEqual([7]);
    expect(await picksOf(bot({ iterations: 2 }), world)).toHaveLength(1);
  });
});

describe('decide', () => {
  test('gives undefined when the player has no prompt', async () => {
    expect(await bot().decide(nim(5), 'bob')).toBeUndefined();
  });

  test('changes nothing, and calls no listener', async () => {
    const world = nim(20);
    const before = checksum(world);
    let commits = 0;
    world.onCommit(() => commits++);
    const { prompt, picks } = (await bot().decide(world, 'ann'))!;
    expect([checksum(world), commits]).toEqual([before, 0]);
    expect(answer(world, prompt, ...picks).ok).toBe(true);
  });

  test('is repeatable, even if the world changes while it thinks', async () => {
    for (const seed of range(4)) {
      const world = nim(60);
      const same = bot({ seed, iterations: 30 });
      const calm = await same.decide(world, 'ann');
      const thinking = same.decide(world, 'ann');
      give(world, 'ann', 3).dispose();
      expect(await thinking).toEqual(calm);
    }
  });

  test('lets timers run as it thinks, and stops when it is aborted', async () => {
    const controller = new AbortController();
    setTimeout(() => controller.abort('enough'), 0);
    const { signal } = controller;
    await expect(bot({ iterations: 1e9 }).decide(nim(200), 'ann', { signal })).rejects.toBe('enough');
    await expect(bot().decide(nim(2), 'ann', { signal })).rejects.toBe('enough');
  });

  test('stops by time when it has no limit on iterations', async () => {
    expect(await picksOf(searchBot({ score, time: 5 }), nim(200))).toHaveLength(1);
  });

  test.each([{ ann: 2 }, { ann: NaN }, null, 'ann', [1, 0]])('refuses the score %j', async (wrong) => {
    const deciding = bot({ score: () => wrong as never }).decide(nim(5), 'ann');
    await expect(deciding).rejects.toMatchObject({ code: 'bots/bad-score' });
  });

  test.each([
    { iterations: 0 },
    { time: Infinity },
    { depth: 1.5 },
    { imagine: 1 },
    { seesAll: 1 },
    { rounds: 1 },
  ])('searchBot refuses %j', (wrong) =>
    expect(() => bot(wrong as never)).toThrow(expect.objectContaining({ code: 'bad-argument' })),
  );
});
