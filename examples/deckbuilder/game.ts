import { Name } from 'knockon';
import { game, share } from 'knockon/server';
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
export const harbour = game({ name: 'harbour', ...rules, setup, shares });
