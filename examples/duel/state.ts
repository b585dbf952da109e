import {
  type Entity,
  type Reader,
  component,
  entityEvent,
  globalEvent,
  index,
  relation,
  resource,
  tag,
} from 'knockon';
import { choice } from 'knockon/flow';
import type { CardName } from './cards';

export const STARTING_HEALTH = 20;
export const TURN_SECONDS = 45;
export const MAX_MANA = 8;
export const MAX_MINIONS = 5;

/** The player that a hero or a card belongs to. */
export const Owner = component<string>('Owner');
export const Hero = component('Hero', { default: { mana: 0, maxMana: 0, deckSize: 0 } });
export const Health = component<number>('Health');
export const Card = component<CardName>('Card');
/** A minion that has just arrived, or has attacked this turn. */
export const Tired = tag('Tired');

// A card is in one of these places, each a link to its owner's hero. The order of the links is that of the pile.
export const InDeck = relation('InDeck');
export const InHand = relation('InHand');
export const InPlay = relation('InPlay');
/** Off the deck, for its owner to choose from. */
export const OnOffer = relation('OnOffer');

export const OwnedBy = index('OwnedBy', Owner, (player) => player);

/** `ends` is in the match's `elapsed` seconds. */
export const Turn = resource<{ player: string; number: number; ends: number }>('Turn');
export const Winner = resource<string>('Winner');

/** A card in a hand or in play, and what it is aimed at. */
export interface Move {
  readonly card: Entity;
  readonly target?: Entity;
}

// What players are asked.
export const PlayCard = choice<Move>('PlayCard', { entities: { card: true, target: true } });
export const AttackWith = choice<Required<Move>>('AttackWith', { entities: { card: true, target: true } });
export const TakeCard = choice<{ card: Entity }>('TakeCard', { entities: { card: true } });
export const EndTurn = choice<true>('EndTurn');

/** A player may send this at any time. The host fills in `player`. */
export const Concede = globalEvent<{ player: string }>('Concede');

// What follows from their answers.
export const Play = entityEvent<{ target?: Entity }>('Play');
export const Attack = entityEvent<{ target: Entity }>('Attack');
export const Take = entityEvent('Take');
export const Played = globalEvent<{ player: string; card: CardName; target?: Entity }>('Played');
export const Damage = entityEvent<{ amount: number }>('Damage');
export const Draw = entityEvent('Draw');
export const Shuffle = entityEvent('Shuffle');
export const BeginTurn = entityEvent('BeginTurn');
export const TimeUp = globalEvent('TimeUp');
export const Won = globalEvent('Won');

// These take any reader, so they serve the rules, the bot and a table on screen alike.

export function heroOf(world: Reader, player: string): Entity {
  return world.lookup(OwnedBy, player).find((entity) => world.has(entity, Hero))!;
}

export function enemyOf(world: Reader, player: string): Entity {
  const heroes = world.query(Hero).entities();
  return heroes.find((hero) => world.get(hero, Owner) !== player)!;
}
