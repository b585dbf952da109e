// A game with a secret: each player is dealt a number that only they see, and says whether to stay. The first seat wins.
import { component, resource } from 'knockon';
import { randomBot } from 'knockon/bots';
import { act, choice, choose, flow, start } from 'knockon/flow';
import { game, share } from 'knockon/server';
import { z } from 'zod';

export const SECRET = 'a secret of at least 32 characters';

export const Hand = component<{ owner: string; card: string }>('Hand');
export const Order = resource<readonly string[]>('Order');
export const Stakes = resource<number>('Stakes');
const Done = resource('Done', { default: false });
const Call = choice<string>('Call');

const round = flow('round', function* (players: readonly string[]) {
  for (const by of players) yield* choose(Call, { by, options: ['stay', 'fold'] });
  yield* act((ctx) => ctx.setResource(Done, true));
});

export const options = z.object({ stakes: z.int().min(1).default(1), table: z.string().default('green') });
export const bots = { easy: randomBot(), hard: randomBot() };

export const guessing = game({
  name: 'guessing',
  players: 2,
  flows: [round, Call],
  definitions: [Done],
  setup(ctx, players, given?: { stakes: number }) {
    ctx.setResource(Order, players);
    ctx.setResource(Stakes, given?.stakes ?? 0);
    for (const owner of players) ctx.spawn(Hand({ owner, card: `card of ${owner}` }));
    start(ctx, round(players));
  },
  shares: [share(Order), share(Stakes), share(Hand, { to: ({ viewer, value }) => viewer === value.owner })],
  score: (world) =>
    world.resource(Done)
      ? Object.fromEntries(world.resource(Order).map((name, at) => [name, at ? 0 : 1]))
      : undefined,
});
