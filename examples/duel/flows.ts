import { type Context, type Entity, type Reader, countRelated } from 'knockon';
import { act, again, autoAnswer, choose, flow, race, until } from 'knockon/flow';
import { CARDS } from './cards';
import {
  Attack,
  AttackWith,
  BeginTurn,
  Card,
  EndTurn,
  Health,
  InHand,
  InPlay,
  type Move,
  OnOffer,
  Play,
  PlayCard,
  Take,
  TakeCard,
  TimeUp,
  Turn,
  Winner,
  Won,
  enemyOf,
  heroOf,
} from './state';

/** Each card in a place, with each target that it could be aimed at. The rules reject those that are not legal. */
export function candidates(world: Reader, player: string, place: typeof InHand): Move[] {
  const targets = world.query(Health).entities();
  const isAimed = (card: Entity) => place === InPlay || CARDS[world.get(card, Card)!].aim;
  const cards = world.related(heroOf(world, player), place);
  return cards.flatMap<Move>((card) =>
    isAimed(card) ? targets.map((target) => ({ card, target })) : { card },
  );
}

// The table predicts a move with the same two functions.
export const playCard = (ctx: Context, { card, target }: Move) => ctx.sendTo(card, Play, { target });
export const attackWith = (ctx: Context, { card, target }: Required<Move>) =>
  ctx.sendTo(card, Attack, { target });

export const takeCard = flow('takeCard', function* (by: string) {
  const options = yield* act((ctx) => ctx.related(heroOf(ctx, by), OnOffer).map((card) => ({ card })));
  const { card } = yield* choose(TakeCard, { by, options });
  yield* act((ctx) => ctx.sendTo(card, Take));
});

const turn = flow('turn', function* (by: string) {
  // A duel that was stored at version 1 may go on from the middle of a choice.
  if (yield* act((ctx) => countRelated(ctx, heroOf(ctx, by), OnOffer) > 0)) yield* takeCard(by);
  for (;;) {
    const move = yield* race({
      play: choose(PlayCard, {
        by,
        options: (world) => candidates(world, by, InHand),
        effect: playCard,
        showRefused: true,
      }),
      attack: choose(AttackWith, {
        by,
        options: (world) => candidates(world, by, InPlay) as Required<Move>[],
        effect: attackWith,
        showRefused: true,
      }),
      end: choose(EndTurn, { by, options: [true], fallback: true }),
    });
    if (move.key === 'end') return;
  }
});

/** Plays on from the turn that has begun, until someone wins. */
export const match = flow(
  'match',
  function* () {
    if (yield* act((ctx) => ctx.hasResource(Winner))) return;
    const { player, ends } = yield* act((ctx) => ctx.resource(Turn));
    const time = yield* act((ctx) => ends - ctx.elapsed);
    const end = yield* race({ turn: autoAnswer({ time }, turn(player)), won: until(Won) });
    if (end.key === 'won') return;
    yield* act((ctx) => {
      // The host counts whole milliseconds. Sums of seconds have rounding errors, so they cannot be compared directly.
      if (Math.round((ends - ctx.elapsed) * 1000) <= 0) ctx.send(TimeUp);
      // The next draw usually forbids it, but an empty deck reveals nothing.
      ctx.preventUndo();
      ctx.sendTo(enemyOf(ctx, player), BeginTurn);
    });
    return yield* again();
  },
  { waitsFor: [Won] },
);

export const duelFlows = [match, turn, takeCard, PlayCard, AttackWith, TakeCard, EndTurn];
