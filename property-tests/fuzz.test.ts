import fc from 'fast-check';
import {
  KnockonError,
  type LoadOptions,
  type OldSave,
  type World,
  applyPatches,
  load,
  onPatch,
  record,
  replay,
  save,
} from 'knockon';
import { expect, test } from 'vitest';
import { Carried, Likes, definitions, empty, midGame, moves, systems } from '../tests/persistence/game';
import { mutantsOf } from './fuzz-mutations';

// For a longer search, set FUZZ_RUNS and FUZZ_SEED.
const numRuns = Number(process.env.FUZZ_RUNS ?? 160);
const seed = Number(process.env.FUZZ_SEED ?? 1);

const original = midGame();
const [start, recorder, patches] = [save(original), record(original), [] as string[]];
onPatch(original, (patch) => patches.push(patch));
for (const move of moves) move(original);

/** The code of the error that `fn` throws, or `ok`. Any error but ours fails the test. */
function codeOf(fn: () => unknown): string {
  try {
    fn();
    return 'ok';
  } catch (error) {
    if (error instanceof KnockonError) return error.code;
    throw error;
  }
}

function expectConsistent(world: World) {
  const entities = world.query().entities();
  expect(new Set(entities.filter((entity) => world.isAlive(entity))).size).toBe(world.size);
  for (const relation of [Carried, Likes]) {
    for (const [source, target] of world.query(relation)) {
      expect(world.isAlive(target)).toBe(true);
      expect(world.related(target, relation)).toContain(source);
    }
  }
  // Its own save must load, and the two must go on alike, even if the rules now choke on a value.
  const twin = empty({
    systems: world.systems().filter((system) => world.isEnabled(system)),
    definitions: [...systems, ...definitions],
  });
  load(twin, save(world));
  const goOn = (each: World) => [
    codeOf(() => each.tick(9)),
    each.query().entities(),
    each.spawn(),
    codeOf(() => each.clear()),
    each.size,
  ];
  const result = goOn(world);
  expect(goOn(twin)).toEqual(result);
  expect(entities).not.toContain(result[2]);
}

/** Checks that each mutant is refused or gives a consistent world, and that the run met both. */
function fuzz(text: string, runs: number, attempt: (mutant: string) => string) {
  const codes = new Set<string>();
  fc.assert(
    fc.property(mutantsOf(text), (mutant) => {
      const code = attempt(mutant);
      if (mutant !== text) codes.add(code);
      expect([Object.keys(Object.prototype), Object.keys(Array.prototype)]).toEqual([[], []]);
    }),
    { seed, numRuns: runs },
  );
  expect([...codes]).toEqual(expect.arrayContaining(['ok', 'bad-data', 'unknown-definition']));
}

function tryLoad(text: () => string, options?: LoadOptions): string {
  const world = midGame();
  const code = codeOf(() => load(world, text(), options));
  if (code === 'ok') expectConsistent(world);
  else expect(save(world)).toBe(start);
  return code;
}

test(
  'a mutated save is refused with the world untouched, or gives a consistent world',
  { tags: 'long' },
  () => {
    fuzz(start, numRuns, (mutant) => tryLoad(() => mutant));
  },
);

test(
  'a mutated save that is migrated is refused with the world untouched, or gives a consistent world',
  { tags: 'long' },
  () => {
    const migrations = {
      2(old: OldSave) {
        for (const name of ['Health', 'Position', 'Carried', 'Hit'])
          old.component(name).reshape((value) => value);
      },
    };
    fuzz(start, numRuns / 2, (mutant) => tryLoad(() => mutant, { migrations }));
  },
);

test('a mutated patch is refused, or gives a save that is refused or consistent', { tags: 'long' }, () => {
  for (const at of [0, 4])
    fuzz(patches[at], numRuns / 2, (mutant) =>
      tryLoad(() => applyPatches(start, [...patches.slice(0, at), mutant, patches[at + 1]])),
    );
});

test(
  'a mutated recording is refused, diverges or replays, and leaves a consistent world',
  { tags: 'long' },
  () => {
    // Without checksums, most damage gets as far as the calls.
    const text = recorder.text().replace(/,"checksum":"\w+"/g, '');
    fuzz(text, numRuns, (mutant) => {
      const world = empty();
      const code = codeOf(() => replay(world, mutant));
      if (code === 'ok' || code === 'diverged') expectConsistent(world);
      else expect(save(world)).toBe(save(empty()));
      return code;
    });
  },
);
