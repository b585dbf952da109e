import fc from 'fast-check';
import { fuzz, ruleCoverage, when } from 'knockon/testing';
import { expect, test } from 'vitest';
import { START, createGame } from './game';
import { At, Capture, Castle, King, Knight, Move, Pawn, Promote, Result, Square } from './model';
import { legalMoves } from './search';
import { square } from './squares';

const coverage = ruleCoverage();

const CASTLES = 'r3k2r/8/8/8/8/8/8/R3K2R w KQkq -';

/** Plays moves such as `e2e4 a7a8q`. All but the last must be legal. */
function play(fen, moves) {
  const world = coverage.watch(createGame(fen));
  let after;
  for (const move of moves.split(' ')) {
    after?.thenAccepted();
    const ply = { from: square(move), to: square(move.slice(2)), promotion: move[4] };
    after = when(world, () => world.send(Move, ply));
  }
  return { world, after, on: (name) => world.find(At, square(name)) };
}

test.each([
  ['There is no piece there.', START, 'e4e5'],
  ["It is the other side's turn.", START, 'e7e5'],
  ['That is off the board.', START, 'a1a0'],
  ['A pawn does not move like that.', START, 'e2e3 e7e6 e3e5'],
  ['There is nothing to take.', START, 'e2d3'],
  ['There is nothing to take.', START, 'e2e4 a7a6 e4e5 d7d5 a2a3 a6a5 e5d6'],
  ['The way is blocked.', START, 'g1f3 a7a6 f2f4'],
  ['The way is blocked.', START, 'a1a3'],
  ['A knight does not move like that.', START, 'b1b3'],
  ['That piece does not move like that.', START, 'c1c3'],
  ['That piece does not move like that.', START, 'd1d1'],
  ['A king does not move like that.', START, 'e1e3'],
  ['Your own piece is there.', START, 'b1d2'],
  ['Only a pawn on the last rank is promoted.', START, 'e2e4q'],
  ['Say what the pawn becomes.', '7k/P7/8/8/8/8/8/K7 w - -', 'a7a8'],
  ['Say what the pawn becomes.', '7k/P7/8/8/8/8/8/K7 w - -', 'a7a8k'],
  ['That leaves your king in check.', '4r2k/8/8/8/8/8/4N3/4K3 w - -', 'e2c3'],
  ['That leaves your king in check.', '7k/8/8/KPp4r/8/8/8/8 w - c6', 'b5c6'],
  ['The king or the rook has moved.', CASTLES, 'h1h2 a8a7 h2h1 a7a8 e1g1'],
  ['A king cannot castle out of check or through it.', CASTLES, 'a1a2 h8f8 e1g1'],
  ['The game is over.', START, 'f2f3 e7e5 g2g4 d8h4 a2a3'],
])('"%s" is the answer in %s to %s', (reason, fen, moves) => {
  play(fen, moves).after.thenRejected(reason);
});

test('castling moves the rook as a knock-on event', () => {
  const { after, on } = play(CASTLES, 'e1c1');
  after.thenEvent(Castle, { to: square('d1') }, on('d1')).thenHas(on('c1'), King);
});

test('a pawn is promoted as a knock-on event', () => {
  const { world, after, on } = play('7k/P7/8/8/8/8/P7/K7 w - -', 'a7a8n');
  after
    .thenEvent(Promote, { into: 'n' })
    .thenHas(on('a8'), Knight)
    .thenCheck(() => !world.has(on('a8'), Pawn));
});

test('en passant takes the pawn that passed', () => {
  const { after, on } = play(START, 'e2e4 a7a6 e4e5 d7d5 e5d6');
  after.thenEvent(Capture).thenCheck(() => on('d5') === undefined);
});

const draw = (by) => ({ winner: null, by });
const DANCE = 'g1f3 g8f6 f3g1 f6g8';

test.each([
  [{ winner: 'black', by: 'checkmate' }, START, 'f2f3 e7e5 g2g4 d8h4'],
  [null, START, 'e2e4 f7f6 d1h5'],
  [draw('stalemate'), '7k/8/8/6Q1/8/8/8/K7 w - -', 'g5g6'],
  [draw('insufficient material'), '7k/8/8/8/8/8/1r6/KN6 w - -', 'a1b2'],
  [null, '6bk/8/8/8/8/8/1r6/K1B5 w - -', 'a1b2'],
  [draw('the fifty-move rule'), '7k/8/8/8/8/8/P7/KR6 w - - 99 80', 'b1b2'],
  [null, '7k/8/8/8/8/8/P7/KR6 w - - 99 80', 'a2a3'],
  [null, '7k/8/8/8/8/8/1n6/KR6 w - - 99 80', 'b1b2'],
  [{ winner: 'white', by: 'checkmate' }, '7k/R7/8/8/8/8/8/KR6 w - - 99 80', 'b1b8'],
  [null, START, DANCE],
  [draw('repetition'), START, `${DANCE} ${DANCE}`],
  // The first time round, the position differs if a pawn could be taken in passing, or a king could castle.
  [draw('repetition'), START, `e2e4 e7e5 ${DANCE} ${DANCE}`],
  [null, START, `e2e4 a7a6 e4e5 d7d5 ${DANCE} ${DANCE}`],
  [null, CASTLES, 'a1a2 a8a7 a2a1 a7a8 a1a2 a8a7 a2a1 a7a8'],
])('the result is %j in %s after %s', (result, fen, moves) => {
  const { world, after } = play(fen, moves);
  after.thenCheck(() => expect(world.resource(Result)).toEqual(result));
});

test.each([
  ['8/8/8 w - -', '8 ranks'],
  ['8/8/8/8/8/8/8/K7 w - -', 'one king'],
  ['P6k/8/8/8/8/8/8/K7 w - -', 'first or last rank'],
  ['7k/8/8/8/8/8/8/K7 w K -', 'castling right K'],
  ['7k/8/8/8/8/8/8/K7 w - e6', 'skipped e6'],
  ['R6k/8/8/8/8/8/8/K7 w - -', 'in check'],
  ['7k/8/8/8/8/8/8/K7', 'needs pieces, side'],
])('%s is refused as a position', (fen, fault) => {
  expect(() => createGame(fen)).toThrow(fault);
});

test('random games keep both kings, and one piece to a square', { tags: 'long' }, () => {
  fuzz(fc, {
    setup: (seed) => createGame('r3k2r/1P4p1/8/3pP3/8/8/1p4P1/R3K2R w KQkq d6', { seed }),
    command: fc.nat(200),
    play(world, choice) {
      const moves = legalMoves(world);
      if (moves.length > 0) world.send(Move, moves[choice % moves.length]);
    },
    invariants: {
      'both kings stand': (world) => world.query(King).size === 2,
      'no square holds two': (world) =>
        [...world.query(Square)].every(([, at]) => world.lookup(At, at).length === 1),
    },
    games: 5,
    maxCommands: 16,
  });
});

test('the tests above have run every system', () => {
  expect(coverage.systemsNeverRun).toEqual([]);
});
