import { type World, anyOf, system } from 'knockon';
import { inCheck, opponentOf } from './board';
import { Bishop, Capture, Color, EnPassant, Knight, Move, Pawn, Play, Queen, QuietMoves } from './model';
import { Result, Rook, Seen, Square, Turn, TurnBegan } from './model';
import { canMove } from './search';
import { fileOf, rankOf } from './squares';

/** Each ending cancels the event, so the first that applies is the result. */
const checkmate = system({
  name: 'checkmate',
  on: TurnBegan,
  run(_, ctx) {
    const side = ctx.resource(Turn);
    if (!inCheck(ctx, side) || ctx.simulate(canMove)) return;
    ctx.setResource(Result, { winner: opponentOf(side), by: 'checkmate' });
    ctx.cancel();
  },
});

const stalemate = system({
  name: 'stalemate',
  on: TurnBegan,
  run(_, ctx) {
    if (ctx.simulate(canMove)) return;
    ctx.setResource(Result, { winner: null, by: 'stalemate' });
    ctx.cancel();
  },
});

const insufficientMaterial = system({
  name: 'insufficientMaterial',
  on: TurnBegan,
  fetch: { strong: [anyOf(Pawn, Rook, Queen)], knights: [Knight], bishops: [Bishop, Square] },
  run(_, ctx) {
    const { strong, knights, bishops } = ctx.fetch;
    if (strong.size > 0) return;
    const shades = new Set(Array.from(bishops, ([, square]) => (fileOf(square) + rankOf(square)) % 2));
    if (knights.size + shades.size > 1) return;
    ctx.setResource(Result, { winner: null, by: 'insufficient material' });
    ctx.cancel();
  },
});

const countMove = system({
  name: 'countMove',
  on: Move,
  run: (_, ctx) => ctx.setResource(QuietMoves, ctx.resource(QuietMoves) + 1),
});

const resetCount = system({
  name: 'resetCount',
  on: [Play, Capture],
  run(_, ctx) {
    if (ctx.event === Capture || ctx.has(ctx.entity, Pawn)) ctx.setResource(QuietMoves, 0);
  },
});

const fiftyMoves = system({
  name: 'fiftyMoves',
  on: TurnBegan,
  run(_, ctx) {
    if (ctx.resource(QuietMoves) < 100) return;
    ctx.setResource(Result, { winner: null, by: 'the fifty-move rule' });
    ctx.cancel();
  },
});

/** The same text for two positions that have the same pieces in the same places, and the same moves. */
function describePosition(world: World): string {
  const pieces = Array.from(world.query(Square, Color), ([piece, square, color]) =>
    [square, color, ...world.componentsOf(piece).map(({ name }) => name)].join(),
  );
  const skipped = world.resource(EnPassant);
  const inPassing = canMove(world, ({ to }, piece) => to === skipped && world.has(piece, Pawn));
  return [world.resource(Turn), inPassing, ...pieces.sort()].join(' ');
}

const repetition = system({
  name: 'repetition',
  on: TurnBegan,
  run(_, ctx) {
    const position = ctx.simulate(describePosition);
    const seen = ctx.resource(QuietMoves) === 0 ? [position] : [...ctx.resource(Seen), position];
    ctx.setResource(Seen, seen);
    if (seen.filter((other) => other === position).length < 3) return;
    ctx.setResource(Result, { winner: null, by: 'repetition' });
  },
});

/** How a game ends. As in online play, a draw needs no claim. */
export const endRules = [
  checkmate,
  stalemate,
  insufficientMaterial,
  countMove,
  resetCount,
  fiftyMoves,
  repetition,
];
