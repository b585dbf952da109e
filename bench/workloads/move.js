// One move among 1,000 units.
import { expectUnits, inTurns } from '../contenders/move/battle.js';
import { scaled } from '../harness/sizes.js';
import { withVariants } from '../harness/variants.js';

async function open(library, scale, settings) {
  const { create } = await import(`../contenders/move/${library}.js`);
  const count = scaled(1000, scale);
  const { move, read } = create(count, settings);
  return { run: inTurns(count, move), check: (moves) => expectUnits(count, moves, read) };
}

export const move = {
  name: 'move',
  contenders: {
    ...withVariants('knockon', (scale, options) => open('knockon', scale, options)),
    immer: (scale) => open('immer', scale, { frozen: true }),
    'immer-unfrozen': (scale) => open('immer', scale, { frozen: false }),
    'boardgame.io': (scale) => open('boardgame', scale),
  },
  rows: [
    { of: 'knockon', beside: ['immer', 'immer-unfrozen'] },
    { of: 'knockon', beside: 'boardgame.io' },
  ],
};
