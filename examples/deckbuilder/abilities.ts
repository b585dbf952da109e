import type { Reader } from 'knockon';
import { act, all, autoAnswer, chooseMany, flow, type Flow } from 'knockon/flow';
import { kindsIn, type CardName } from './cards';
import { draw, move, mutPiles, pilesOf, refill } from './piles';
import { Discard, Discarded, Played, Players, Reorder, Repeat, Search, Show, Shown, Turn } from './state';

export const SECONDS_TO_REACT = 45;

type Ability = Flow<[player: string]>;

const deckhand: Ability = flow('deckhand', function* (player) {
  yield* act((ctx) => draw(ctx, player, 2));
});

const lookout: Ability = flow('lookout', function* (player) {
  yield* act((ctx) => refill(ctx, player, 3));
  yield* chooseMany(Reorder, {
    by: player,
    options: (world) => pilesOf(world, player).deck.slice(0, 3),
    min: 3,
    effect: (ctx, order) => mutPiles(ctx, player).deck.splice(0, order.length, ...order),
  });
  yield* act((ctx) => draw(ctx, player, 1));
});

const diver: Ability = flow('diver', function* (player) {
  const [card] = yield* chooseMany(Search, {
    by: player,
    options: (world) => kindsIn(pilesOf(world, player).deck),
    max: 1,
  });
  yield* act((ctx) => {
    if (card) move(ctx, player, card, 'deck', 'hand');
    const piles = mutPiles(ctx, player);
    piles.deck = ctx.random.shuffle(piles.deck);
  });
});

const parrot: Ability = flow('parrot', function* (player) {
  const [card] = yield* chooseMany(Repeat, { by: player, options: playable(player), max: 1 });
  if (!card) return;
  yield* act((ctx) => ctx.send(Played, { player, card }));
  yield* abilities[card]!(player);
  yield* abilities[card]!(player);
});

const squall: Ability = flow('squall', function* (player) {
  yield* act((ctx) => void (ctx.mutResource(Turn).coins += 2));
  const others = yield* act((ctx) => ctx.resource(Players).filter((other) => other !== player));
  const exposed = yield* autoAnswer({ time: SECONDS_TO_REACT }, showAnchors(others));
  yield* autoAnswer({ time: SECONDS_TO_REACT }, discardTogether(exposed));
});

/** Returns those who show no Anchor. Players who hold none are asked too, so the wait reveals nothing. */
const showAnchors = flow('showAnchors', function* (players: readonly string[]) {
  const anchor = (by: string) => (world: Reader) =>
    kindsIn(pilesOf(world, by).hand).filter((card) => card === 'Anchor');
  const shown = yield* all(players.map((by) => chooseMany(Show, { by, options: anchor(by) })));
  const safe = players.filter((_, seat) => shown[seat].length > 0);
  yield* act((ctx) => {
    for (const player of safe) {
      ctx.send(Shown, { player, card: 'Anchor' });
      draw(ctx, player, 1);
    }
  });
  return players.filter((player) => !safe.includes(player));
});

/** These prompts have no `effect`, so each answer stays sealed until all have answered. */
const discardTogether = flow('discardTogether', function* (players: readonly string[]) {
  const hand = (by: string) => (world: Reader) => kindsIn(pilesOf(world, by).hand).reverse();
  const picks = yield* all(
    players.map((by) => chooseMany(Discard, { by, options: hand(by), min: 1, max: 1 })),
  );
  yield* act((ctx) =>
    players.forEach((player, seat) => picks[seat].forEach((card) => ctx.send(Discarded, { player, card }))),
  );
});

/** What each card does when it is played. */
export const abilities: Partial<Record<CardName, Ability>> = {
  Deckhand: deckhand,
  Lookout: lookout,
  Diver: diver,
  Parrot: parrot,
  Squall: squall,
};

export const abilityFlows = [...Object.values(abilities), showAnchors, discardTogether];

export const playable = (player: string) => (world: Reader) =>
  kindsIn(pilesOf(world, player).hand).filter((card) => card in abilities);
