import { component, globalEvent, resource } from 'knockon';
import { choice } from 'knockon/flow';
import { type CardName, cards, describe } from './cards';

export type Pile = 'deck' | 'hand' | 'table' | 'discard';

/** Each player is an entity with a `Name` and these piles. The top of the deck comes first. */
export const Piles = component<Record<Pile, CardName[]>>('Piles');
/** What everyone knows of a player's secret piles. */
export const Summary = component<{ deck: number; hand: number; fame: number }>('Summary');

export const Players = resource<readonly string[]>('Players');
export const Stock = resource<Record<string, number>>('Stock');
export const Turn = resource<{ round: number; player: string; phase: 'voyage' | 'market'; coins: number }>(
  'Turn',
  { format: ({ round, player, phase, coins }) => `Round ${round}: ${player}'s ${phase}. Coins: ${coins}` },
);
/** The world has this once the game is over. */
export const Winners = resource<string[]>('Winners');

type Move = { player: string; card: CardName };
export const Played = globalEvent<Move>('Played');
export const Bought = globalEvent<Move>('Bought');
export const Shown = globalEvent<Move>('Shown');
export const Discarded = globalEvent<Move>('Discarded');

// The labels are for the generic page.
const label = (card: CardName) => `${card}: ${describe(card)}`;

export const Play = choice<CardName>('Play', { label });
export const Buy = choice<CardName>('Buy', {
  label: (card) => `${card} for ${cards[card].cost}: ${describe(card)}`,
});
export const Done = choice<'Done'>('Done');
export const Show = choice<CardName>('Show', { label });
export const Discard = choice<CardName>('Discard', { label });
export const Repeat = choice<CardName>('Repeat', { label: (card) => `Play ${card} twice` });
export const Reorder = choice<CardName>('Reorder', { label });
export const Search = choice<CardName>('Search', { label: (card) => `Take ${card}` });
export const choices = [Play, Buy, Done, Show, Discard, Repeat, Reorder, Search];
