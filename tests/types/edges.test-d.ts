import { expectTypeOf, test } from 'vitest';
import {
  Changed,
  type Entity,
  Exit,
  type Index,
  type IndexKey,
  type Outcome,
  World,
  component,
  edge,
  index,
  mut,
  system,
} from 'knockon';
import { share } from 'knockon/server';

const Threat = edge<number>('Threat');
const Knows = edge<{ weight: number }>('Knows', { symmetric: true, format: ({ weight }) => `${weight}` });
const world = new World();
const [orc, hero] = world.spawnMany(2);

test('the readers give read-only values', () => {
  expectTypeOf(Threat.get(world, orc, hero)).toEqualTypeOf<number | undefined>();
  expectTypeOf(Threat.from(world, orc)).toEqualTypeOf<[Entity, number][]>();
  expectTypeOf(Threat.ends(world, orc)).toEqualTypeOf<[Entity, Entity] | undefined>();
  // @ts-expect-error A value is read-only.
  Knows.to(world, orc)[0][1].weight = 1;
  // @ts-expect-error So is the old value in an update.
  Knows.update(world, orc, hero, (old) => ({ weight: old!.weight++ }));
});

test('a write has an outcome only on a world', () => {
  expectTypeOf(Threat.update(world, orc, hero, (old = 0) => old + 5)).toEqualTypeOf<Outcome>();
  world.run((ctx) => expectTypeOf(Threat.set(ctx, orc, hero, 1)).toBeVoid());
  system({ name: 'fade', on: Changed(Threat), run: ({ value }, ctx) => Threat.set(ctx, orc, hero, value) });
});

test('an edge and its ends are terms', () => {
  expectTypeOf(world.query(Threat, Threat.target).single()).toEqualTypeOf<[Entity, number, Entity]>();
  world.on(Exit(Threat, Threat.source), (values) => expectTypeOf(values[1]).toEqualTypeOf<Entity>());
  world.run((ctx) => ctx.query(mut(Knows)).each((_, knows) => knows.weight++));
  world.run((ctx) => ctx.set(orc, Threat, 2));
  share(Threat, { redact: ({ value }) => Math.sign(value) });
});

test('wrong writes do not compile', () => {
  // @ts-expect-error The value has another type.
  Threat.set(world, orc, hero, 'high');
  // @ts-expect-error The old value may be missing.
  Threat.update(world, orc, hero, (old) => old + 1);
  // @ts-expect-error An edge has no entry.
  world.insert(orc, Threat(1));
  // @ts-expect-error An end cannot be changed.
  world.run((ctx) => ctx.set(orc, Threat.source, hero));
  // @ts-expect-error A value that holds an entity needs the entities option.
  share(edge<{ by: Entity }>('Marked'));
});

test('an array key keeps its length and the types of its items', () => {
  const Piece = component<{ side: 'black' | 'white'; row: number }>('Piece');
  const ByRow = index('ByRow', Piece, ({ side, row }) => [side, row]);
  expectTypeOf(world.find(ByRow, ['black', 1])).toEqualTypeOf<Entity | undefined>();
  // @ts-expect-error The items are in the wrong order.
  world.lookup(ByRow, [1, 'black']);
  // @ts-expect-error An item is missing.
  world.lookup(ByRow, ['black']);
  // @ts-expect-error An item cannot be an object.
  index('ByPiece', Piece, (piece) => [piece]);
});

test('a helper that takes an index of single keys still compiles', () => {
  const first = <K extends IndexKey>(by: Index<K>, key: K) => world.find(by, key);
  expectTypeOf(first).returns.toEqualTypeOf<Entity | undefined>();
});
