import { describe, expect, test } from 'vitest';
import { World, component, derived, derivedResource, formatTrace, mut, resource, tag, trace } from 'knockon';
import { ChildOf, Health } from '../support';

const Note = component<string>('Note');
const Score = component<number>('Score');
const Pass = resource('Pass', { default: 5 });
const Passed = derived('Passed', [Note, Score], (world, _, __, score) => score >= world.resource(Pass));

/** The lines of the derived changes in the trace of `act`. */
const derivedLines = (world: World, act: () => unknown): string[] =>
  formatTrace(trace(world, act))
    .split('\n')
    .filter((line) => line.includes('because'))
    .map((line) => line.replace(/^[^#\w]+/, ''));

describe('the trace of a derived value', () => {
  test('names every read that changed, and none that was written with an equal value', () => {
    const world = new World({ definitions: [Passed] });
    const pupil = world.spawn(Note('a'), Score(1));
    expect(derivedLines(world, () => world.insert(pupil, Note('b'), Score(6)))).toEqual([
      '#1 Passed: false → true (because of #1 Note, #1 Score)',
    ]);
    expect(derivedLines(world, () => world.insert(pupil, Note('b'), Score(2)))).toEqual([
      '#1 Passed: true → false (because of #1 Score)',
    ]);
    const { calls } = trace(world, () =>
      world.run((ctx) => [ctx.setResource(Pass, 3), ctx.set(pupil, Score, 4)]),
    );
    const causes = [
      { written: Pass, entity: undefined },
      { written: Score, entity: pupil },
    ];
    expect(calls[0].steps[0].children[0].changes).toMatchObject([{ because: causes[0], causes }]);
  });

  test('names each entity that changed in a query that it loops over', () => {
    const Total = derivedResource('Total', (world) =>
      [...world.query(Health)].reduce((sum, [, { hp }]) => sum + hp, 0),
    );
    const world = new World({ definitions: [Total] });
    world.spawnMany(20, Health());
    const heal = () =>
      world.run((ctx) => ctx.query(mut(Health)).each((entity, health) => entity % 9 || health.hp++));
    expect(derivedLines(world, heal)).toEqual(['Total: 200 → 202 (because of #9 Health, #18 Health)']);
  });

  test('names the components that its query asks about, when others come with them', () => {
    const Count = derivedResource('Count', (world) => world.query(Note, Score).size);
    const world = new World({ definitions: [Count, Passed] });
    const pupil = world.spawn();
    expect(derivedLines(world, () => world.insert(pupil, Note('a'), Score(1), tag('Tall')))).toEqual([
      'Count: 0 → 1 (because of #1 Note, #1 Score)',
      '#1 gained Passed false (because of #1 Note, #1 Score)',
    ]);
  });

  test('comes after the derived values that changed it, whatever their names', () => {
    const Award = derived(
      'Award',
      [Score],
      (world, entity, score) => (world.get(entity, Passed) ? score : 0),
      {
        uses: [Passed],
      },
    );
    const world = new World({ definitions: [Award] });
    const pupil = world.spawn(Note('a'), Score(1));
    expect(derivedLines(world, () => world.insert(pupil, Score(6)))).toEqual([
      '#1 Passed: false → true (because of #1 Score)',
      '#1 Award: 0 → 6 (because of #1 Score, #1 Passed)',
    ]);
  });

  test('comes after the value of another entity that changed it, whatever their ids', () => {
    const Rank = derived('Rank', [Score], (world, entity, score): number => {
      const parent = world.get(entity, ChildOf);
      return score + (parent ? world.get(parent, Rank)! : 0);
    });
    const world = new World({ definitions: [Rank] });
    const [leaf, branch, root] = world.spawnMany(3, Score(1));
    world.insert(leaf, ChildOf(branch));
    world.insert(branch, ChildOf(root));
    expect(derivedLines(world, () => world.insert(root, Score(2)))).toEqual([
      '#3 Rank: 1 → 2 (because of #3 Score)',
      '#2 Rank: 2 → 3 (because of #3 Rank)',
      '#1 Rank: 3 → 4 (because of #2 Rank)',
    ]);
  });
});
