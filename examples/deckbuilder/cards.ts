export interface Card {
  cost: number;
  /** What it pays if it is in your hand when the market opens. */
  coins?: number;
  /** What it scores at the end. */
  fame?: number;
  text?: string;
}

const list = {
  Lighthouse: { cost: 7, fame: 6 },
  Pearl: { cost: 5, coins: 3, fame: 1 },
  Squall: { cost: 4, text: 'Gain 2 coins. All the others discard a card.' },
  Parrot: { cost: 4, text: 'Play a card from your hand twice.' },
  Deckhand: { cost: 4, text: 'Draw 2 cards.' },
  Diver: { cost: 3, text: 'Take any card from your deck, then shuffle it.' },
  Spice: { cost: 3, coins: 2 },
  Buoy: { cost: 3, fame: 2 },
  Lookout: { cost: 2, text: 'Put your top 3 cards in any order, then draw 1.' },
  Anchor: { cost: 2, coins: 1, text: 'Show it in a Squall to draw 1, and not discard.' },
  Herring: { cost: 1, coins: 1 },
} satisfies Record<string, Card>;

export type CardName = keyof typeof list;
export const cards: Record<CardName, Card> = list;
/** Every card, the most expensive first. */
export const cardNames = Object.keys(list) as CardName[];
export const startingDeck: CardName[] = [...Array<CardName>(6).fill('Herring'), 'Anchor', 'Lookout'];

/** Each kind of card in a pile, once. The result says nothing about the order of the pile. */
export const kindsIn = (pile: readonly CardName[]) => cardNames.filter((name) => pile.includes(name));

export const total = (pile: readonly CardName[], value: 'coins' | 'fame') =>
  pile.reduce((sum, name) => sum + (cards[name][value] ?? 0), 0);

/** What a card pays, scores and does. */
export function describe(name: CardName): string {
  const { coins, fame, text } = cards[name];
  return [coins && `Pays ${coins}.`, fame && `${fame} fame.`, text].filter(Boolean).join(' ');
}
