import { Enter } from 'knockon';
import { start } from 'knockon/flow';
import { Undone, command, game, share } from 'knockon/server';
import * as v from 'valibot';
import { duelBot, score } from './bot';
import { duelFlows, match } from './flows';
import { logging } from './log';
import { rules } from './rules';
import { seating, setup } from './seating';
import {
  Attack,
  BeginTurn,
  Card,
  Challenger,
  Closed,
  Concede,
  Damage,
  Died,
  Drew,
  Health,
  Hero,
  InDeck,
  InHand,
  InPlay,
  Logged,
  MAX_NAME,
  OnOffer,
  Owner,
  Played,
  Power,
  Rename,
  Returned,
  Seats,
  Take,
  TimeUp,
  Tired,
  Turn,
  Winner,
} from './state';

export const duel = game({
  name: 'duel',
  players: 2,
  systems: [...logging, ...rules, ...seating],
  flows: duelFlows,
  setup,
  commands: [
    command(Concede, v.object({})),
    command(Rename, v.object({ name: v.pipe(v.string(), v.trim(), v.maxLength(MAX_NAME)) })),
  ],
  shares: [
    // All can count the cards in a hand, but only its owner sees their faces.
    share(Card, {
      to: ({ viewer, entity, world }) => world.has(entity, InPlay) || world.get(entity, Owner) === viewer,
    }),
    ...[Owner, Hero, Health, Power, Tired, InHand, InPlay, OnOffer].map((component) => share(component)),
    ...[Turn, Winner, Seats, Closed, Challenger].map((resource) => share(resource)),
    // The table shows these one after another. See web/animations.tsx.
    share(Played, { animate: true, entities: { target: true } }),
    share(Attack, { animate: true, entities: { target: true } }),
    share(Damage, { animate: true, entities: { ability: true } }),
    ...[BeginTurn, Drew, Take, Died, Returned].map((event) => share(event, { animate: true })),
    share(Undone, { animate: true }),
    share(TimeUp),
    share(Logged),
  ],
  undo: true,
  // The longest duel has fewer than 2,000 shared events. The rest is for moves that are taken back.
  history: 3000,
  score,
  result(world) {
    if (world.hasResource(Winner)) return { winner: world.resource(Winner) };
    return world.resource(Closed) ? { winner: null } : undefined;
  },
  hides: ({ entity, world }) => world.has(entity, InDeck),
  // Gust can shuffle a minion away and draw it again at once. Nobody should be able to tell that it did.
  forgetOn: [Enter(InDeck)],
  migrations: {
    // Version 1 had no flows. It kept the turn's timer and the open choice by hand.
    2(old) {
      for (const name of ['TurnTimer', 'Choosing']) old.resource(name).drop();
      old.event('TimeUp').drop();
    },
  },
  afterMigration(ctx, { from }) {
    if (from < 2) start(ctx, match());
  },
});

// With these two exports, this is a rules file for the `knockon` command.
export default duel;
export const bots = { search: duelBot() };
