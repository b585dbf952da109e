import { Enter } from 'knockon';
import { command, game, share } from 'knockon/server';
import * as v from 'valibot';
import { deal, rules } from './rules';
import {
  Attack,
  Card,
  Choose,
  Choosing,
  Concede,
  Damage,
  EndTurn,
  Health,
  Hero,
  InDeck,
  InHand,
  InPlay,
  OnOffer,
  Owner,
  Play,
  Played,
  TimeUp,
  Tired,
  Turn,
  TurnTimer,
  Winner,
} from './state';

const nothing = v.object({});

export const duel = game({
  name: 'duel',
  systems: rules,
  definitions: [TurnTimer],
  setup: deal,
  commands: [
    command(Play, v.object({ target: v.optional(v.number()) }), { entities: { target: true } }),
    command(Attack, v.object({ target: v.number() }), { entities: { target: true } }),
    command(Choose, nothing),
    command(EndTurn, nothing),
    command(Concede, nothing),
  ],
  shares: [
    // All can count the cards in a hand, but only its owner sees their faces.
    share(Card, {
      to: ({ viewer, entity, world }) => world.has(entity, InPlay) || world.get(entity, Owner) === viewer,
    }),
    ...[Owner, Hero, Health, Tired, InHand, InPlay, OnOffer].map((component) => share(component)),
    ...[Turn, Choosing, Winner].map((resource) => share(resource)),
    share(Played, { entities: { target: true } }),
    share(Attack, { entities: { target: true } }),
    share(Damage),
    share(TimeUp),
  ],
  hides: ({ entity, world }) => world.has(entity, InDeck),
  // Gust can shuffle a minion away and draw it again at once. Nobody should be able to tell that it did.
  forgetOn: [Enter(InDeck)],
});
