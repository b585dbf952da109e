import { INVALID_MOVE } from 'boardgame.io/dist/cjs/core.js';
import { CreateGameReducer, InitializeGame, ProcessGameConfig } from 'boardgame.io/dist/cjs/internal.js';
import { DAMAGE, strike, unitAt } from './battle.js';

/** The bare reducer, with no client, store or log. Undo is off, since its list is copied on each move. */
export function create(count) {
  const game = ProcessGameConfig({
    disableUndo: true,
    setup: () => ({ units: Array.from({ length: count }, (_, at) => unitAt(at)) }),
    moves: {
      attack({ G }, attacker, target, amount) {
        if (!strike(G.units, attacker, target, amount)) return INVALID_MOVE;
      },
    },
  });
  const reduce = CreateGameReducer({ game });
  let state = InitializeGame({ game, numPlayers: 2 });
  return {
    move(attacker, target) {
      const payload = { type: 'attack', args: [attacker, target, DAMAGE], playerID: '0' };
      state = reduce(state, { type: 'MAKE_MOVE', payload });
    },
    read: (at) => state.G.units[at],
  };
}
