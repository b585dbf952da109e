import { type Context, globalEvent, system } from 'knockon';
import { Connected, Disconnected, type Game, Seated, command, game, share } from 'knockon/server';
import * as v from 'valibot';
import { deal } from '../rules';
import { Concede, Turn, Winner } from '../state';
import { Challenger, Closed, MAX_NAME, OPEN_SECONDS, OlderClients, Rematch, Rename, Seats } from './state';

const NobodyCame = globalEvent('NobodyCame');

const playersOf = (ctx: Context) => Object.keys(ctx.resource(Seats));

function note(ctx: Context, player: string, facts: { name?: string; present?: boolean }): void {
  const seats = ctx.mutResource(Seats);
  seats[player] = { ...seats[player], ...facts };
}

/** Two players are dealt at once. One waits until a second has a seat, and both are connected. */
function setup(ctx: Context, players: readonly string[]): void {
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

/** A variant of the duel that also keeps its own seats, as the duels of the token API do. */
export const withLegacySeats = (duel: Game<undefined, { winner: string | null }>) =>
  game({
    ...duel,
    setup,
    definitions: [OlderClients],
    systems: [...duel.systems, seat, arrive, depart, rename, expire, withdraw, challenge],
    commands: [
      ...duel.commands,
      command(Rename, v.object({ name: v.pipe(v.string(), v.trim(), v.maxLength(MAX_NAME)) })),
    ],
    shares: [...duel.shares, ...[Seats, Closed, Challenger].map((resource) => share(resource))],
    result: (world) => duel.result!(world) ?? (world.resource(Closed) ? { winner: null } : undefined),
  });
