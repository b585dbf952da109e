import { describe, expect, test } from 'vitest';
import { Insert, World, component, fork, load, resource, save, tag, undoHistory } from 'knockon';
import { Gold, failure, on, valueOf } from '../support';

class Mesh {
  visible = true;
}

describe("an opaque component's create", () => {
  const Model = component('Model', { opaque: true, create: () => new Mesh() });

  test('makes a value for each entity, however its entry is reused', () => {
    const prefab = [Model(), Gold(1)];
    const Drawn = tag('Drawn', { requires: [Model()] });
    const meshes = [new World(), new World({ strict: false })].flatMap((world) => {
      world.spawnMany(5, prefab);
      world.spawnMany(5, Drawn);
      world.run((ctx) => Array.from({ length: 10 }, () => ctx.spawn(prefab)));
      return [...world.query(Model)].map(([, mesh]) => mesh);
    });
    expect(new Set(meshes).size).toBe(40);
    expect(meshes.every((mesh) => mesh instanceof Mesh)).toBe(true);
  });

  test('runs once for an insert, and not where a value is given or present', () => {
    let made = 0;
    const Counted = component('Counted', { opaque: true, immutable: true, create: () => ({ id: ++made }) });
    const seen: unknown[] = [];
    const world = new World({ systems: [on(Insert(Counted), (value) => seen.push(value))] });
    const entity = world.spawn();
    const value = valueOf(world.insert(entity, Counted()));
    expect(world.get(entity, Counted)).toBe(value);
    expect(seen[0]).toBe(value);
    world.insert(entity, tag('Needy', { requires: [Counted()] }));
    world.spawn(Counted(), Counted({ id: 0 }));
    expect(made).toBe(1);
  });

  test('does not run again for a redo or a fork', () => {
    const world = new World();
    const history = undoHistory(world);
    const entity = world.spawn(Model());
    const mesh = world.get(entity, Model);
    history.undo();
    history.redo();
    expect(world.get(entity, Model)).toBe(mesh);
    expect(fork(world).get(entity, Model)).toBe(mesh);
  });

  test('leaves no entity if it throws', () => {
    const Broken = component('Broken', { opaque: true, create: () => JSON.parse('{') });
    const world = new World();
    expect(() => world.spawn(Gold(1), Broken())).toThrow();
    expect(world.size).toBe(0);
  });
});

describe("an opaque resource's create", () => {
  const Scene = resource('Scene', { opaque: true, create: () => new Mesh() });

  test('makes one value for each world, which outlasts a rollback and a load', () => {
    const world = new World();
    const scene = world.simulate(() => world.resource(Scene));
    load(world, save(world));
    expect(world.resource(Scene)).toBe(scene);
    expect(new World().resource(Scene)).not.toBe(scene);
    world.removeResource(Scene);
    expect(world.hasResource(Scene)).toBe(false);
  });

  test('is shared with a fork, even before it has been read', () => {
    const world = new World({ definitions: [Scene] });
    expect(fork(world).resource(Scene)).toBe(world.resource(Scene));
  });
});

test('create must be a function, on an opaque definition with no default', () => {
  failure('bad-argument', () => component('A', { create: () => 1 }));
  failure('bad-argument', () => resource('A', { create: () => 1 }));
  failure('bad-argument', () => component('A', { opaque: true, default: 1, create: () => 1 }));
  failure('bad-argument', () => resource('A', { opaque: true, create: 1 }));
});
