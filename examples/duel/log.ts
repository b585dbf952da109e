import { system } from 'knockon';
import {
  Attack,
  BeginTurn,
  Concede,
  Damage,
  Died,
  Drew,
  Logged,
  Owner,
  Played,
  Take,
  TimeUp,
  Turn,
  subjectOf,
} from './state';

/**
 * Each turns an event into a line of the log. Everyone reads the log, so a line names only cards that were played.
 * List them before the rules, so that a cause comes before its effects.
 */
export const logging = [
  system({
    name: 'logTurn',
    on: BeginTurn,
    run: (_, ctx) => ctx.send(Logged, { kind: 'turn', who: subjectOf(ctx, ctx.entity) }),
  }),
  system({
    name: 'logPlay',
    on: Played,
    run: ({ player, card, target }, ctx) =>
      ctx.send(Logged, { kind: 'played', who: { player, card }, target: target && subjectOf(ctx, target) }),
  }),
  system({
    name: 'logAttack',
    on: Attack,
    run: ({ target }, ctx) =>
      ctx.send(Logged, { kind: 'attacked', who: subjectOf(ctx, ctx.entity), target: subjectOf(ctx, target) }),
  }),
  system({
    name: 'logDamage',
    on: Damage,
    run: ({ amount, by }, ctx) =>
      ctx.send(Logged, { kind: 'hurt', who: subjectOf(ctx, ctx.entity), amount, by: by ?? 'emptyDeck' }),
  }),
  system({
    name: 'logDeath',
    on: Died,
    run: (_, ctx) => ctx.send(Logged, { kind: 'died', who: subjectOf(ctx, ctx.entity) }),
  }),
  system({
    name: 'logDraw',
    on: Drew,
    run: (_, ctx) => ctx.send(Logged, { kind: 'drew', who: subjectOf(ctx, ctx.entity) }),
  }),
  system({
    name: 'logTake',
    on: Take,
    target: [Owner],
    run: (_, ctx, player) => ctx.send(Logged, { kind: 'took', who: { player } }),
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
