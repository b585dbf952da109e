import { INVALID_MOVE } from 'boardgame.io/dist/cjs/core.js';
import { CreateGameReducer, InitializeGame, ProcessGameConfig } from 'boardgame.io/dist/cjs/internal.js';
import { emptySquares, endingOf, resultOf } from './board.js';

/** The bare reducer, with no client, store or log, and with undo off. */
export function create() {
  const game = ProcessGameConfig({
    disableUndo: true,
    setup: () => ({ board: Array(9).fill(null) }),
    turn: { minMoves: 1, maxMoves: 1 },
    moves: {
      mark({ G, playerID }, square) {
        if (G.board[square] !== null) return INVALID_MOVE;
        G.board[square] = playerID;
      },
    },
    endIf: ({ G, ctx }) => resultOf(G.board, ctx.currentPlayer),
  });
  const reduce = CreateGameReducer({ game });

  function visit(state, endings) {
    const { gameover, currentPlayer: playerID } = state.ctx;
    if (gameover) return endings[endingOf(gameover)]++;
    for (const square of emptySquares(state.G.board))
      visit(
        reduce(state, { type: 'MAKE_MOVE', payload: { type: 'mark', args: [square], playerID } }),
        endings,
      );
  }

  return () => {
    const endings = { wins: 0, losses: 0, draws: 0 };
    visit(InitializeGame({ game, numPlayers: 2 }), endings);
    return endings;
  };
}
