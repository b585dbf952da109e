import type { Context } from 'knockon';
import { start } from 'knockon/flow';
import { game } from 'knockon/server';
import type { CardName } from './cards';
import { match } from './flows';
import { duel } from './game';
import { Card, Health, Hero, InDeck, InHand, InPlay, MAX_MANA, Owner, TURN_SECONDS, Turn } from './state';

export interface Side {
  readonly hand?: readonly CardName[];
  /** Each is ready to attack, and has 1 health left. */
  readonly board?: readonly CardName[];
  readonly deck?: readonly CardName[];
  readonly health?: number;
  readonly mana?: number;
}

/** For tests: a duel that starts from a given position, in the first player's turn. That turn lasts `seconds`. */
export function stagedDuel(sides: Readonly<Record<string, Side>>, seconds = TURN_SECONDS) {
  function setup(ctx: Context, players: readonly string[]): void {
    for (const player of players) {
      const { hand = [], board = [], deck = ['Squire'], health = 20, mana = MAX_MANA } = sides[player] ?? {};
      const hero = ctx.spawn(Hero({ mana, maxMana: mana }), Owner(player), Health(health));
      for (const name of hand) ctx.spawn(Card(name), Owner(player), InHand(hero));
      for (const name of board) ctx.spawn(Card(name), Owner(player), InPlay(hero), Health(1));
      for (const name of deck) ctx.spawn(Card(name), Owner(player), InDeck(hero));
    }
    ctx.setResource(Turn, { player: players[0], number: 1, ends: seconds });
    start(ctx, match());
  }
  const { shared: _, ...options } = duel;
  return game({ ...options, setup });
}
