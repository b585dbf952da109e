import fc from 'fast-check';
import { Enter, Exit, formatTrace, save, trace } from 'knockon';
import { describe, expect } from 'vitest';
import { property } from './check';
import { arbitraries, query } from './programs/arbitraries';
import { Harness } from './programs/harness';

const { program } = arbitraries({ setup: true, opaque: true });
const { program: noisyProgram } = arbitraries({ setup: true, opaque: true, noise: true });

/** All that rules, callers and listeners see of a program, and its last save. */
function observe(program, harnessOptions = {}, worldOptions = {}) {
  const harness = new Harness(program, harnessOptions);
  const world = harness.world(worldOptions);
  harness.listen(world);
  return { seen: harness.transcript(world), saved: save(world) };
}

describe('nothing that can be observed changes', () => {
  property(
    'with failed and simulated calls, reads, listeners, watchers and compact() put anywhere',
    [noisyProgram],
    (program) => {
      expect(observe(program, { noisy: true })).toEqual(observe(program));
    },
  );

  property(
    'when the calls are traced, or nobody listens',
    [program],
    (program) => {
      const harness = new Harness(program);
      const [traced, withListeners, alone] = [harness.world(), harness.world(), harness.world()];
      const expected = [harness.transcript(alone), save(alone)];

      const tree = trace(traced, () => harness.transcript(traced));
      expect([tree.value, save(traced)]).toEqual(expected);
      expect(formatTrace(tree)).toMatch(/^tick/m);

      withListeners.on('*', () => {});
      expect([harness.transcript(withListeners), save(withListeners)]).toEqual(expected);
    },
    20,
  );

  property('when packed components are plain ones', [program], (program) => {
    expect(observe(program, { packed: false }).seen).toEqual(observe(program).seen);
  });

  const options = fc.constantFrom({ compile: false }, { strict: false }, { compile: false, strict: false });
  property('when compile or strict is off', [program, options, fc.boolean()], (program, options, packed) => {
    expect(observe(program, { packed }, options)).toEqual(observe(program, { packed }));
  });
});

property(
  'Enter and Exit come in pairs, and tell who matches the query',
  [program, query, fc.boolean()],
  (program, terms, received) => {
    const watcher = {
      on: [
        ['Enter', ...terms],
        ['Exit', ...terms],
      ],
      effects: [],
      priority: 0,
    };
    const harness = new Harness({
      ...program,
      rules: received ? [...program.rules, watcher] : program.rules,
    });
    const built = harness.build(terms);
    const world = harness.world();
    const inside = new Set(world.query(...built).entities());
    world.on(Enter(...built), (_, entity) => {
      expect(inside).not.toContain(entity);
      inside.add(entity);
    });
    world.on(Exit(...built), (_, entity) => expect(inside.delete(entity)).toBe(true));

    for (const call of program.calls) {
      harness.play(world, call);
      expect(inside).toEqual(new Set(world.query(...built).entities()));
    }
  },
);
