import { type Context, type Entity, system } from 'knockon';
import {
  Attack,
  BeginTurn,
  Card,
  Concede,
  Damage,
  Logged,
  Owner,
  Played,
  type Subject,
  TimeUp,
  Turn,
} from './state';

function subject(ctx: Context, entity: Entity): Subject {
  return { player: ctx.get(entity, Owner)!, card: ctx.get(entity, Card) };
}

/** Each turns an event into a line of the log. List them before the rules, so that a cause comes before its effects. */
export const logging = [
  system({
    name: 'logTurn',
    on: BeginTurn,
    run: (_, ctx) => ctx.send(Logged, { kind: 'turn', who: subject(ctx, ctx.entity) }),
  }),
  system({
    name: 'logPlay',
    on: Played,
    run: ({ player, card, target }, ctx) =>
      ctx.send(Logged, { kind: 'played', who: { player, card }, target: target && subject(ctx, target) }),
  }),
  system({
    name: 'logAttack',
    on: Attack,
    run: ({ target }, ctx) =>
      ctx.send(Logged, { kind: 'attacked', who: subject(ctx, ctx.entity), target: subject(ctx, target) }),
  }),
  system({
    name: 'logDamage',
    on: Damage,
    run: ({ amount }, ctx) => ctx.send(Logged, { kind: 'hurt', who: subject(ctx, ctx.entity), amount }),
  }),
  system({
    name: 'logTimeUp',
    on: TimeUp,
    run: (_, ctx) => ctx.send(Logged, { kind: 'timeUp', who: { player: ctx.resource(Turn).player } }),
  }),
  system({
    name: 'logConcede',
    on: Concede,
    run: ({ player }, ctx) => ctx.send(Logged, { kind: 'conceded', who: { player } }),
  }),
];
