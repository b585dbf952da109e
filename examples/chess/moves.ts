import { Changed, anyOf, optional, system } from 'knockon';
import { forwardOf, inCheck, isAttacked, isClear, isEmpty, opponentOf, pawnRankOf } from './board';
import {
  At,
  Bishop,
  Capture,
  Castle,
  Color,
  EnPassant,
  KINDS,
  King,
  Knight,
  Move,
  PROMOTIONS,
} from './model';
import { Pawn, Play, Played, Promote, Queen, Result, Rook, Square, Turn, TurnBegan, Unmoved } from './model';
import { AROUND, DIAGONALS, JUMPS, STRAIGHTS, directionOf, onBoard, rankOf, squareAt } from './squares';

const pickUp = system({
  name: 'pickUp',
  on: Move,
  run(move, ctx) {
    if (ctx.resource(Result)) return ctx.reject('The game is over.');
    if (!onBoard(move.from) || !onBoard(move.to)) return ctx.reject('That is off the board.');
    const piece = ctx.find(At, move.from);
    if (!piece) return ctx.reject('There is no piece there.');
    if (ctx.get(piece, Color) !== ctx.resource(Turn)) return ctx.reject("It is the other side's turn.");
    ctx.sendTo(piece, Play, move);
    ctx.send(TurnBegan);
  },
});

const pawnMoves = system({
  name: 'pawnMoves',
  on: Play,
  target: [Pawn, Color],
  run({ from, to }, ctx, color) {
    const ahead = from + forwardOf(color);
    if (to === ahead - 1 || to === ahead + 1) {
      if (isEmpty(ctx, to) && to !== ctx.resource(EnPassant)) return ctx.reject('There is nothing to take.');
    } else if (to === ahead || (to === ahead + forwardOf(color) && rankOf(from) === pawnRankOf(color))) {
      if (!isEmpty(ctx, ahead) || !isEmpty(ctx, to)) return ctx.reject('The way is blocked.');
    } else {
      return ctx.reject('A pawn does not move like that.');
    }
  },
});

const knightMoves = system({
  name: 'knightMoves',
  on: Play,
  target: [Knight],
  run({ from, to }, ctx) {
    if (!JUMPS.includes(to - from)) return ctx.reject('A knight does not move like that.');
  },
});

const sliderMoves = system({
  name: 'sliderMoves',
  on: Play,
  target: [anyOf(Bishop, Rook, Queen), optional(Bishop), optional(Rook)],
  run({ from, to }, ctx, isBishop, isRook) {
    const directions = isBishop ? DIAGONALS : isRook ? STRAIGHTS : AROUND;
    if (!directions.includes(directionOf(from, to))) return ctx.reject('That piece does not move like that.');
    if (!isClear(ctx, from, to)) return ctx.reject('The way is blocked.');
  },
});

const kingMoves = system({
  name: 'kingMoves',
  on: Play,
  target: [King],
  run({ from, to }, ctx) {
    const castles = Math.abs(to - from) === 2;
    if (!castles && !AROUND.includes(to - from)) return ctx.reject('A king does not move like that.');
  },
});

const castling = system({
  name: 'castling',
  on: Play,
  target: [King, Color, optional(Unmoved)],
  run({ from, to }, ctx, color, unmoved) {
    if (Math.abs(to - from) !== 2) return;
    const corner = squareAt(to > from ? 7 : 0, rankOf(from));
    const rook = ctx.find(At, corner);
    if (!unmoved || !rook || !ctx.has(rook, Unmoved)) return ctx.reject('The king or the rook has moved.');
    if (!isClear(ctx, from, corner)) return ctx.reject('The way is blocked.');
    const crossed = (from + to) / 2;
    if (isAttacked(ctx, from, opponentOf(color)) || isAttacked(ctx, crossed, opponentOf(color))) {
      return ctx.reject('A king cannot castle out of check or through it.');
    }
    ctx.sendTo(rook, Castle, { to: crossed });
  },
});

const taking = system({
  name: 'taking',
  on: Play,
  target: [Color, optional(Pawn)],
  run({ to }, ctx, color, isPawn) {
    const inPassing = isPawn && to === ctx.resource(EnPassant);
    const victim = ctx.find(At, inPassing ? to - forwardOf(color) : to);
    if (!victim) return;
    if (ctx.get(victim, Color) === color) return ctx.reject('Your own piece is there.');
    ctx.sendTo(victim, Capture);
  },
});

const promoting = system({
  name: 'promoting',
  on: Play,
  target: [optional(Pawn)],
  run({ to, promotion }, ctx, isPawn) {
    if (isPawn && rankOf(to) % 7 === 0) {
      if (!promotion || !PROMOTIONS.includes(promotion)) return ctx.reject('Say what the pawn becomes.');
      ctx.sendTo(ctx.entity, Promote, { into: promotion });
    } else if (promotion) {
      return ctx.reject('Only a pawn on the last rank is promoted.');
    }
  },
});

const land = system({
  name: 'land',
  on: Play,
  target: [optional(Pawn)],
  priority: -1,
  run({ from, to }, ctx, isPawn) {
    const skips = isPawn && Math.abs(rankOf(to) - rankOf(from)) === 2;
    ctx.setResource(EnPassant, skips ? (from + to) / 2 : null);
    ctx.set(ctx.entity, Square, to);
    ctx.send(Played);
  },
});

const capture = system({
  name: 'capture',
  on: Capture,
  run: (_, ctx) => ctx.despawn(ctx.entity),
});

const castle = system({
  name: 'castle',
  on: Castle,
  run: ({ to }, ctx) => ctx.set(ctx.entity, Square, to),
});

const promote = system({
  name: 'promote',
  on: Promote,
  run({ into }, ctx) {
    ctx.remove(ctx.entity, Pawn);
    ctx.insert(ctx.entity, KINDS[into]);
  },
});

const forfeitCastling = system({
  name: 'forfeitCastling',
  on: Changed(Square),
  target: [Unmoved],
  run: (_, ctx) => ctx.remove(ctx.entity, Unmoved),
});

/** No rule knows about pins: the move is made, and if the king can be taken, all of it is undone. */
const guardKing = system({
  name: 'guardKing',
  on: Played,
  run(_, ctx) {
    if (inCheck(ctx, ctx.resource(Turn))) return ctx.reject('That leaves your king in check.');
  },
});

const passTurn = system({
  name: 'passTurn',
  on: Played,
  after: [guardKing],
  run: (_, ctx) => ctx.setResource(Turn, opponentOf(ctx.resource(Turn))),
});

/** What is legal, and what a legal move does. */
export const moveRules = [
  ...[pickUp, pawnMoves, knightMoves, sliderMoves, kingMoves, castling, taking, promoting, land],
  ...[capture, castle, promote, forfeitCastling, guardKing, passTurn],
];
