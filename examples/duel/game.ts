import { Enter } from 'knockon';
import { start } from 'knockon/flow';
import { Undone, command, game, share } from 'knockon/server';
import * as v from 'valibot';
import { duelBot, score } from './bot';
import { duelFlows, match } from './flows';
import { withLegacySeats } from './legacy/seating';
import { logging } from './log';
import { deal, rules } from './rules';
import {
  Attack,
  BeginTurn,
  Card,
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
  OnOffer,
  Owner,
  Played,
  Power,
  Returned,
  Take,
  TimeUp,
  Tired,
  Turn,
  Winner,
} from './state';

const plainDuel = game({
  name: 'duel',
  players: 2,
  systems: [...logging, ...rules],
  flows: duelFlows,
  setup: deal,
  commands: [command(Concede, v.object({}))],
  shares: [
    // All can count the cards in a hand, but only its owner sees their faces.
    share(Card, {
      to: ({ viewer, entity, world }) => world.has(entity, InPlay) || world.get(entity, Owner) === viewer,
    }),
    ...[Owner, Hero, Health, Power, Tired, InHand, InPlay, OnOffer].map((component) => share(component)),
    ...[Turn, Winner].map((resource) => share(resource)),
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
  result: (world) => (world.hasResource(Winner) ? { winner: world.resource(Winner) } : undefined),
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
export default plainDuel;
export const bots = { search: duelBot() };

/** What server.ts hosts. It also opens the duels of older releases: see legacy/README.md. */
export const duel = withLegacySeats(plainDuel);
