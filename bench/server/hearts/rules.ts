// The rules of Hearts as plain functions. Both servers use them, so they do the same work for a move.
import { sample, seeded } from '../picks';

/** From 0 to 51: thirteen clubs, diamonds, spades and hearts, each from the two up. */
export type Card = number;

export const PLAYERS = ['0', '1', '2', '3'];
/** A match has one deal for each of these: how many seats to the left the three cards are passed. */
export const PASSES = [1, 3, 2, 0];
export const TWO_OF_CLUBS = 0;
const QUEEN_OF_SPADES = 36;
const HEARTS = 3;

/** What everyone can see of a deal. */
export interface Table {
  trick: { player: string; card: Card }[];
  tricksPlayed: number;
  heartsBroken: boolean;
  /** The points that each seat has taken. */
  taken: number[];
}

export const emptyTable = (): Table => ({
  trick: [],
  tricksPlayed: 0,
  heartsBroken: false,
  taken: [0, 0, 0, 0],
});

const suitOf = (card: Card): number => Math.floor(card / 13);
const pointsOf = (card: Card): number => (card === QUEEN_OF_SPADES ? 13 : suitOf(card) === HEARTS ? 1 : 0);
const sorted = (cards: Card[]): Card[] => cards.sort((a, b) => a - b);

export const leftOf = (player: string, seats = 1): string => PLAYERS[(Number(player) + seats) % 4];

/** It does not use a library's random numbers, since both must get the same hands. */
export function dealHands(seed: number, deal: number): Card[][] {
  const deck = sample([...Array(52).keys()], 52, seeded(seed * PASSES.length + deal));
  return PLAYERS.map((_, seat) => sorted(deck.slice(13 * seat, 13 * seat + 13)));
}

export function exchange(hand: readonly Card[], given: readonly Card[], received: readonly Card[]): Card[] {
  return sorted([...hand.filter((card) => !given.includes(card)), ...received]);
}

export function legalCards(
  hand: readonly Card[],
  { trick, tricksPlayed, heartsBroken }: Omit<Table, 'trick' | 'taken'> & { trick: Readonly<Table['trick']> },
): readonly Card[] {
  const prefer = (test: (card: Card) => boolean): Card[] | undefined =>
    hand.some(test) ? hand.filter(test) : undefined;
  if (trick.length === 0 && tricksPlayed === 0) return [TWO_OF_CLUBS];
  if (trick.length === 0) return prefer((card) => heartsBroken || suitOf(card) !== HEARTS) ?? hand;
  return (
    prefer((card) => suitOf(card) === suitOf(trick[0].card)) ??
    prefer((card) => tricksPlayed > 0 || pointsOf(card) === 0) ??
    hand
  );
}

/** Moves a card from a hand to the table, and gives the player who is next. */
export function playCard(table: Table, hand: Card[], player: string, card: Card): string {
  hand.splice(hand.indexOf(card), 1);
  table.trick.push({ player, card });
  table.heartsBroken ||= suitOf(card) === HEARTS;
  if (table.trick.length < 4) return leftOf(player);
  const { trick } = table;
  const winner = trick.reduce((best, next) =>
    suitOf(next.card) === suitOf(best.card) && next.card > best.card ? next : best,
  ).player;
  table.taken[Number(winner)] += trick.reduce((sum, { card }) => sum + pointsOf(card), 0);
  table.trick = [];
  table.tricksPlayed++;
  return winner;
}

/** A player who takes all 26 points gives them to each of the others. */
export function addScores(scores: readonly number[], taken: readonly number[]): number[] {
  return scores.map((score, seat) => score + (taken.includes(26) ? 26 - taken[seat] : taken[seat]));
}
