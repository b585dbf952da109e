import { searchBot } from '../../dist/bots/index.js';
import { act, again, answer, choice, choose, flow, flows, prompts, start } from '../../dist/flow/index.js';
import { World, resource } from '../../dist/index.js';
import { PLAYERS, drop, emptyBoard, freeColumns } from './board.js';

const Board = resource('Board', { default: emptyBoard() });
const Result = resource('Result', { default: null });
const Drop = choice('Drop');

const turns = flow('turns', function* (by, other) {
  const column = yield* choose(Drop, { by, options: (world) => freeColumns(world.resource(Board)) });
  const result = yield* act((ctx) => drop(ctx.mutResource(Board), column, by));
  if (result === null) return yield* again(other, by);
  yield* act((ctx) => ctx.setResource(Result, result));
});

function score(world) {
  const result = world.resource(Result);
  if (result === null) return undefined;
  return result === 'draw' ? { 0: 0.5, 1: 0.5 } : { [result]: 1 };
}

export function create() {
  const world = new World({ systems: flows([turns, Drop]), definitions: [Board, Result], strict: false });
  world.run((ctx) => start(ctx, turns(...PLAYERS)));
  return {
    /** Playouts are counted as they end, so one that the search cuts short with a known result does not count. */
    async think(player, time, seed) {
      let playouts = 0;
      const counted = (world) => {
        const scores = score(world);
        if (scores !== undefined) playouts++;
        return scores;
      };
      const { picks } = await searchBot({ score: counted, time, seed, seesAll: true }).decide(world, player);
      return { column: picks[0], playouts };
    },
    play: (column) => answer(world, prompts(world)[0], column),
    state: () => ({ cells: world.resource(Board), result: world.resource(Result) }),
  };
}
