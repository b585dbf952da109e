// The game in tests/fixtures/flows-2. It was made with these flows: keep them as they are.
import { World } from 'knockon';
import { all, choice, choose, chooseValue, flow, flows, start } from 'knockon/flow';
import { z } from 'zod';
import { say } from './stored-game';
import { Notes, note } from './support';

const Word = choice<string>('Word');
const word = (by: string) => chooseValue(Word, { by, schema: z.string().trim(), samples: ['sea'] });

const words = flow('words', function* () {
  const first = yield* word('ann');
  yield* note([first, ...(yield* all([word('bob'), word('cy')]))]);
});

const agree = flow('agree', function* () {
  const effect = (ctx, said) => said === 'no' && ctx.reject('Say yes');
  yield* note(
    yield* choose(Word, { by: 'di', options: ['yes', 'no'], effect, showRefused: true, lookAhead: true }),
  );
});

export function emptyWorld(strict = true) {
  return new World({ seed: 1, strict, systems: flows([words, agree, Word]), definitions: [Notes] });
}

/** The world as it was saved. Its first two entities are the flows. */
export function storedWorld() {
  const world = emptyWorld();
  world.run((ctx) => [words(), agree()].forEach((call) => start(ctx, call)));
  say(world, 'ann', 'first');
  say(world, 'bob', ' second');
  return world;
}
