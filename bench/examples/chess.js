// What the benchmark uses of the example. This file is bundled into dist/.
export { createGame } from '../../examples/chess/game.ts';
export { perft } from '../../examples/chess/search.ts';
