import { describe, expect, test } from 'vitest';
import { type Entity, World, countRelated, firstRelated, index, lastRelated } from 'knockon';
import { ChildOf, Gold, Likes } from '../support';

const ByGold = index('ByGold', Gold, (gold) => gold);

/** The look-ups in maps and the items listed or sorted by `work`. Nothing here is timed. */
function costOf(work: () => void): number {
  const { get } = Map.prototype;
  const { sort } = Array.prototype;
  const { freeze } = Object;
  let cost = 0;
  Map.prototype.get = function (key) {
    cost++;
    return get.call(this, key);
  };
  Array.prototype.sort = function (compare) {
    cost += this.length;
    return sort.call(this, compare);
  };
  Object.freeze = (value: object) => ((cost += Array.isArray(value) ? value.length : 0), freeze(value));
  try {
    work();
  } finally {
    Map.prototype.get = get;
    Array.prototype.sort = sort;
    Object.freeze = freeze;
  }
  return cost;
}

describe('among ten times as many, it costs less than twice as much', () => {
  const rounds: Record<string, (world: World, star: Entity) => unknown> = {
    'to take the first source': (world, star) => world.remove(firstRelated(world, star, Likes)!, Likes),
    'to move the first source to the end': (world, star) =>
      world.insert(firstRelated(world, star, Likes)!, Likes(star)),
    'to move the last source to the top': (world, star) =>
      world.insert(lastRelated(world, star, Likes)!, Likes.at(star, 0)),
    'to add a source and count': (world, star) =>
      world.spawn(Likes(star)) && countRelated(world, star, Likes),
    'to despawn the first match of a link term': (world, star) =>
      world.despawn(world.query(Likes(star), Gold).first()![0]),
    'to despawn the last child': (world, star) => world.despawn(lastRelated(world, star, ChildOf)!),
    'to take the first that has a key': (world) => world.insert(world.find(ByGold, 1)!, Gold(2)),
  };

  test.each(Object.keys(rounds))('%s', { tags: 'long' }, (name) => {
    const [small, large] = [600, 6000].map((size) => {
      const world = new World();
      const star = world.spawn();
      world.spawnMany(size, [Likes(star), ChildOf(star), Gold(1)]);
      const repeat = (times: number) => () => Array.from({ length: times }, () => rounds[name](world, star));
      // The first rounds build the caches, and make room at the top.
      repeat(3)();
      return costOf(repeat(200));
    });
    expect(small).toBeGreaterThan(0);
    expect(large).toBeLessThan(2 * small);
  });
});

test.each([
  ['on top', () => 0, 3],
  ['second', () => 1, 30],
  ['last but one', () => -2, 30],
  ['in the middle', (size: number) => size >> 1, 30],
])(
  'building two decks with each card %s renumbers few links for each card',
  { tags: 'long' },
  (_, positionAt, limit) => {
    const world = new World();
    const heroes = world.spawnMany(2);
    const count = 1000;
    let written = 0;
    world.onCommit(({ links }) => (written += links.length));
    for (let size = 0; size < count; size++)
      for (const hero of heroes) world.spawn(Likes.at(hero, positionAt(size)));
    expect(written / (2 * count)).toBeLessThan(limit);
  },
);
