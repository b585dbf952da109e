// Perft: count the positions at a depth, from the start and from the middle game known as Kiwipete.
import assert from 'node:assert/strict';
import { withVariants } from '../harness/variants.js';

/** The published counts, by depth. At ten times the scale, each search goes one move deeper. */
const POSITIONS = [
  {
    fen: 'rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq - 0 1',
    depth: 3,
    counts: [1, 20, 400, 8902, 197_281],
  },
  {
    fen: 'r3k2r/p1ppqpb1/bn2pnp1/3PN3/1p2P3/2N2Q1p/PPPBBPPP/R3K2R w KQkq - 0 1',
    depth: 2,
    counts: [1, 48, 2039, 97_862],
  },
];

async function open(library, scale, options) {
  const { create } = await import(`../contenders/chess/${library}.js`);
  const deeper = scale >= 10 ? 1 : 0;
  const searches = POSITIONS.map(({ fen, depth }) => create(fen, options).bind(null, depth + deeper));
  const expected = POSITIONS.map(({ depth, counts }) => counts[depth + deeper]);
  let found;
  return {
    run: () => (found = searches.map((search) => search())),
    units: expected.reduce((sum, count) => sum + count),
    check: () => assert.deepEqual(found, expected),
  };
}

export const chess = {
  name: 'chess',
  unit: 'positions',
  contenders: {
    ...withVariants('knockon', (scale, options) => open('knockon', scale, options)),
    'chess.js': (scale) => open('chess-js', scale),
  },
  rows: [{ of: 'knockon', beside: 'chess.js' }],
};
