import { expect, test } from 'vitest';
import { newGame } from './rules';
import { countEndings } from './search';

test('a full search finds all 255,168 games', () => {
  const world = newGame(['ann', 'bob'], { strict: false });
  expect(countEndings(world, 'ann')).toEqual({ wins: 131_184, losses: 77_904, draws: 46_080 });
});
