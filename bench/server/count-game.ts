// One small game, written for both servers: two players take turns to add one to a count.
import { globalEvent, resource, system } from 'knockon';
import { command, game, share } from 'knockon/server';
import * as v from 'valibot';

export const Count = resource<number>('Count', { default: 0 });
export const Add = globalEvent<{ player: string }>('Add');

const add = system({
  name: 'add',
  on: Add,
  run({ player }, ctx) {
    if (player !== `${ctx.resource(Count) % 2}`) return ctx.reject('not your turn');
    ctx.setResource(Count, ctx.resource(Count) + 1);
  },
});

export const forKnockon = game({
  name: 'count',
  systems: [add],
  setup() {},
  commands: [command(Add, v.object({}))],
  shares: [share(Count)],
});

export const forBoardgame = {
  name: 'count',
  disableUndo: true,
  setup: () => ({ count: 0 }),
  // As in Knockon, only the server runs a move.
  moves: { add: { client: false, move: ({ G }: { G: { count: number } }) => void G.count++ } },
  turn: { minMoves: 1, maxMoves: 1 },
};
