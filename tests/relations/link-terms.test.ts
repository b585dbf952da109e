import { describe, expect, test } from 'vitest';
import {
  Enter,
  type Entity,
  Exit,
  World,
  anyOf,
  having,
  mut,
  oneOf,
  optional,
  system,
  without,
} from 'knockon';
import { Damage, Ghost, Gold, Health, Likes, Ping, Position, failure, modes } from '../support';

describe.each(modes)('a link as a query term, with %o', (mode) => {
  /** Ann (1) is liked by 5, 3 and 4 in that order, and Bob (2) by 6. Only 3 and 6 have health. */
  function setUp() {
    const world = new World(mode);
    const [ann, bob] = world.spawnMany(2);
    world.spawn(Likes(ann), Health(), Gold(3));
    world.spawn(Likes(ann), Ghost, Gold(4));
    world.spawn(Likes.at(ann, 0), Gold(5));
    world.spawn(Likes(bob), Health(), Gold(6));
    return { world, ann, bob };
  }

  test("matches that target's sources in their order, and gives no value", () => {
    const { world, ann, bob } = setUp();
    const fans = world.query(Likes(ann), Gold, without(Ghost));
    expect([...fans]).toEqual([
      [5, 5],
      [3, 3],
    ]);
    expect([fans.size, fans.first(), fans.get(3 as Entity)]).toEqual([2, [5, 5], [3]]);
    expect([fans.has(6 as Entity), fans.get(6 as Entity), fans.has(4 as Entity)]).toEqual([
      false,
      undefined,
      false,
    ]);
    expect(world.query(Likes(ann), Ghost).first()).toEqual([4]);
    expect(world.query(Likes(bob), Likes).single()).toEqual([6, bob]);
    expect(failure('not-single', () => fans.single()).message).toContain('Likes(#1)');
  });

  test('works inside filters', () => {
    const { world, ann, bob } = setUp();
    const sorted = (entities: Entity[]) => entities.sort();
    expect(world.query(having(Gold, Likes(ann))).entities()).toEqual([5, 3, 4]);
    expect(sorted(world.query(without(Likes(ann))).entities())).toEqual([1, 2, 6]);
    expect(sorted(world.query(anyOf(Likes(bob), Ghost)).entities())).toEqual([4, 6]);
    expect(sorted(world.query(oneOf(Likes(ann), Health)).entities())).toEqual([4, 5, 6]);
    expect(world.query(having(without(Likes(ann)), Gold)).first()).toEqual([6]);
    expect(world.query(Likes(ann), Likes(bob)).size).toBe(0);
  });

  test('follows changes, even those that its own loop makes', () => {
    const { world, ann, bob } = setUp();
    const fans = world.query(Likes(ann));
    const seen: Entity[] = [];
    fans.each((fan) => (seen.push(fan), world.insert(4 as Entity, Likes(bob))));
    world.despawn(ann);
    expect([seen, fans.size, fans.first()]).toEqual([[5, 3], 0, undefined]);
  });

  test("narrows a system's fetch and target, which may give drafts", () => {
    const { world, ann, bob } = setUp();
    world.addSystem(
      system({
        name: 'heal',
        on: Ping,
        fetch: { fans: [Likes(ann), mut(Health)] },
        run: (_, ctx) => ctx.fetch.fans.each((_fan, health) => void health.hp++),
      }),
    );
    world.addSystem(
      system({
        name: 'hurt',
        on: Damage,
        target: [Likes(bob), mut(Health)],
        run: ({ amount }, _, health) => (health.hp -= amount),
      }),
    );
    world.send(Ping);
    const pair = [3, 6] as Entity[];
    expect(pair.map((fan) => world.sendTo(fan, Damage, { amount: 4 }))).toMatchObject([
      { handled: false },
      { handled: true },
    ]);
    expect(pair.map((fan) => world.get(fan, Health)!.hp)).toEqual([11, 6]);
    failure('read-only', () => world.query(Likes(ann), mut(Health) as never));
  });
});

test('equal terms share a fetcher, but a world keeps only so many, and a dropped one still works', () => {
  const world = new World();
  const [ann, ...others] = world.spawnMany(1100);
  const fans = world.query(Likes(ann));
  expect(world.query(Likes(ann))).toBe(fans);
  for (const other of others) world.query(without(Likes(other)));
  expect(world.query(Likes(ann))).not.toBe(fans);
  const fan = world.spawn(Likes(ann));
  expect(fans.entities()).toEqual([fan]);
});

test('a link is refused where it cannot be a term', () => {
  const world = new World();
  const link = Likes(world.spawn());
  expect(failure('wrong-kind', () => Enter(link)).message).toContain('cannot name a target');
  failure('wrong-kind', () => Exit(Gold, having(without(link))));
  failure('wrong-kind', () => world.query(Position, link).chunks(() => {}));
  failure('wrong-kind', () => optional(link));
  failure('wrong-kind', () => world.query(Likes.at(link.value, 0)));
  failure('wrong-kind', () => world.query(Gold(1)));
});
