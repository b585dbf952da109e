import { advance, load, save, type World } from 'knockon';
import { answer, prompts } from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { SECONDS_TO_REACT } from './abilities';
import type { CardName } from './cards';
import { mutPiles, pilesOf, score } from './piles';
import { ROUNDS, SECONDS_PER_TURN, newGame } from './rules';
import { Stock, Turn, Winners, type Pile } from './state';

/** A game at the start of Ann's first turn. Each player has the given cards and no others. */
function table(players: Record<string, Partial<Record<Pile, CardName[]>>>): World {
  const world = newGame(Object.keys(players), { seed: 1 });
  world.run((ctx) => {
    for (const [player, piles] of Object.entries(players)) {
      Object.assign(mutPiles(ctx, player), { deck: [], hand: [] }, piles);
    }
  });
  return world;
}

const find = (world: World, player: string, choice: string) =>
  prompts(world, player).find((prompt) => prompt.choice.name === choice)!;
const asked = (world: World) => prompts(world).map(({ by, choice }) => `${by} ${choice.name}`);

function pick(world: World, player: string, choice: string, ...picks: string[]): void {
  expect(answer(world, find(world, player, choice), ...picks)).toMatchObject({ ok: true });
}

describe('a turn', () => {
  test('has a voyage, then a market, and ends with a new hand', () => {
    const world = table({ ann: { hand: ['Deckhand', 'Herring'], deck: ['Spice'] }, bob: {} });
    expect(asked(world)).toEqual(['ann Play', 'ann Done']);
    pick(world, 'ann', 'Play', 'Deckhand');
    pick(world, 'ann', 'Done', 'Done');
    expect(world.resource(Turn)).toMatchObject({ phase: 'market', coins: 3 });
    pick(world, 'ann', 'Buy', 'Buoy');
    pick(world, 'ann', 'Done', 'Done');
    expect(world.resource(Turn)).toMatchObject({ player: 'bob', phase: 'voyage' });
    expect([...pilesOf(world, 'ann').hand].sort()).toEqual(['Buoy', 'Deckhand', 'Herring', 'Spice']);
  });

  test('allows two plays', () => {
    const world = table({ ann: { hand: ['Deckhand', 'Deckhand', 'Deckhand'] }, bob: {} });
    pick(world, 'ann', 'Play', 'Deckhand');
    pick(world, 'ann', 'Play', 'Deckhand');
    expect(world.resource(Turn).phase).toBe('market');
  });

  test('offers only the cards that are in stock and cheap enough', () => {
    const world = table({ ann: { hand: ['Spice'] }, bob: {} });
    world.run((ctx) => (ctx.mutResource(Stock).Anchor = 0));
    pick(world, 'ann', 'Done', 'Done');
    expect(find(world, 'ann', 'Buy').options).toEqual(['Lookout', 'Herring']);
  });
});

describe('Squall', () => {
  function squall(): World {
    const world = table({
      ann: { hand: ['Squall'] },
      bob: { hand: ['Pearl', 'Herring'] },
      cy: { hand: ['Anchor', 'Spice'], deck: ['Buoy'] },
    });
    pick(world, 'ann', 'Play', 'Squall');
    return world;
  }

  test('asks every other player for an Anchor, also one who has none', () => {
    expect(prompts(squall())).toMatchObject([
      { by: 'bob', options: [] },
      { by: 'cy', options: ['Anchor'] },
    ]);
  });

  test('spares a player who shows an Anchor, and lets them draw', () => {
    const world = squall();
    pick(world, 'cy', 'Show', 'Anchor');
    pick(world, 'bob', 'Show');
    expect(asked(world)).toEqual(['bob Discard']);
    expect(pilesOf(world, 'cy').hand).toEqual(['Anchor', 'Spice', 'Buoy']);
  });

  test('discards nothing until all have chosen', () => {
    const world = squall();
    const discards = () => ['bob', 'cy'].map((player) => pilesOf(world, player).discard);
    pick(world, 'bob', 'Show');
    pick(world, 'cy', 'Show');
    pick(world, 'cy', 'Discard', 'Spice');
    expect(discards()).toEqual([[], []]);
    pick(world, 'bob', 'Discard', 'Pearl');
    expect(discards()).toEqual([['Pearl'], ['Spice']]);
  });

  test('gives the others their full time, however late in the turn it is played', () => {
    const world = table({ ann: { hand: ['Squall'] }, bob: { hand: ['Pearl', 'Herring'] } });
    advance(world, SECONDS_PER_TURN - 1);
    pick(world, 'ann', 'Play', 'Squall');
    advance(world, SECONDS_TO_REACT - 1);
    expect(asked(world)).toEqual(['bob Show']);
    advance(world, 1 + SECONDS_TO_REACT);
    expect(pilesOf(world, 'bob').discard).toEqual(['Herring']);
    expect(world.resource(Turn).player).toBe('bob');
  });
});

test('a Parrot that plays a Parrot plays two more cards, twice each', () => {
  const deck = Array<CardName>(10).fill('Herring');
  const world = table({ ann: { hand: ['Parrot', 'Parrot', 'Deckhand', 'Deckhand'], deck }, bob: {} });
  pick(world, 'ann', 'Play', 'Parrot');
  pick(world, 'ann', 'Repeat', 'Parrot');
  pick(world, 'ann', 'Repeat', 'Deckhand');
  expect(pilesOf(world, 'ann').deck).toHaveLength(6);
  pick(world, 'ann', 'Repeat', 'Deckhand');
  expect(pilesOf(world, 'ann').deck).toHaveLength(2);
  expect(world.resource(Turn).phase).toBe('voyage');
});

describe('Lookout', () => {
  test('puts the top three cards back in the order picked, and draws the first', () => {
    const world = table({ ann: { hand: ['Lookout'], deck: ['Buoy', 'Buoy', 'Pearl', 'Spice'] }, bob: {} });
    pick(world, 'ann', 'Play', 'Lookout');
    expect(answer(world, find(world, 'ann', 'Reorder'), 'Pearl', 'Pearl', 'Buoy').ok).toBe(false);
    pick(world, 'ann', 'Reorder', 'Pearl', 'Buoy', 'Buoy');
    expect(pilesOf(world, 'ann')).toMatchObject({ hand: ['Pearl'], deck: ['Buoy', 'Buoy', 'Spice'] });
  });

  test('takes in the discard pile when the deck is short', () => {
    const world = table({ ann: { hand: ['Lookout'], deck: ['Buoy'], discard: ['Pearl'] }, bob: {} });
    pick(world, 'ann', 'Play', 'Lookout');
    expect(prompts(world)).toMatchObject([{ options: ['Buoy', 'Pearl'], min: 2, max: 2 }]);
  });
});

test('a Diver searches the deck, and does not show its order', () => {
  const world = table({ ann: { hand: ['Diver'], deck: ['Herring', 'Pearl', 'Herring'] }, bob: {} });
  pick(world, 'ann', 'Play', 'Diver');
  expect(find(world, 'ann', 'Search').options).toEqual(['Pearl', 'Herring']);
  pick(world, 'ann', 'Search', 'Pearl');
  expect(pilesOf(world, 'ann')).toMatchObject({ hand: ['Pearl'], deck: ['Herring', 'Herring'] });
});

describe('in a Lookout, inside a Parrot, inside a Parrot', () => {
  function nested(): World {
    const world = table({
      ann: { hand: ['Parrot', 'Parrot', 'Lookout'], deck: ['Buoy', 'Pearl', 'Spice', 'Herring', 'Herring'] },
      bob: {},
    });
    pick(world, 'ann', 'Play', 'Parrot');
    pick(world, 'ann', 'Repeat', 'Parrot');
    pick(world, 'ann', 'Repeat', 'Lookout');
    expect(asked(world)).toEqual(['ann Reorder']);
    return world;
  }
  const owned = (world: World) => Object.values(pilesOf(world, 'ann')).flat().sort();

  test('the clock finishes the turn, and no card is lost or bought', () => {
    const world = nested();
    const before = owned(world);
    advance(world, SECONDS_PER_TURN);
    expect(asked(world)).toEqual(['bob Done']);
    expect(owned(world)).toEqual(before);
    expect(pilesOf(world, 'ann').hand).toHaveLength(5);
  });

  test('a saved game goes on as the original does', () => {
    const [world, copy] = [nested(), newGame(['other', 'players'])];
    load(copy, save(world, { check: true }));
    for (const each of [world, copy]) pick(each, 'ann', 'Reorder', 'Spice', 'Buoy', 'Pearl');
    expect(save(copy)).toBe(save(world));
  });
});

test('the most fame wins after the last round, and nothing is left waiting', () => {
  const world = table({ ann: { deck: ['Buoy', 'Pearl'] }, bob: { discard: ['Lighthouse'] } });
  advance(world, Infinity);
  expect(world.elapsed).toBe(2 * ROUNDS * SECONDS_PER_TURN);
  expect([score(world, 'ann'), score(world, 'bob')]).toEqual([3, 6]);
  expect(world.resource(Winners)).toEqual(['bob']);
  expect([world.size, prompts(world)]).toEqual([2, []]);
});

test('a game needs two to four players', () => {
  expect(() => newGame(['ann'])).toThrow('two to four');
  expect(() => newGame([...'abcde'])).toThrow('two to four');
});
