import { type Context, globalEvent, system } from 'knockon';
import { Connected, Disconnected, Seated } from 'knockon/server';
import { deal } from './rules';
import { Challenger, Closed, Concede, OPEN_SECONDS, Rematch, Rename, Seats, Turn, Winner } from './state';

const NobodyCame = globalEvent('NobodyCame');

const playersOf = (ctx: Context) => Object.keys(ctx.resource(Seats));

function note(ctx: Context, player: string, facts: { name?: string; present?: boolean }): void {
  const seats = ctx.mutResource(Seats);
  seats[player] = { ...seats[player], ...facts };
}

/** Two players are dealt at once. One waits until a second has a seat, and both are connected. */
export function setup(ctx: Context, players: readonly string[]): void {
  if (players.length < 1 || players.length > 2) return ctx.reject('A duel takes two players');
  for (const player of players) note(ctx, player, {});
  if (players.length === 2) deal(ctx, players);
  else ctx.schedule({ time: OPEN_SECONDS }, NobodyCame);
}

const seat = system({
  name: 'seat',
  on: Seated,
  run({ player }, ctx) {
    note(ctx, player, {});
    if (playersOf(ctx).length > 2) ctx.reject('A duel takes two players');
  },
});

const arrive = system({
  name: 'arrive',
  on: Connected,
  run({ player }, ctx) {
    note(ctx, player, { present: true });
    const present = playersOf(ctx).filter((other) => ctx.resource(Seats)[other].present);
    if (present.length === 2 && !ctx.hasResource(Turn) && !ctx.hasResource(Winner)) deal(ctx, present);
  },
});

const depart = system({
  name: 'depart',
  on: Disconnected,
  run: ({ player }, ctx) => note(ctx, player, { present: false }),
});

const rename = system({
  name: 'rename',
  on: Rename,
  run: ({ player, name }, ctx) => note(ctx, player, { name }),
});

const expire = system({
  name: 'expire',
  on: NobodyCame,
  run(_, ctx) {
    if (playersOf(ctx).length < 2) ctx.setResource(Closed, true);
  },
});

/** Conceding before the deal. */
const withdraw = system({
  name: 'withdraw',
  on: Concede,
  run({ player }, ctx) {
    if (ctx.hasResource(Turn)) return;
    const other = playersOf(ctx).find((other) => other !== player);
    if (other) ctx.setResource(Winner, other);
    else ctx.setResource(Closed, true);
  },
});

const challenge = system({
  name: 'challenge',
  on: Rematch,
  run({ player }, ctx) {
    if (!ctx.hasResource(Winner)) return ctx.reject('The duel is not over');
    ctx.setResource(Challenger, ctx.resource(Challenger) ?? player);
  },
});

export const seating = [seat, arrive, depart, rename, expire, withdraw, challenge];
