import { type Context, type Entity, World, checksum, component, load, relation, save, tag } from 'knockon';
import { type SearchOptions, redeal, searchBot } from 'knockon/bots';
import {
  type FlowBody,
  act,
  all,
  autoAnswer,
  choice,
  choose,
  chooseNumber,
  flow,
  race,
  sleep,
} from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { Count, Pick, Result, begin, end, give, pick, picksOf, range, score } from './support';

const SIDES = ['a', 'b', 'c'];

/** What bots with several seeds decide. In a game of pure guessing, the seed alone must settle that. */
async function decisions(world: World, options: Partial<SearchOptions> = {}): Promise<unknown[]> {
  const found = [];
  for (const seed of range(6))
    found.push(...(await picksOf(searchBot({ score, iterations: 30, seed, ...options }), world)));
  return found;
}

async function expectSameGuesses(worlds: World[], options?: Partial<SearchOptions>): Promise<void> {
  const first = await decisions(worlds[0], options);
  expect(new Set(first).size).toBeGreaterThan(1);
  for (const world of worlds.slice(1)) expect(await decisions(world, options)).toEqual(first);
}

test('the decision is the same in worlds that differ only in their seed', { tags: 'long' }, async () => {
  function* game() {
    const guess = yield* pick('ann', ...SIDES);
    yield* end((ctx) => ({ ann: +(ctx.random.pick(SIDES) === guess) }));
  }
  await expectSameGuesses(range(4).map((seed) => begin(game, { seed })));
});

describe('sealed answers', () => {
  type Ask = () => FlowBody<readonly string[]>;
  const Acts = component<number>('Acts');
  const mark = () => act((ctx) => void ctx.spawn(Acts(1)));
  const plain = flow('plain', function* (by: string) {
    return yield* pick(by, ...SIDES);
  });
  const acting = flow('acting', function* (by: string) {
    yield* mark();
    return yield* plain(by);
  });
  const tidy = flow('tidy', function* (by: string) {
    try {
      return yield* plain(by);
    } finally {
      yield* mark();
    }
  });

  /** Each gives Bob's answer and then Ann's, with the number of acts that the game has. */
  const ways: Record<string, [Ask, acts: number]> = {
    'in an all': [
      function* () {
        return yield* all([pick('bob', ...SIDES), pick('ann', ...SIDES)]);
      },
      0,
    ],
    'in a call that acted, in an all': [
      function* () {
        return yield* all([acting('bob'), acting('ann')]);
      },
      2,
    ],
    'under a clock, in an all': [
      function* () {
        return yield* all(['bob', 'ann'].map((by) => autoAnswer({ time: 9 }, acting(by))));
      },
      2,
    ],
    'in sequence': [
      function* () {
        return [yield* pick('bob', ...SIDES), yield* pick('ann', ...SIDES)];
      },
      0,
    ],
    'in a call that has returned': [
      function* () {
        return [yield* plain('bob'), yield* tidy('ann')];
      },
      1,
    ],
    'in a call that acted and has returned': [
      function* () {
        return [yield* acting('bob'), yield* plain('ann')];
      },
      1,
    ],
    'in an all that acted and has finished': [
      function* () {
        const [bob] = yield* all([acting('bob'), mark()]);
        return [bob, yield* plain('ann')];
      },
      2,
    ],
    'in a race that has finished': [
      function* () {
        const { value } = yield* race({ asked: acting('bob'), late: sleep({ time: 9 }) });
        return [value as string, yield* plain('ann')];
      },
      1,
    ],
  };

  describe.each(Object.entries(ways))('%s', (_, [ask, acts]) => {
    const worldAfter = (side: string, payoff: (bob: string, ann: string) => number, strict = true) =>
      give(
        begin(
          function* () {
            const [bob, ann] = yield* ask();
            yield* end((ctx) => {
              expect(ctx.query(Acts).size).toBe(acts);
              return { ann: payoff(bob, ann), bob: 1 - payoff(bob, ann) };
            });
          },
          { listed: [plain, acting, tidy], definitions: [Acts], strict },
        ),
        'bob',
        side,
      );

    test('the decision is the same whatever the other player answered', { tags: 'long' }, async () => {
      const worlds = SIDES.map((side) => worldAfter(side, (bob, ann) => +(bob === ann), side !== 'b'));
      load(worlds[2], save(worlds[2]));
      const before = worlds.map(checksum);
      await expectSameGuesses(worlds);
      expect(worlds.map(checksum)).toEqual(before);
    });

    test('the bot still finds the answer that is best against all', { tags: 'long' }, async () => {
      const world = worldAfter('a', (_, ann) => +(ann === 'c'));
      expect(await decisions(world)).toEqual(Array(6).fill('c'));
    });
  });

  test('an answer that won a race is guessed, even if a losing branch acted as it stopped', async () => {
    const waiting = flow('waiting', function* () {
      try {
        yield* sleep({ time: 9 });
      } finally {
        yield* mark();
      }
    });
    function* game() {
      yield* race({ asked: pick('bob', ...SIDES), late: waiting() });
      yield* end({ ann: +((yield* pick('ann', ...SIDES)) === 'c') });
    }
    const world = give(begin(game, { listed: [waiting] }), 'bob', 'a');
    expect(await decisions(world)).toEqual(Array(6).fill('c'));
  });

  test('an answer is no secret once the flow has acted', async () => {
    function* game() {
      const bob = yield* pick('bob', ...SIDES);
      yield* act(() => {});
      yield* end({ ann: +(bob === (yield* pick('ann', ...SIDES))) });
    }
    expect(await decisions(give(begin(game), 'bob', 'b'))).toEqual(Array(6).fill('b'));
  });

  test('a sealed answer stays secret when the next prompt tries its effect', { tags: 'long' }, async () => {
    function* game() {
      const bob = yield* pick('bob', ...SIDES);
      const ann = yield* choose(Pick, { by: 'ann', options: [...SIDES, 'sure'], effect() {} });
      yield* end({ ann: ann === 'sure' ? 0.7 : +(bob === ann) });
    }
    expect(await decisions(give(begin(game), 'bob', 'b'), { iterations: 150 })).toEqual(
      Array(6).fill('sure'),
    );
  });

  test('the bot remembers its own sealed answers', async () => {
    function* game() {
      const [, first] = yield* all([plain('bob'), plain('ann')]);
      yield* end({ ann: +(first === (yield* plain('ann'))) });
    }
    for (const side of SIDES) {
      const world = give(give(begin(game, { listed: [plain] }), 'bob', 'a'), 'ann', side);
      expect(await decisions(world)).toEqual(Array(6).fill(side));
    }
  });

  test('the bot uses what its own prompt tells it of a sealed answer', async () => {
    const Guess = choice<number, { even: boolean }>('Guess');
    function* game() {
      const bob = yield* chooseNumber(Count, { by: 'bob', min: 0, max: 9 });
      const ann = yield* choose(Guess, { by: 'ann', options: [0, 1], about: { even: bob % 2 === 0 } });
      yield* end({ ann: +(bob % 2 === ann) });
    }
    for (const number of [4, 7])
      expect(await decisions(give(begin(game, { listed: [Guess] }), 'bob', number))).toEqual(
        Array(6).fill(number % 2),
      );
  });

  test('the bot still searches when no redrawn answer leads to the same prompt', async () => {
    const Reply = choice<string, number>('Reply');
    function* game() {
      const about = yield* chooseNumber(Count, { by: 'bob', min: 0, max: 1e12 });
      yield* end({
        ann: +((yield* choose(Reply, { by: 'ann', options: range(9).map(String), about })) === '7'),
      });
    }
    const world = give(begin(game, { listed: [Reply] }), 'bob', 123_456_789_012);
    expect(await picksOf(searchBot({ score, iterations: 30, seed: 1 }), world)).toEqual(['7']);
  });

  test('the bot does not expect others to see its own sealed answer', { tags: 'long' }, async () => {
    function* game() {
      const [ann, bob] = yield* all([pick('ann', 'safe', ...SIDES), pick('bob', ...SIDES)]);
      const won = ann === 'safe' ? 0.3 : +(ann !== bob);
      yield* end({ ann: won, bob: 1 - won });
    }
    expect(await decisions(begin(game, { strict: false }), { iterations: 400 })).not.toContain('safe');
  });
});

describe('imagine', () => {
  const Card = component<string>('Card');
  const cards = (ctx: Context) => ctx.query(Card).entities();
  const imagine = (ctx: Context) => redeal(ctx, Card, cards(ctx));
  const dealt = (order: string) =>
    begin(function* () {
      const [top] = yield* act((ctx) => [...order].map((side) => ctx.spawn(Card(side))));
      const guess = yield* pick('ann', ...SIDES);
      yield* end((ctx) => ({ ann: +(ctx.get(top, Card) === guess) }));
    });

  test('the decision is the same in worlds that differ only in what imagine redraws', async () => {
    await expectSameGuesses(['abc', 'bca', 'cba'].map(dealt), { imagine });
  });

  test('without imagine the bot sees every card', async () => {
    expect(await decisions(dealt('bca'))).toEqual(Array(6).fill('b'));
  });

  test('the bot plays the odds of what is hidden', async () => {
    expect(await decisions(dealt('abcccccc'), { imagine, iterations: 100 })).toEqual(Array(6).fill('c'));
  });

  test("the others' prompts follow what was imagined", async () => {
    const game = (order: string) =>
      begin(function* () {
        const [top] = yield* act((ctx) => [...order].map((side) => ctx.spawn(Card(side))));
        const [ann, bob] = yield* all([
          pick('ann', ...SIDES),
          choose(Pick, { by: 'bob', options: (world) => [world.get(top, Card)!] }),
        ]);
        yield* end({ ann: +(ann === bob) });
      });
    await expectSameGuesses([game('abc'), give(game('bca'), 'bob', 'b'), game('cab')], { imagine });
  });

  test('a search bot says whether it may cheat', () => {
    const bots = [{}, { seesAll: false }, { seesAll: true }, { imagine }].map((more) =>
      searchBot({ score, ...more }),
    );
    expect(bots.map(({ mayCheat }) => mayCheat)).toEqual([true, true, false, false]);
  });

  test('a rejection in imagine is an error, and never a search of the real cards', async () => {
    const bot = searchBot({ score, imagine: (ctx) => ctx.reject('no') });
    await expect(bot.decide(dealt('abc'), 'ann')).rejects.toMatchObject({ code: 'rejected' });
  });
});

describe('redeal', () => {
  const Card = component<{ rank: number }>('Card');
  const Fixed = component<number>('Fixed', { immutable: true });
  const Spy = tag('Spy');
  const In = relation('In');
  const kinds = {
    'a component': [Card, (at: number) => [Card({ rank: at })]],
    'an immutable component': [Fixed, (at: number) => [Fixed(at)]],
    'a tag': [Spy, (at: number) => (at === 0 ? [Spy] : [])],
    'a relation': [In, (at: number) => [In((at === 0 ? 1 : 2) as Entity)]],
  } as const;

  describe.each(Object.entries(kinds))('of %s', (_, [dealt, entriesOf]) => {
    function after(order: number[], seed: number) {
      const world = new World({ seed });
      const piles = [world.spawn(), world.spawn()];
      const ids = order.map((at) => world.spawn(entriesOf(at)));
      const listed = order.map((at) => ids[at]);
      world.run((ctx) => redeal(ctx, dealt, listed));
      const values = ids.map((id) => JSON.stringify(world.get(id, dealt as typeof Fixed)));
      return { values, piles: piles.map((pile) => world.related(pile, In)) };
    }

    test('gives the same result for every true arrangement', () => {
      for (const seed of range(5)) expect(after([2, 0, 1], seed)).toEqual(after([0, 1, 2], seed));
    });

    test('keeps the values, and gives each to every entity about as often', () => {
      const deals = range(150).map((seed) => after([0, 1, 2], seed).values);
      const first = JSON.stringify(entriesOf(0)[0].value);
      for (const deal of deals) expect(deal.filter((value) => value === first)).toHaveLength(1);
      for (const at of range(3))
        expect(deals.filter((deal) => deal[at] === first).length).toBeGreaterThan(30);
    });
  });

  test('refuses what it cannot deal', () => {
    const world = new World();
    expect(() => world.run((ctx) => redeal(ctx, Result as never, []))).toThrow('What to redeal');
    expect(() => world.run((ctx) => redeal(ctx, Card, [9 as Entity]))).toThrow('must be alive');
  });
});
