import type { Context, Reader } from 'knockon';
import { total, type CardName } from './cards';
import { Piles, type Pile } from './state';

export const pilesOf = (world: Reader, player: string) => world.get(world.named(player)!, Piles)!;
export const mutPiles = (ctx: Context, player: string) => ctx.mut(ctx.named(player)!, Piles);

/** The fame of all of a player's cards. A replica lacks the secret piles, so there, read `Summary`. */
export const score = (world: Reader, player: string) =>
  total(Object.values(pilesOf(world, player)).flat(), 'fame');

export function move(ctx: Context, player: string, card: CardName, from: Pile, to: Pile): void {
  const piles = mutPiles(ctx, player);
  piles[from].splice(piles[from].indexOf(card), 1);
  piles[to].push(card);
}

/** If the deck has fewer than `count` cards, shuffles the discard pile and puts it underneath. */
export function refill(ctx: Context, player: string, count: number): void {
  const { deck, discard } = mutPiles(ctx, player);
  if (deck.length < count) deck.push(...ctx.random.shuffle(discard.splice(0)));
}

export function draw(ctx: Context, player: string, count: number): void {
  refill(ctx, player, count);
  const { deck, hand } = mutPiles(ctx, player);
  hand.push(...deck.splice(0, count));
}
