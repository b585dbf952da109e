import { playMatches } from 'knockon/bots';
import { answer, prompts } from 'knockon/flow';
import { expect, test } from 'vitest';
import { runExample } from '../run-example';
import { harbourBot, imagine, result } from './bot';
import type { CardName } from './cards';
import { menu } from './menu';
import { mutPiles, pilesOf } from './piles';
import { drawBalance, measureBalance } from './report';
import { newGame } from './rules';
import { Play, Stock } from './state';

function imagined(deck: CardName[], theirs: { hand: CardName[]; deck: CardName[] }, play?: CardName) {
  const world = newGame(['ann', 'bob'], { seed: 1 });
  world.run((ctx) => {
    Object.assign(mutPiles(ctx, 'ann'), { hand: ['Lookout'], deck });
    Object.assign(mutPiles(ctx, 'bob'), theirs);
  });
  if (play) answer(world, prompts(world).find(Play.is), play);
  world.run((ctx) => imagine(ctx, 'ann'));
  return ['ann', 'bob'].map((player) => pilesOf(world, player));
}

test('what a bot imagines does not depend on the order of a deck, or on what is in another hand', () => {
  expect(imagined(['Pearl', 'Buoy', 'Spice'], { hand: ['Anchor'], deck: ['Diver', 'Squall'] })).toEqual(
    imagined(['Spice', 'Pearl', 'Buoy'], { hand: ['Squall'], deck: ['Anchor', 'Diver'] }),
  );
});

test('a bot keeps the cards that its Lookout is showing', () => {
  const deck: CardName[] = ['Spice', 'Pearl', 'Squall', 'Buoy', 'Anchor', 'Diver', 'Herring'];
  const [ann] = imagined([...deck], { hand: [], deck: [] }, 'Lookout');
  expect(ann.deck.slice(0, 3)).toEqual(deck.slice(0, 3));
});

test('a bot beats a player who always buys the most expensive card', { tags: 'long' }, async () => {
  const greedy = {
    async decide(world, player) {
      const { first, parse } = menu(prompts(world, player));
      const [prompt, ...picks] = parse(first);
      return { prompt, picks };
    },
  };
  const { byBot } = await playMatches({
    setup: (seed) => newGame(['ann', 'bob'], { seed, strict: false }),
    score: result,
    players: ['ann', 'bob'],
    bots: { search: harbourBot(40), greedy },
    games: 2,
  });
  expect(byBot.search.wins).toBe(2);
});

test(
  'the balance report counts the cards that were bought, and not those that bots only tried',
  { tags: 'long' },
  async () => {
    const played: number[] = [];
    const players = ['ann', 'bob'];
    const report = await measureBalance({
      players,
      games: 2,
      iterations: 3,
      onProgress: (n) => played.push(n),
    });
    const stock = newGame(players).resource(Stock);
    expect(played).toEqual([1, 2]);
    expect(report.rows.some(({ copies }) => copies > 0)).toBe(true);
    for (const { card, copies } of report.rows) expect(copies).toBeLessThanOrEqual(2 * stock[card]);
    expect(drawBalance(report)).toMatch(/^Lighthouse +7 +\d\.\d +\d/m);
  },
);

test('at least one seat is left for a person', { tags: 'program' }, () => {
  expect(runExample('deckbuilder/main.ts', '--bots', '2')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--bots takes a number from 0 to 1'),
  });
});
