import { Name, type Tag, World, type WorldOptions } from 'knockon';
import { forwardOf, inCheck, isEmpty, opponentOf } from './board';
import { endRules } from './endings';
import { At, Color, EnPassant, KINDS, KING_NAMES, King, Pawn, QuietMoves, Result, Rook } from './model';
import { Seen, type Side, Square, Turn, TurnBegan, Unmoved } from './model';
import { moveRules } from './moves';
import { square, squareAt } from './squares';

export const START = 'rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq - 0 1';

const FEN = /^([pnbrqkPNBRQK1-8/]+) ([wb]) (-|K?Q?k?q?) (-|[a-h][36])(?: (\d+)(?: \d+)?)?$/;
const kinds: Record<string, Tag> = KINDS;
const CORNERS: Record<string, string> = { K: 'h1', Q: 'a1', k: 'h8', q: 'a8' };

const sideOf = (letter: string): Side => (letter === letter.toUpperCase() ? 'white' : 'black');

function check(holds: unknown, fault: string): asserts holds {
  if (!holds) throw new SyntaxError(`This is no chess position: ${fault}.`);
}

function pieceAt(world: World, at: number, side: Side, kind: Tag) {
  return world.lookup(At, at).find((piece) => world.has(piece, kind) && world.get(piece, Color) === side);
}

function placePieces(world: World, placement: string): void {
  const rows = placement.split('/').map((row) => row.replace(/\d/g, (count) => ' '.repeat(Number(count))));
  check(rows.length === 8 && rows.every((row) => row.length === 8), 'it needs 8 ranks of 8 squares');
  check(placement.split('K').length === 2 && placement.split('k').length === 2, 'each side needs one king');
  check(!/p/i.test(rows[0] + rows[7]), 'a pawn is on the first or last rank');
  rows.reverse().forEach((row, rank) => {
    [...row].forEach((letter, file) => {
      if (letter === ' ') return;
      const [kind, side] = [kinds[letter.toLowerCase()], sideOf(letter)];
      const piece = world.spawn(kind, Color(side), Square(squareAt(file, rank)));
      if (kind === King) world.insert(piece, Name(KING_NAMES[side]));
    });
  });
}

function allowCastling(world: World, right: string): void {
  const king = pieceAt(world, square(`e${CORNERS[right][1]}`), sideOf(right), King);
  const rook = pieceAt(world, square(CORNERS[right]), sideOf(right), Rook);
  check(king && rook, `the castling right ${right} needs the king and rook on their first squares`);
  world.insert(king, Unmoved);
  world.insert(rook, Unmoved);
}

function allowEnPassant(world: World, name: string): void {
  const side = opponentOf(world.resource(Turn));
  const pawn = pieceAt(world, square(name) + forwardOf(side), side, Pawn);
  check(pawn && isEmpty(world, square(name)), `no pawn has just skipped ${name}`);
  world.setResource(EnPassant, square(name));
}

/** A game at a position in Forsyth-Edwards Notation. Throws a `SyntaxError` if the text is not one. */
export function createGame(fen = START, options?: WorldOptions): World {
  const fields = FEN.exec(fen.trim().replace(/\s+/g, ' '));
  check(fields, `it needs pieces, side, castling and en passant, as in "${START}"`);
  const [, placement, turn, rights, skipped, quietMoves = '0'] = fields;
  const definitions = [Turn, EnPassant, QuietMoves, Seen, Result];
  const world = new World({ systems: [...moveRules, ...endRules], definitions, ...options });
  placePieces(world, placement);
  world.setResource(Turn, turn === 'w' ? 'white' : 'black');
  world.setResource(QuietMoves, Number(quietMoves));
  for (const right of rights.replace('-', '')) allowCastling(world, right);
  if (skipped !== '-') allowEnPassant(world, skipped);
  check(!inCheck(world, opponentOf(world.resource(Turn))), 'the side that has just moved is in check');
  world.send(TurnBegan);
  return world;
}
