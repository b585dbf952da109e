import { describe, expect, test } from 'vitest';
import {
  Despawn,
  type Entity,
  Exit,
  Insert,
  Name,
  Remove,
  World,
  entityEvent,
  mut,
  relation,
  system,
} from 'knockon';
import { ChildOf, Ghost, Gold, Health, Likes, Say, failure, on, stateOf } from '../support';

describe('a link', () => {
  test('is read with get, and related lists the sources in the order linked', () => {
    const world = new World();
    const [star, a, b, c] = world.spawnMany(4);
    for (const fan of [b, c, a]) world.insert(fan, Likes(star));
    world.insert(b, Ghost);
    expect([world.get(a, Likes), world.related(star, Likes), world.related(star, ChildOf)]).toEqual([
      star,
      [b, c, a],
      [],
    ]);
  });

  test('moves to the end when made again, and leaves when moved, removed or despawned', () => {
    const world = new World();
    const [star, rival] = world.spawnMany(2);
    const [a, b, c, d, e] = world.spawnMany(5, Likes(star));
    const earlier = world.related(star, Likes);
    world.insert(a, Likes(star));
    expect(world.related(star, Likes)).toEqual([b, c, d, e, a]);
    world.insert(b, Likes(rival));
    world.remove(c, Likes);
    world.despawn(d);
    expect([world.related(star, Likes), world.related(rival, Likes), earlier]).toEqual([
      [e, a],
      [b],
      [a, b, c, d, e],
    ]);
  });

  test('gets its place back after a rollback that read the changed order', () => {
    const world = new World();
    const star = world.spawn();
    const fans = world.spawnMany(3, Likes(star));
    world.simulate(() => [
      world.insert(fans[0], Likes(star)),
      world.despawn(fans[1]),
      world.related(star, Likes),
    ]);
    expect(world.related(star, Likes)).toEqual(fans);
  });

  test('to a dead entity is dropped, while the old link and the other entries are kept', () => {
    const world = new World();
    const [star, dead] = world.spawnMany(2);
    world.despawn(dead);
    const fan = world.spawn(Likes(star));
    world.insert(fan, Likes(dead), Gold(1));
    expect([
      world.inspect(fan),
      world.inspect(world.spawn(ChildOf(dead))),
      world.related(dead, Likes),
    ]).toEqual([{ Gold: 1, Likes: star }, {}, []]);
  });

  test('can be made to an entity that the same system has just spawned', () => {
    const world = new World();
    world.run((ctx) => ctx.spawn(ChildOf(ctx.spawn())));
    expect([...world.query(ChildOf)]).toEqual([[2, 1]]);
  });

  test('changes only through insert, where a system may redirect it', () => {
    const world = new World();
    const [a, b, fan] = world.spawnMany(3);
    world.addSystem(on(Insert(Likes), (_, ctx) => ctx.replace(b)));
    world.insert(fan, Likes(a));
    failure('immutable', () => world.run((ctx: any) => ctx.set(fan, Likes, a)));
    expect([world.related(a, Likes), world.related(b, Likes)]).toEqual([[], [fan]]);
  });

  test('is gone, with an Exit and no Remove, when one of two that link to each other despawns', () => {
    const log: unknown[] = [];
    const systems = [
      on(Remove(Likes), (_, ctx) => ctx.cancel()),
      on(Exit(Likes), ([target], ctx) => log.push([ctx.entity, target])),
    ];
    const world = new World({ systems });
    const a = world.spawn();
    const b = world.spawn(Likes(a));
    world.insert(a, Likes(b));
    world.despawn(a);
    expect([world.inspect(b), world.related(b, Likes), log]).toEqual([
      {},
      [],
      [
        [b, a],
        [a, b],
      ],
    ]);
  });

  test('of an ordinary relation may lead to its own entity', () => {
    const world = new World();
    const vain = world.spawn();
    world.insert(vain, Likes(vain));
    expect(world.related(vain, Likes)).toEqual([vain]);
    world.despawn(vain);
    expect([world.size, world.related(vain, Likes)]).toEqual([0, []]);
  });

  const Under = relation('Under');
  const Rise = entityEvent('Rise', { bubbles: Under });
  test.each([ChildOf, Under])(
    'that would close a cycle of $name is an error that names the entities',
    (Tree) => {
      const world = new World({ systems: [on(Rise, () => {})] });
      const root = world.spawn(Name('root'));
      const leaf = world.spawn(Name('leaf'), Tree(world.spawn(Tree(root))));
      const before = stateOf(world);
      failure('link-cycle', () => world.insert(leaf, Tree(leaf)));
      expect(failure('link-cycle', () => world.insert(root, Gold(1), Tree(leaf))).message).toMatch(
        /root.*leaf/,
      );
      expect(stateOf(world)).toEqual(before);
    },
  );

  test('of a cycle made before its event was known does not make the event go round for ever', () => {
    const world = new World();
    const a = world.spawn();
    world.insert(a, Under(world.spawn(Under(a))));
    failure('runaway', () => world.sendTo(a, Rise));
  });
});

describe('a link to a dead entity', () => {
  test('makes an insert cancelled, even where a system chose the target', () => {
    const world = new World();
    const [fan, star, dead] = world.spawnMany(3);
    world.despawn(dead);
    expect(world.insert(fan, Likes(dead))).toMatchObject({ ok: true, cancelled: true });
    expect(world.insert(fan, ChildOf(dead))).toMatchObject({ ok: true, cancelled: true });
    expect(world.insert(fan, Likes(star))).toMatchObject({ ok: true, cancelled: false });
    world.addSystem(on(Insert(Likes), (_, ctx) => ctx.replace(dead)));
    expect(world.insert(fan, Likes(star))).toMatchObject({ ok: true, cancelled: true });
  });

  test.each(['first', 'last'])(
    'takes a child of ctx.spawn, and its own, when the owner is despawned %s',
    (when) => {
      const gone: Entity[] = [];
      const world = new World({ systems: [on(Exit(Ghost), (_, ctx) => gone.push(ctx.entity))] });
      const owner = world.spawn();
      world.run((ctx) => {
        if (when === 'first') ctx.despawn(owner);
        ctx.spawn(Ghost, ChildOf(ctx.spawn(Ghost, ChildOf.at(owner, 0))));
        ctx.spawn(Gold(1), Likes(owner));
        if (when === 'last') ctx.despawn(owner);
      });
      expect([gone.sort(), world.query().entities()]).toEqual([[2, 3], [4]]);
    },
  );

  test('is only dropped by ctx.insert, or if the owner is still to be spawned', () => {
    const world = new World();
    const [orphan, dead] = world.spawnMany(2);
    world.despawn(dead);
    let later: Entity;
    world.addSystem(on(Say, (_, ctx) => ctx.spawn(Ghost, ChildOf(later))));
    world.run((ctx) => {
      ctx.insert(orphan, ChildOf(dead));
      ctx.send(Say, 'now');
      later = ctx.spawn();
    });
    expect([world.size, world.query(Ghost).size, world.query(ChildOf).size]).toEqual([3, 1, 0]);
  });
});

describe('the despawn of a tree', () => {
  /** The root has a and b; a has a1 and a2; b has b1. */
  function tree(...systems: ReturnType<typeof on>[]) {
    const world = new World({ systems });
    const grow = (name: string, parent: string) => world.spawn(Name(name), ChildOf(world.named(parent)!));
    const root = world.spawn(Name('root'));
    for (const name of ['a', 'b']) grow(name, 'root');
    for (const name of ['a1', 'a2', 'b1']) grow(name, name[0]);
    return { world, root };
  }

  test('asks each node once from the top down, and then ends them from the bottom up, all in one step', () => {
    const log: string[] = [];
    const { world, root } = tree(
      on(Despawn, (_, ctx) => [
        log.push(`ask ${ctx.get(ctx.entity, Name)} of ${ctx.size}`),
        ctx.entity === 1 && ctx.send(Say, 'queued'),
      ]),
      on(Exit(Name), ([name]) => log.push(name)),
      on(Say, (word) => log.push(word)),
    );
    world.despawn(root);
    const asked = ['root', 'a', 'a1', 'a2', 'b', 'b1'].map((name) => `ask ${name} of 6`);
    expect(log).toEqual([...asked, 'a1', 'a2', 'a', 'b1', 'b', 'root', 'queued']);
  });

  test("leaves the parent readable in a child's Exit", () => {
    const parents: unknown[] = [];
    const { world, root } = tree(on(Exit(ChildOf), ([parent], ctx) => parents.push(ctx.get(parent, Name))));
    world.despawn(root);
    expect(parents).toEqual(['a', 'a', 'root', 'b', 'root']);
  });

  test('unlinks a child that cancels, which keeps its own children', () => {
    const { world, root } = tree(on(Despawn, (_, ctx) => ctx.get(ctx.entity, Name) === 'a' && ctx.cancel()));
    expect(world.despawn(root)).toMatchObject({ ok: true, cancelled: false });
    const a = world.named('a')!;
    expect([world.size, world.has(a, ChildOf), world.related(a, ChildOf).length]).toEqual([3, false, 2]);
  });

  test('does not begin if the root cancels', () => {
    const { world, root } = tree(on(Despawn, (_, ctx) => ctx.entity === 1 && ctx.cancel()));
    world.despawn(root);
    expect(world.size).toBe(6);
  });

  test.each([Despawn, Exit(Name)])(
    'is undone whole by a rejection in $name part of the way through',
    (event) => {
      const { world, root } = tree(on(event, (_, ctx) => ctx.entity === 3 && ctx.reject('no')));
      const before = stateOf(world);
      expect([world.despawn(root).ok, stateOf(world)]).toEqual([false, before]);
    },
  );

  test.each(['a bystander', 'the parent again'])('of 50 ends though a Despawn system despawns %s', (whom) => {
    const world = new World();
    const [parent, bystander] = world.spawnMany(2);
    world.spawnMany(50, ChildOf(parent));
    world.addSystem(on(Despawn, (_, ctx) => ctx.despawn(whom === 'a bystander' ? bystander : parent)));
    world.despawn(parent);
    expect(world.query().entities()).toEqual(whom === 'a bystander' ? [] : [bystander]);
  });

  test('asks each entity once where two relations cross, and unlinks those outside', () => {
    const OwnedBy = relation('OwnedBy', { onTargetDespawn: 'despawn' });
    const asked: Entity[] = [];
    const world = new World({ systems: [on(Despawn, (_, ctx) => asked.push(ctx.entity))] });
    const a = world.spawn();
    const b = world.spawn(ChildOf(a));
    const c = world.spawn(ChildOf(a), OwnedBy(b));
    world.insert(a, OwnedBy(c));
    const fan = world.spawn(Likes(b));
    world.despawn(a);
    expect([asked, world.size, world.inspect(fan)]).toEqual([[a, b, c], 1, {}]);
  });
});

describe('an event that bubbles', () => {
  test.each([true, false])('stops after the entity where stopBubbling is called (strict: %s)', (strict) => {
    const Climb = entityEvent('Climb', { bubbles: ChildOf, immutable: true });
    const seen: unknown[] = [];
    const stop = on(Climb, (_, ctx) => ctx.has(ctx.entity, Ghost) && ctx.stopBubbling());
    const world = new World({ strict, systems: [stop, on(Climb, (_, ctx) => seen.push(ctx.entity))] });
    const root = world.spawn();
    const wall = world.spawn(Ghost, ChildOf(root));
    const [inside, outside] = [world.spawn(ChildOf(wall)), world.spawn(ChildOf(root))];
    world.run((ctx) => [inside, outside].forEach((entity) => ctx.sendTo(entity, Climb)));
    expect(seen.splice(0)).toEqual([inside, wall, outside, root]);
    world.on(Climb, () => seen.push('listener'));
    expect(world.sendTo(wall, Climb)).toMatchObject({ ok: true, cancelled: false });
    expect(seen).toEqual([wall, 'listener']);
  });

  const Click = entityEvent<number>('Click', { bubbles: ChildOf });
  function nest(...systems: ReturnType<typeof on>[]) {
    const world = new World({ systems });
    const top = world.spawn(Health());
    const middle = world.spawn(ChildOf(top), Ghost);
    return { world, top, middle, leaf: world.spawn(ChildOf(middle), Health()) };
  }

  test('goes to each ancestor in the same step, with its origin and latest payload', () => {
    const log: unknown[] = [];
    const { world, top, middle, leaf } = nest(
      on(Click, (count, ctx) => [
        log.push([ctx.entity, ctx.origin, count]),
        ctx.replace(count + 1),
        count === 0 && ctx.send(Say, 'queued'),
      ]),
      on(Say, (word) => log.push(word)),
    );
    world.on(Click, (count, entity) => log.push(['heard', entity, count]));
    expect(world.sendTo(leaf, Click, 0)).toMatchObject({ value: 3 });
    expect(log).toEqual([[leaf, leaf, 0], [middle, leaf, 1], [top, leaf, 2], 'queued', ['heard', leaf, 3]]);
  });

  test('matches the target again at each, and passes those that do not match', () => {
    const { world, top, leaf } = nest(
      system({ name: 's', on: Click, target: [mut(Health)], run: (_, __, health) => void health.hp-- }),
    );
    world.sendTo(leaf, Click, 0);
    expect([world.get(leaf, Health), world.get(top, Health)]).toEqual([{ hp: 9 }, { hp: 9 }]);
  });

  test('stops where it is cancelled', () => {
    const reached: Entity[] = [];
    const { world, middle, leaf } = nest(
      on(Click, (_, ctx) => reached.push(ctx.entity) && ctx.has(ctx.entity, Ghost) && ctx.cancel()),
    );
    expect([world.sendTo(leaf, Click, 0), reached]).toMatchObject([{ cancelled: true }, [leaf, middle]]);
  });
});

test('a link in place of its relation is an error that names the entry', () => {
  const In = relation('In');
  const world = new World();
  const shelf = world.spawn();
  expect(() => world.has(shelf, In(shelf))).toThrow('Expected a component, but got an entry of In.');
});
