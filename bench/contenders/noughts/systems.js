import { World, globalEvent, resource, system } from '../../knockon.js';
import { emptySquares, endingOf, resultOf } from './board.js';

const Board = resource('Board', { default: Array(9).fill(null) });
const Turn = resource('Turn', { default: '0' });
const Result = resource('Result');
const Mark = globalEvent('Mark');

const mark = system({
  name: 'mark',
  on: Mark,
  run({ player, square }, ctx) {
    if (ctx.hasResource(Result)) return ctx.reject('The game is over');
    if (ctx.resource(Turn) !== player) return ctx.reject('It is not your turn');
    const board = ctx.mutResource(Board);
    if (board[square] !== null) return ctx.reject('That square is not empty');
    board[square] = player;
    const result = resultOf(board, player);
    if (result) ctx.setResource(Result, result);
    else ctx.setResource(Turn, player === '0' ? '1' : '0');
  },
});

/** The example's game with no flow: one system, and a list of moves written by hand. */
export function create(options) {
  const world = new World({ systems: [mark], ...options });

  function visit(endings) {
    if (world.hasResource(Result)) return endings[endingOf(world.resource(Result))]++;
    const player = world.resource(Turn);
    for (const square of emptySquares(world.resource(Board))) {
      world.simulate(() => {
        world.send(Mark, { player, square });
        visit(endings);
      });
    }
  }

  return () => {
    const endings = { wins: 0, losses: 0, draws: 0 };
    visit(endings);
    return endings;
  };
}
