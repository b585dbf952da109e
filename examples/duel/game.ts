import { Enter } from 'knockon';
import { start } from 'knockon/flow';
import { command, game, share } from 'knockon/server';
import * as v from 'valibot';
import { duelFlows, match } from './flows';
import { deal, rules } from './rules';
import {
  Attack,
  Card,
  Concede,
  Damage,
  Health,
  Hero,
  InDeck,
  InHand,
  InPlay,
  OnOffer,
  Owner,
  Played,
  TimeUp,
  Tired,
  Turn,
  Winner,
} from './state';

export const duel = game({
  name: 'duel',
  systems: rules,
  flows: duelFlows,
  setup: deal,
  commands: [command(Concede, v.object({}))],
  shares: [
    // All can count the cards in a hand, but only its owner sees their faces.
    share(Card, {
      to: ({ viewer, entity, world }) => world.has(entity, InPlay) || world.get(entity, Owner) === viewer,
    }),
    ...[Owner, Hero, Health, Tired, InHand, InPlay, OnOffer].map((component) => share(component)),
    ...[Turn, Winner].map((resource) => share(resource)),
    share(Played, { entities: { target: true } }),
    share(Attack, { entities: { target: true } }),
    share(Damage),
    share(TimeUp),
  ],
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
