import { randomBot, searchBot } from 'knockon/bots';
import { game, share } from 'knockon/server';
import { Board, Marks, Result, Square, score, setup, turn } from './rules';

export const instructions = `Take turns to mark an empty square. X goes first.

Three of your marks in a row, a column or a diagonal win. A full board with no such line is a draw.`;

export default game({
  name: 'noughts',
  players: 2,
  flows: [turn, Square],
  setup,
  shares: [share(Board), share(Marks), share(Result)],
  score,
  undo: true,
});

// The game has no secrets, so a bot may see the whole world.
export const bots = { search: searchBot({ score, seesAll: true }), random: randomBot() };
