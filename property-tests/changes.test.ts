import { applyPatches, equalValues, onPatch, save } from 'knockon';
import { describe, expect } from 'vitest';
import { property } from './check';
import { arbitraries } from './programs/arbitraries';
import { historyPlayer, history } from './programs/history';
import { Harness } from './programs/harness';
import { INDEXES, KEYS, NUMBERS, RELATIONS, RESOURCES } from './programs/vocabulary';

const { program, call } = arbitraries({ setup: true, opaque: true });
const inputs = [program, history(call)];

/** Keeps a copy of a world from its commits alone, and checks that each one follows from the last. */
class Mirror {
  entities = new Map();
  orders = new Map();

  constructor(resources) {
    this.resources = resources;
  }

  apply({ spawned, despawned, components, resources, links }) {
    for (const entity of spawned) {
      expect(this.entities.has(entity)).toBe(false);
      this.entities.set(entity, {});
    }
    for (const change of components) write(this.entities.get(change.entity), change.component.name, change);
    for (const change of resources) write(this.resources, change.resource.name, change);
    for (const { relation, source, order } of links) this.orders.set(`${relation.name} ${source}`, order);
    for (const entity of despawned) {
      expect(this.entities.get(entity)).toEqual({});
      this.entities.delete(entity);
    }
  }

  related(target, { name }) {
    const order = (source) => this.orders.get(`${name} ${source}`);
    const sources = [...this.entities.keys()].filter((source) => this.entities.get(source)[name] === target);
    return sources.sort((a, b) => order(a) - order(b));
  }
}

function write(values, name, { kind, previous, value }) {
  expect([name, kind !== 'added', previous]).toEqual([name, name in values, values[name]]);
  if (kind === 'changed') expect(equalValues(previous, value)).toBe(false);
  if (kind === 'removed') delete values[name];
  else values[name] = value;
}

describe('after any history of calls, undos, redos and loads', () => {
  property(
    'the patches take the first save to the last, together or one by one',
    inputs,
    (program, moves) => {
      const harness = new Harness(program);
      const world = harness.world();
      const first = save(world);
      const patches = [];
      onPatch(world, (patch) => patches.push(patch));

      const make = historyPlayer(harness, world);
      let latest = first;
      for (const move of [...program.calls, ...moves]) {
        const known = patches.length;
        make(move);
        latest = applyPatches(latest, patches.slice(known));
        expect(latest).toBe(save(world));
      }
      expect(applyPatches(first, patches)).toBe(latest);
    },
    20,
  );

  property(
    'a mirror that follows only onCommit has the same values and link order',
    inputs,
    (program, moves) => {
      const harness = new Harness(program);
      const world = harness.emptyWorld();
      const resources = () =>
        Object.fromEntries(
          harness
            .build(RESOURCES)
            .filter((each) => world.hasResource(each))
            .map((each) => [each.name, world.resource(each)]),
        );
      const mirror = new Mirror(resources());
      world.onCommit((commit) => mirror.apply(commit));
      harness.populate(world);

      const make = historyPlayer(harness, world);
      for (const move of [...program.calls, ...moves]) {
        make(move);
        const living = world.query().entities();
        const links = (reader) =>
          harness
            .build(RELATIONS)
            .map((relation) => living.map((target) => reader.related(target, relation)).join(' '));
        expect(mirror.entities).toEqual(new Map(living.map((entity) => [entity, world.inspect(entity)])));
        expect(mirror.resources).toEqual(resources());
        expect(links(mirror)).toEqual(links(world));
      }
    },
    20,
  );

  property(
    'each index gives what a full scan gives',
    inputs,
    (program, moves) => {
      const harness = new Harness(program);
      const world = harness.world();
      const make = historyPlayer(harness, world);
      for (const move of [...program.calls, ...moves]) {
        make(move);
        for (const name of INDEXES) {
          const index = harness.words[name];
          const rows = [...world.query(index.component)].sort(([a], [b]) => a - b);
          const scan = (key) =>
            rows.filter(([, value]) => KEYS[name](value) === key).map(([entity]) => entity);
          expect(NUMBERS.map((key) => world.lookup(index, key))).toEqual(NUMBERS.map(scan));
        }
      }
    },
    20,
  );
});
