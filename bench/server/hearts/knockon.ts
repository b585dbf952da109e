// Hearts for Knockon: a flow asks the players, and shares say who sees what.
import { type Context, Name, type Reader, component, resource } from 'knockon';
import { act, again, all, choice, choose, chooseMany, flow, start } from 'knockon/flow';
import { game, share } from 'knockon/server';
import * as rules from './rules';
import { type Card, PASSES, PLAYERS } from './rules';

const Hand = component<Card[]>('Hand');
const Table = resource<rules.Table>('Table');
const Scores = resource('Scores', { default: [0, 0, 0, 0] });
const Over = resource('Over', { default: false });
const Pass = choice<Card>('Pass');
const Play = choice<Card>('Play');

const handOf = (world: Reader, player: string) => world.get(world.named(player)!, Hand)!;

const pass = flow('pass', function* (seats: number) {
  const hands = yield* act((ctx) => PLAYERS.map((player) => handOf(ctx, player)));
  const given = yield* all(
    PLAYERS.map((by, seat) => chooseMany(Pass, { by, options: hands[seat], min: 3, max: 3 })),
  );
  yield* act((ctx) =>
    PLAYERS.forEach((player, seat) =>
      ctx.set(
        ctx.named(player)!,
        Hand,
        rules.exchange(hands[seat], given[seat], given[(seat + 4 - seats) % 4]),
      ),
    ),
  );
});

/** Gives the player who took it. */
const trick = flow('trick', function* (leader: string) {
  let by = leader;
  for (let played = 0; played < 4; played++) {
    const options = yield* act((ctx) => rules.legalCards(handOf(ctx, by), ctx.resource(Table)));
    const card = yield* choose(Play, { by, options });
    by = yield* act((ctx) => rules.playCard(ctx.mutResource(Table), ctx.mut(ctx.named(by)!, Hand), by, card));
  }
  return by;
});

const match = flow('match', function* (seed: number, deal: number) {
  yield* act((ctx) => {
    rules.dealHands(seed, deal).forEach((hand, seat) => ctx.set(ctx.named(PLAYERS[seat])!, Hand, hand));
    ctx.setResource(Table, rules.emptyTable());
  });
  if (PASSES[deal] > 0) yield* pass(PASSES[deal]);
  let leader = yield* act((ctx) =>
    PLAYERS.find((player) => handOf(ctx, player).includes(rules.TWO_OF_CLUBS))!,
  );
  for (let tricks = 0; tricks < 13; tricks++) leader = yield* trick(leader);
  yield* act((ctx) =>
    ctx.setResource(Scores, rules.addScores(ctx.resource(Scores), ctx.resource(Table).taken)),
  );
  if (deal + 1 < PASSES.length) return yield* again(seed, deal + 1);
  yield* act((ctx) => ctx.setResource(Over, true));
});

export const heartsFlows = [match, pass, trick, Pass, Play];

export function setup(ctx: Context, players: readonly string[], seed: number): void {
  for (const player of players) ctx.spawn(Name(player), Hand([]));
  start(ctx, match(seed, 0));
}

export const finalScores = (world: Reader) => (world.resource(Over) ? world.resource(Scores) : undefined);

export const hearts = game({
  name: 'hearts',
  systems: [],
  flows: heartsFlows,
  setup,
  shares: [
    share(Name),
    share(Hand, { to: ({ viewer, entity, world }) => world.get(entity, Name) === viewer }),
    share(Table),
    share(Scores),
    share(Over),
  ],
  result: finalScores,
});
