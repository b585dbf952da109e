import { MCTSBot } from 'boardgame.io/dist/cjs/ai.js';
import { CreateGameReducer, InitializeGame, ProcessGameConfig } from 'boardgame.io/dist/cjs/internal.js';
import { drop, emptyBoard, freeColumns } from './board.js';

// Undo is off, since its list is copied on each move. `endIf` reads what the move found, and scans nothing.
const game = ProcessGameConfig({
  disableUndo: true,
  setup: () => ({ cells: emptyBoard(), result: null }),
  turn: { minMoves: 1, maxMoves: 1 },
  moves: {
    drop({ G, playerID }, column) {
      G.result = drop(G.cells, column, playerID);
    },
  },
  endIf({ G }) {
    if (G.result !== null) return G.result === 'draw' ? { draw: true } : { winner: G.result };
  },
});
const reduce = CreateGameReducer({ game });
const enumerate = (G) => freeColumns(G.cells).map((column) => ({ move: 'drop', args: [column] }));

/** MCTSBot has no time limit. This one ends its own loop after the first playout that passes the time. */
class TimedBot extends MCTSBot {
  playouts = 0;

  constructor(time) {
    super({ game, enumerate, iterations: Number.MAX_SAFE_INTEGER, playoutDepth: 50 });
    this.end = performance.now() + time;
  }

  playout(node) {
    const result = super.playout(node);
    this.playouts++;
    if (performance.now() >= this.end) this.iterationCounter = Infinity;
    return result;
  }
}

export function create() {
  let state = InitializeGame({ game, numPlayers: 2 });
  return {
    /** It has no seed, since a seeded MCTSBot rebuilds its generator for each number, which is slower. */
    async think(player, time) {
      const bot = new TimedBot(time);
      const { action } = await bot.play(state, player);
      return { column: action.payload.args[0], playouts: bot.playouts };
    },
    play(column) {
      const payload = { type: 'drop', args: [column], playerID: state.ctx.currentPlayer };
      state = reduce(state, { type: 'MAKE_MOVE', payload });
    },
    state: () => state.G,
  };
}
