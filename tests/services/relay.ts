import { resource, system } from 'knockon';
import { again, all, choice, choose, flow, prompts, start } from 'knockon/flow';
import { Connected, Disconnected, Seated, Unseated, game, share } from 'knockon/server';

export const ROUNDS = 6;
export const Log = resource('Log', { default: [] });
const Count = choice('Count');

const log = (ctx, line) => void ctx.mutResource(Log).push(line);
export const linesOf = (reader, word) => reader.resource(Log).filter((line) => line.startsWith(word));
export const isOver = (reader) => linesOf(reader, 'count').length === 2 * ROUNDS;

const rounds = flow('rounds', function* (round) {
  const effectOf = (by) => (ctx, count) => log(ctx, `count ${by} ${count}`);
  yield* all(['ann', 'bot'].map((by) => choose(Count, { by, options: [round], effect: effectOf(by) })));
  if (round < ROUNDS) return yield* again(round + 1);
});

const noting = (name, on) => system({ name, on, run: ({ player }, ctx) => log(ctx, `${name} ${player}`) });

/** Once ann is seated, she and a bot count the rounds. All that happens is logged. */
export const relay = game({
  name: 'relay',
  flows: [rounds, Count],
  systems: [
    noting('presence in', Connected),
    noting('presence out', Disconnected),
    noting('seat taken', Seated),
    noting('seat left', Unseated),
    system({
      name: 'begin',
      on: Seated,
      run: ({ player }, ctx) => void (player === 'ann' && start(ctx, rounds(1))),
    }),
  ],
  setup() {},
  shares: [share(Log)],
  result: (world) => (isOver(world) ? 'done' : undefined),
});

export const counting = {
  async decide(world, player) {
    const [prompt] = prompts(world, player);
    return { prompt, picks: prompt.options };
  },
};
