import type { Context, Reader } from 'knockon';
import { type Bot, redeal, searchBot } from 'knockon/bots';
import { advantage } from './advantage';
import { Card, InDeck, InHand, OnOffer, Winner, enemyOf, heroOf } from './state';

export const ITERATIONS = 50;

export const score = (world: Reader) =>
  world.hasResource(Winner) ? { [world.resource(Winner)]: 1 } : undefined;

/** Deals again the cards that a player cannot see: their own deck, and all that the enemy has not played. */
export function imagine(ctx: Context, player: string): void {
  redeal(ctx, Card, ctx.related(heroOf(ctx, player), InDeck));
  const enemy = enemyOf(ctx, player);
  redeal(
    ctx,
    Card,
    [InDeck, InHand, OnOffer].flatMap((place) => ctx.related(enemy, place)),
  );
}

/**
 * Random moves in a duel are mostly bad ones, such as a Fireball at your own hero. So a playout is one answer long, in a
 * newly imagined deal, and `advantage` judges the rest of the turn.
 */
export function duelBot(iterations = ITERATIONS): Bot {
  return {
    decide(source, player, options) {
      // Scores must lie from 0 to 1. Measuring from the present position keeps small gains apart, however far ahead it is.
      const before = advantage(source, player);
      const evaluate = (world: Reader) => ({
        [player]: 0.5 + Math.atan(advantage(world, player) - before) / Math.PI,
      });
      return searchBot({ score, evaluate, imagine, iterations, depth: 1 }).decide(source, player, options);
    },
  };
}
