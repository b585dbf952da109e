// High card, a small game with secret hands.
import { type Context, type Reader, globalEvent, resource } from 'knockon';
import { act, all, choice, choose, flow, start } from 'knockon/flow';
import { game, share } from 'knockon/server';

const ROUNDS = 5;

export const instructions = `Each round, everyone plays one card at the same time. The highest card takes a point.

After ${ROUNDS} rounds, whoever has the most points wins.`;

/** The cards that each player still holds. */
export const Hands = resource<Record<string, number[]>>('Hands', { default: {} });
export const Points = resource<Record<string, number>>('Points', { default: {} });
const Played = globalEvent<{ player: string; card: number }>('Played');
const Card = choice<number>('Card', { label: (card) => `Play ${card}` });

function deal(ctx: Context, players: readonly string[]): void {
  const deck = ctx.random.shuffle(Array.from({ length: ROUNDS * players.length }, (_, at) => at + 1));
  for (const player of players) {
    ctx.mutResource(Hands)[player] = deck.splice(0, ROUNDS).sort((a, b) => a - b);
    ctx.mutResource(Points)[player] = 0;
  }
}

function reveal(ctx: Context, players: readonly string[], cards: readonly number[]): void {
  const hands = ctx.mutResource(Hands);
  players.forEach((player, at) => {
    hands[player] = hands[player].filter((card) => card !== cards[at]);
    ctx.send(Played, { player, card: cards[at] });
  });
  ctx.mutResource(Points)[players[cards.indexOf(Math.max(...cards))]] += 1;
}

const play = flow('play', function* (players: readonly string[]) {
  for (let round = 0; round < ROUNDS; round++) {
    const cards = yield* all(
      players.map((by) => choose(Card, { by, options: (world) => world.resource(Hands)[by] })),
    );
    yield* act((ctx) => reveal(ctx, players, cards));
  }
});

/** Nothing until the last card is played. Then 1 for those with the most points, and 0 for the rest. */
function score(world: Reader): Record<string, number> | undefined {
  if (Object.values(world.resource(Hands)).some((hand) => hand.length > 0)) return undefined;
  const points = world.resource(Points);
  const most = Math.max(...Object.values(points));
  return Object.fromEntries(Object.keys(points).map((player) => [player, points[player] === most ? 1 : 0]));
}

export default game({
  name: 'high-card',
  players: { min: 2, max: 4 },
  flows: [play, Card],
  setup(ctx, players) {
    deal(ctx, players);
    start(ctx, play(players));
  },
  // Players are sent only what is listed here. Each gets their own hand, and a spectator gets none.
  shares: [
    share(Hands, { redact: ({ viewer, value }) => (viewer === null ? {} : { [viewer]: value[viewer] }) }),
    share(Points),
    share(Played),
  ],
  history: 100,
  score,
});
