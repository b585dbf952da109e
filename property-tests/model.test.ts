import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { property } from './check';
import * as model from './model';
import { arbitraries, event } from './programs/arbitraries';
import { Harness } from './programs/harness';

const { program, innerCall } = arbitraries({ setup: true });

/** Plays a program on a real world and on the model, and compares all that is seen, call by call. */
function compare(program, options, prepare = () => {}) {
  const sides = [new Harness(program, options), new Harness(program, { lib: model })].map((harness) => {
    const world = harness.world();
    prepare(harness, world);
    return { harness, world };
  });
  const agree = (see) => expect(see(sides[0])).toEqual(see(sides[1]));
  for (const call of program.calls)
    agree(({ harness, world }) => [...harness.play(world, call), ...harness.state(world)]);
  agree(({ harness, world }) => harness.finish(world));
}

describe('a world and the model', () => {
  property(
    'agree on every run of a system, every outcome and every state',
    [program, fc.boolean()],
    (program, packed) => compare(program, { packed }),
  );

  const listeners = fc.array(fc.tuple(event, fc.option(innerCall)), { maxLength: 3 });
  property(
    'agree on what listeners receive, and in what order, when listeners make calls too',
    [program, listeners],
    (program, listeners) =>
      compare(program, {}, (harness, world) => {
        harness.listen(world);
        for (const [on, call] of listeners) {
          let calls = call ? 2 : 0;
          world.on(harness.build([on])[0], (payload, entity) => {
            harness.note('listener', on, payload, entity);
            if (calls-- > 0) harness.note(harness.attempt(world, call));
          });
        }
      }),
  );
});
