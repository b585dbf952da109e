export interface CardFace {
  readonly cost: number;
  readonly text: string;
  /** A card with a body stays in play as a minion. Any other is a spell. */
  readonly body?: { readonly attack: number; readonly health: number };
  /** What a spell must be aimed at. */
  readonly aim?: 'anyone' | 'minion';
  readonly damage?: number;
}

const faces = {
  Squire: { cost: 1, body: { attack: 1, health: 2 }, text: '' },
  Scout: { cost: 2, body: { attack: 1, health: 1 }, text: 'When played, take one of your top three cards.' },
  Martyr: { cost: 2, body: { attack: 2, health: 1 }, text: 'When it dies, draw a card.' },
  Knight: { cost: 3, body: { attack: 3, health: 3 }, text: '' },
  Thornback: { cost: 3, body: { attack: 1, health: 4 }, text: 'When it is hurt, deal 1 to the enemy hero.' },
  Captain: { cost: 4, body: { attack: 2, health: 4 }, text: 'Your other minions have +1 attack.' },
  Ogre: { cost: 5, body: { attack: 5, health: 5 }, text: '' },
  Spark: { cost: 1, aim: 'anyone', damage: 2, text: 'Deal 2.' },
  Fireball: { cost: 4, aim: 'anyone', damage: 5, text: 'Deal 5.' },
  Gust: { cost: 2, aim: 'minion', text: "Shuffle a minion into its owner's deck. They draw a card." },
} satisfies Record<string, CardFace>;

export type CardName = keyof typeof faces;

export const CARDS: Readonly<Record<CardName, CardFace>> = faces;

/** Each player has two of every card. */
export const DECK = (Object.keys(CARDS) as CardName[]).flatMap((name) => [name, name]);
