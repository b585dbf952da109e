import { Changed, Name, Spawn, World, system, type Context, type WorldOptions } from 'knockon';
import { act, autoAnswer, choose, flow, flows, race, start } from 'knockon/flow';
import { abilities, abilityFlows, playable } from './abilities';
import { cardNames, cards, startingDeck, total } from './cards';
import { draw, move, mutPiles, pilesOf, score } from './piles';
import {
  Bought,
  Buy,
  Discarded,
  Done,
  Piles,
  Play,
  Played,
  Players,
  Stock,
  Summary,
  Turn,
  Winners,
  choices,
} from './state';

export const ROUNDS = 8;
export const SECONDS_PER_TURN = 120;
export const PLAYS_PER_TURN = 2;
export const HAND_SIZE = 5;

const match = flow('match', function* (players: readonly string[]) {
  for (let round = 1; round <= ROUNDS; round++) {
    for (const player of players) {
      yield* autoAnswer({ time: SECONDS_PER_TURN }, turn(player, round), { by: player });
    }
  }
  yield* act((ctx) => {
    const best = Math.max(...players.map((player) => score(ctx, player)));
    const winners = players.filter((player) => score(ctx, player) === best);
    ctx.setResource(Winners, winners);
  });
});

const turn = flow('turn', function* (player: string, round: number) {
  yield* act((ctx) => ctx.setResource(Turn, { round, player, phase: 'voyage', coins: 0 }));
  yield* voyage(player);
  yield* market(player);
  yield* act((ctx) => {
    const { hand, table, discard } = mutPiles(ctx, player);
    discard.push(...table.splice(0), ...hand.splice(0));
    draw(ctx, player, HAND_SIZE);
  });
});

const voyage = flow('voyage', function* (player: string) {
  for (let plays = 0; plays < PLAYS_PER_TURN; plays++) {
    const next = yield* race({
      play: choose(Play, {
        by: player,
        options: playable(player),
        effect: (ctx, card) => ctx.send(Played, { player, card }),
      }),
      done: done(player),
    });
    if (next.key === 'done') return;
    yield* abilities[next.value]!(player);
  }
});

const market = flow('market', function* (player: string) {
  yield* act((ctx) => {
    const turn = ctx.mutResource(Turn);
    turn.phase = 'market';
    turn.coins += total(pilesOf(ctx, player).hand, 'coins');
  });
  for (;;) {
    // Only the cards that the `buy` system accepts are offered.
    const next = yield* race({
      buy: choose(Buy, {
        by: player,
        options: cardNames,
        effect: (ctx, card) => ctx.send(Bought, { player, card }),
      }),
      done: done(player),
    });
    if (next.key === 'done') return;
  }
});

const done = (by: string) => choose(Done, { by, options: ['Done'], fallback: 'Done' });

const buy = system({
  name: 'buy',
  on: Bought,
  run({ player, card }, ctx) {
    if (ctx.resource(Stock)[card] === 0) return ctx.reject('sold out');
    if (ctx.resource(Turn).coins < cards[card].cost) return ctx.reject('too expensive');
    ctx.mutResource(Stock)[card]--;
    ctx.mutResource(Turn).coins -= cards[card].cost;
    mutPiles(ctx, player).discard.push(card);
  },
});

const play = system({
  name: 'play',
  on: Played,
  run: ({ player, card }, ctx) => move(ctx, player, card, 'hand', 'table'),
});

const discard = system({
  name: 'discard',
  on: Discarded,
  run: ({ player, card }, ctx) => move(ctx, player, card, 'hand', 'discard'),
});

const summarize = system({
  name: 'summarize',
  on: [Spawn, Changed(Piles)],
  target: [Name, Piles],
  run(_, ctx, player, { deck, hand }) {
    ctx.insert(ctx.entity, Summary({ deck: deck.length, hand: hand.length, fame: score(ctx, player) }));
  },
});

export function setup(ctx: Context, players: readonly string[]): void {
  if (players.length < 2 || players.length > 4) return ctx.reject('Harbour is for two to four players');
  ctx.setResource(Players, players);
  ctx.setResource(Stock, Object.fromEntries(cardNames.map((card) => [card, 2 * players.length + 2])));
  for (const player of players) {
    const deck = ctx.random.shuffle(startingDeck);
    const hand = deck.splice(0, HAND_SIZE);
    ctx.spawn(Name(player), Piles({ deck, hand, table: [], discard: [] }));
  }
  start(ctx, match(players));
}

export const rules = {
  systems: [buy, play, discard, summarize],
  flows: [match, turn, voyage, market, ...abilityFlows, ...choices],
  definitions: [Summary, Players, Stock, Turn, Winners],
};

/** A game in a world of its own, with no host. */
export function newGame(players: readonly string[], options?: WorldOptions): World {
  const systems = [...rules.systems, ...flows(rules.flows)];
  const world = new World({ systems, definitions: rules.definitions, ...options });
  const outcome = world.run((ctx) => setup(ctx, players));
  if (!outcome.ok) throw new RangeError(outcome.reason);
  return world;
}
