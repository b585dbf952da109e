import type { Context, Reader } from 'knockon';
import { searchBot } from 'knockon/bots';
import { prompts } from 'knockon/flow';
import { total, type CardName } from './cards';
import { mutPiles, pilesOf, score } from './piles';
import { HAND_SIZE, ROUNDS } from './rules';
import { Players, Reorder, Turn, Winners } from './state';

/** The winners share one point. */
export function result(world: Reader) {
  if (!world.hasResource(Winners)) return undefined;
  const winners = world.resource(Winners);
  return Object.fromEntries(winners.map((player) => [player, 1 / winners.length]));
}

/** Shuffles every deck, and deals the others new hands. Each pile is sorted first, so its true order has no effect. */
export function imagine(ctx: Context, viewer: string): void {
  // A Lookout has shown the viewer their top cards, and asks about those very cards.
  const seen = prompts(ctx, viewer).find(Reorder.is)?.options.length ?? 0;
  for (const player of ctx.resource(Players)) {
    const piles = mutPiles(ctx, player);
    if (player === viewer) {
      piles.deck.push(...ctx.random.shuffle(piles.deck.splice(seen).sort()));
    } else {
      piles.deck = ctx.random.shuffle([...piles.deck, ...piles.hand].sort());
      piles.hand = piles.deck.splice(0, piles.hand.length);
    }
  }
}

/** About how many cards each of these brings to the hand. */
const DRAWS: Partial<Record<CardName, number>> = { Deckhand: 2, Diver: 1.5, Lookout: 1, Parrot: 0.5 };

/** The fame that a player has, and a guess at what their coins will still buy. */
function prospects(world: Reader, player: string): number {
  const cards = Object.values(pilesOf(world, player)).flat();
  const coins = total(cards, 'coins') + 2 * cards.filter((card) => card === 'Squall').length;
  const draws = cards.reduce((sum, card) => sum + (DRAWS[card] ?? 0), 0);
  const income = (HAND_SIZE * coins) / Math.max(HAND_SIZE, cards.length - draws);
  return score(world, player) + income * (ROUNDS - world.resource(Turn).round);
}

function evaluate(world: Reader) {
  const players = world.resource(Players);
  const weights = players.map((player) => Math.exp(prospects(world, player) / 2));
  const sum = weights.reduce((a, b) => a + b);
  return Object.fromEntries(players.map((player, seat) => [player, weights[seat] / sum]));
}

export const harbourBot = (iterations = 300) =>
  searchBot({ score: result, evaluate, imagine, iterations, depth: 4 });
