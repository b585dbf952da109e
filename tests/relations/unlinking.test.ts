import { describe, expect, test } from 'vitest';
import {
  type Commit,
  type Entity,
  Exit,
  World,
  checksum,
  component,
  relation,
  tag,
  undoHistory,
} from 'knockon';

const Follows = relation('Follows');
const Rank = component<number>('Rank');
const Marked = tag('Marked');

/** For each follower: whether it is in a second table, and whether it follows someone else. */
const layouts: Record<string, (at: number) => [marked: boolean, other: boolean]> = {
  'fill one table': () => [false, false],
  'fill two tables': (at) => [at >= 40, false],
  'alternate between tables': (at) => [at % 2 === 0, false],
  'come in short runs': (at) => [at % 7 < 3, at % 11 === 0],
  'share a table with others': (at) => [false, at % 10 === 5],
  'are a small part of a table': (at) => [false, at % 5 !== 0],
};

function crowd(layout: string) {
  const world = new World({ seed: 1 });
  const [leader, other] = world.spawnMany(2);
  world.spawn(Rank(-1));
  world.spawnMany(100, (at) => {
    const [marked, followsOther] = layouts[layout](at);
    return [Rank(at), Follows(followsOther ? other : leader), ...(marked ? [Marked] : [])];
  });
  const commits: Commit[] = [];
  world.onCommit((commit) => commits.push(commit));
  const view = () => ({
    rows: [...world.query(Rank)],
    related: [leader, other].map((target) => world.related(target, Follows)),
    checksum: checksum(world),
  });
  return { world, leader, commits, view };
}

describe.each(Object.keys(layouts))('despawning the target of sources that %s', (layout) => {
  test('has the same result whether or not each unlinking is observed', () => {
    const [quiet, observed] = [crowd(layout), crowd(layout)];
    const sources = observed.world.related(observed.leader, Follows);
    const exits: Entity[] = [];
    observed.world.on(Exit(Follows), (_, entity) => exits.push(entity));
    for (const { world, leader } of [quiet, observed]) world.despawn(leader);
    expect(exits).toEqual(sources);
    expect(quiet.view()).toEqual(observed.view());
    expect(quiet.commits).toEqual(observed.commits);
  });

  test('is taken back by a simulation and by undo, and redone', () => {
    const { world, leader, view } = crowd(layout);
    const history = undoHistory(world);
    const before = view();
    const simulated = world.simulate(() => world.despawn(leader).ok && view().rows);
    expect(view()).toEqual(before);
    world.despawn(leader);
    const after = view();
    expect([after.rows, after.related[0]]).toEqual([simulated, []]);
    history.undo();
    expect(view()).toEqual(before);
    history.redo();
    expect(view()).toEqual(after);
  });
});
