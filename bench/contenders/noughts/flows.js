import { countEndings, newGame } from '../../dist/noughts.js';

export function create(options) {
  const world = newGame(['0', '1'], options);
  return () => countEndings(world, '0');
}
