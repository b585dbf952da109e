import fc from 'fast-check';
import type { World } from 'knockon';
import { prompts } from 'knockon/flow';
import { fuzz } from 'knockon/testing';
import { expect, test } from 'vitest';
import { abilities } from './abilities';
import { cardNames, type CardName } from './cards';
import { mutPiles, pilesOf } from './piles';
import { newGame } from './rules';
import { Players, Stock, Turn, Winners, choices } from './state';

const everyAbility = cardNames.filter((card) => card in abilities);

function countCards(world: World, kind: CardName): number {
  const owned = world.resource(Players).flatMap((player) => Object.values(pilesOf(world, player)).flat());
  return owned.filter((card) => card === kind).length + world.resource(Stock)[kind];
}

test.each([2, 4])('random answers and timeouts break no rule in a game for %i', { tags: 'long' }, (count) => {
  function setup(seed: number): World {
    const players = ['ann', 'bob', 'cy', 'di'].slice(0, count);
    const world = newGame(players, { seed });
    // Random players buy little, so they start with every ability.
    world.run((ctx) => players.forEach((player) => mutPiles(ctx, player).hand.push(...everyAbility)));
    return world;
  }
  const atStart = setup(0);
  const asked = new Set<unknown>();

  fuzz(fc, {
    setup,
    games: 4,
    maxCommands: 120,
    invariants: {
      'no card is made or lost': (world) =>
        cardNames.every((kind) => countCards(world, kind) === countCards(atStart, kind)),
      'coins and stock are never negative': (world) =>
        Math.min(world.resource(Turn).coins, ...Object.values(world.resource(Stock))) >= 0,
      'someone is asked, under a clock, until the game is over'(world) {
        const open = prompts(world);
        for (const prompt of open) asked.add(prompt.choice);
        if (world.hasResource(Winners)) return open.length === 0;
        return open.length > 0 && open.every((prompt) => prompt.deadline !== undefined);
      },
    },
  });
  expect(asked).toEqual(new Set(choices));
});
