import { expectTypeOf, test } from 'vitest';
import { World, component, resource } from 'knockon';

class Mesh {
  visible = true;
}

test('a created value has the type that create returns', () => {
  const Model = component('Model', { opaque: true, create: () => new Mesh() });
  const Scene = resource('Scene', { opaque: true, create: () => new Mesh() });
  const world = new World();
  expectTypeOf([...world.query(Model)].map(([, mesh]) => mesh)).toEqualTypeOf<Mesh[]>();
  expectTypeOf(world.simulate(() => world.resource(Scene))).toEqualTypeOf<Mesh>();
});

test('create must be a function, on an opaque definition with no default', () => {
  // @ts-expect-error It is not opaque.
  component('A', { create: () => 1 });
  // @ts-expect-error It is not opaque.
  resource('A', { create: () => 1 });
  // @ts-expect-error It has a default.
  component('A', { opaque: true, default: 1, create: () => 1 });
  // @ts-expect-error It is no function.
  resource('A', { opaque: true, create: 1 });
});
