import { Name } from 'knockon';
import { randomBot } from 'knockon/bots';
import { game, share } from 'knockon/server';
import { harbourBot, result } from './bot';
import { rules, setup } from './rules';
import { Bought, Discarded, Piles, Played, Players, Shown, Stock, Summary, Turn, Winners } from './state';

export const shares = [
  // Nobody sees a deck, and only its owner sees a hand.
  share(Piles, {
    redact: ({ viewer, value, entity, world }) => ({
      ...value,
      deck: [],
      hand: world.get(entity, Name) === viewer ? value.hand : [],
    }),
  }),
  ...[Name, Summary].map((component) => share(component)),
  ...[Players, Stock, Turn, Winners].map((resource) => share(resource)),
  ...[Played, Bought, Shown, Discarded].map((event) => share(event)),
];

/** There are no commands: players only answer prompts, and each sees only their own. */
export const harbour = game({
  name: 'harbour',
  players: { min: 2, max: 4 },
  ...rules,
  setup,
  shares,
  score: result,
});

// For the `knockon` command, whose page shows the past events. It has no undo, since nearly every move changes `Piles`.
export default game({ ...harbour, history: 100 });

export const instructions = `Buy cards to build your deck. After eight rounds, the player whose cards have the most fame wins.

A turn has two phases. On your voyage, play up to two cards. At the market, the cards left in your hand pay coins, and
you buy cards for your discard pile. Then you discard your hand and draw five.`;

export const bots = { search: harbourBot(), random: randomBot() };
