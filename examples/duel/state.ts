import {
  type Entity,
  type Reader,
  component,
  derived,
  entityEvent,
  globalEvent,
  index,
  relation,
  resource,
  tag,
} from 'knockon';
import { choice } from 'knockon/flow';
import { CARDS, type CardName } from './cards';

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

/** A minion's attack, with the auras on it. It follows as Captains come and go, and no system updates it. */
export const Power = derived('Power', [Card, InPlay], (world, minion, card, hero) => {
  const isCaptain = (other: Entity) => other !== minion && world.get(other, Card) === 'Captain';
  return CARDS[card].body!.attack + world.related(hero, InPlay).filter(isCaptain).length;
});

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

/** A player's hero, or with `card`, one of their cards. Unlike an entity, it can be read after the card is gone. */
export interface Subject {
  readonly player: string;
  readonly card?: CardName;
}

export interface Hit {
  readonly amount: number;
  /** The card that deals it. There is none for a draw from an empty deck. */
  readonly by?: Subject;
  /** That card, if it is a minion that uses its ability. */
  readonly ability?: Entity;
}

// What follows from their answers. Each of the first four is sent to the card that is used.
export const Play = entityEvent<{ target?: Entity }>('Play');
export const Played = entityEvent<{ player: string; card: CardName; target?: Entity }>('Played');
export const Attack = entityEvent<{ target: Entity }>('Attack');
export const Take = entityEvent('Take');
export const Damage = entityEvent<Hit>('Damage');
export const Died = entityEvent('Died');
/** A minion goes back into its owner's deck. */
export const Returned = entityEvent('Returned');
export const Draw = entityEvent('Draw');
/** A `Draw` that found a card. It is sent to the hero, so it says nothing of the card. */
export const Drew = entityEvent('Drew');
export const Shuffle = entityEvent('Shuffle');
export const BeginTurn = entityEvent('BeginTurn');
export const TimeUp = globalEvent('TimeUp');
export const Won = globalEvent('Won');

/** A line of the log. In a duel that an older release stored, `hurt` has no `by`. */
export type LogLine =
  | { kind: 'turn' | 'timeUp' | 'conceded' | 'drew' | 'took' | 'died'; who: Subject }
  | { kind: 'played' | 'attacked'; who: Subject; target?: Subject }
  | { kind: 'hurt'; who: Subject; amount: number; by?: Subject | 'emptyDeck' };
export const Logged = globalEvent<LogLine>('Logged');

// These take any reader, so they serve the rules, the bot and a table on screen alike.

export function heroOf(world: Reader, player: string): Entity {
  return world.lookup(OwnedBy, player).find((entity) => world.has(entity, Hero))!;
}

export function enemyOf(world: Reader, player: string): Entity {
  const heroes = world.query(Hero).entities();
  return heroes.find((hero) => world.get(hero, Owner) !== player)!;
}

export function subjectOf(world: Reader, entity: Entity): Subject {
  return { player: world.get(entity, Owner)!, card: world.get(entity, Card) };
}

// Older programs import these from here.
export { Challenger, Closed, MAX_NAME, OPEN_SECONDS, Rematch, Rename, Seats } from './legacy/state';
