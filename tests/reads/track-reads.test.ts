import {
  type Entity,
  Name,
  type Reader,
  World,
  component,
  countRelated,
  firstRelated,
  index,
  lastRelated,
  nextDue,
  packed,
  relation,
  resource,
  tag,
  trackReads,
  without,
} from 'knockon';
import { describe, expect, test } from 'vitest';

const Cell = component<number>('Cell');
const Health = component<number>('Health');
const Mesh = component<object>('Mesh', { opaque: true });
const Position = packed('Position', { x: 'f64' });
const Frozen = tag('Frozen');
const In = relation('In');
const Turn = resource<number>('Turn');
const At = index('At', Cell, (cell) => cell);

function setUp() {
  const world = new World();
  const [bag, box] = world.spawnMany(2);
  const a = world.spawn(Cell(1), Health(1), Position({ x: 1 }), In(bag));
  const b = world.spawn(Cell(2), Health(2), Position({ x: 2 }), In(bag));
  return { world, bag, box, a, b, tracker: trackReads<string>(world) };
}

type Scene = ReturnType<typeof setUp>;
type Write = (scene: Scene) => unknown;

const hurt =
  (who: 'a' | 'b'): Write =>
  (s) =>
    s.world.insert(s[who], Health(9));
const freeze =
  (who: 'a' | 'b' | 'box'): Write =>
  (s) =>
    s.world.insert(s[who], Frozen);
const reorder: Write = (s) => s.world.insert(s.b, In.at(s.bag, 0));
const linkElsewhere: Write = (s) => s.world.spawn(In(s.box));
const nothing = (): void => undefined;

/** A read, a write that does not concern it, and one that does. */
const cases: Record<string, [(reader: Reader, scene: Scene) => unknown, Write, Write]> = {
  get: [(r, s) => r.get(s.a, Health), hurt('b'), hurt('a')],
  'an absent component': [(r, s) => r.get(s.a, Frozen), freeze('b'), freeze('a')],
  has: [(r, s) => r.has(s.a, Health), hurt('a'), (s) => s.world.remove(s.a, Health)],
  isAlive: [(r, s) => r.isAlive(s.a), freeze('a'), (s) => s.world.despawn(s.a)],
  componentsOf: [(r, s) => r.componentsOf(s.a), hurt('a'), freeze('a')],
  size: [(r) => r.size, freeze('a'), (s) => s.world.spawn()],
  frame: [(r) => r.frame, hurt('a'), (s) => s.world.tick()],
  elapsed: [(r) => r.elapsed, (s) => s.world.tick(), (s) => s.world.tick(1)],
  hasResource: [(r) => r.hasResource(Turn), hurt('a'), (s) => s.world.setResource(Turn, 1)],
  'an empty look-up': [(r) => r.lookup(At, 5), (s) => s.world.spawn(Cell(4)), (s) => s.world.spawn(Cell(5))],
  find: [(r) => r.find(At, 1), (s) => s.world.insert(s.a, Cell(1)), (s) => s.world.insert(s.a, Cell(3))],
  named: [(r) => r.named('x'), (s) => s.world.spawn(Name('y')), (s) => s.world.spawn(Name('x'))],
  related: [(r, s) => r.related(s.bag, In), linkElsewhere, reorder],
  firstRelated: [(r, s) => firstRelated(r, s.bag, In), linkElsewhere, reorder],
  lastRelated: [(r, s) => lastRelated(r, s.bag, In), linkElsewhere, reorder],
  countRelated: [(r, s) => countRelated(r, s.bag, In), linkElsewhere, (s) => s.world.despawn(s.a)],
  "a query's size": [(r) => r.query(Health).size, freeze('a'), (s) => s.world.spawn(Health(1))],
  "a query's order": [(r) => r.query(Health).entities(), hurt('a'), freeze('a')],
  each: [(r) => r.query(Health).each(nothing), freeze('box'), hurt('b')],
  iteration: [(r) => [...r.query(Health)], freeze('box'), hurt('b')],
  chunks: [(r) => r.query(Position).chunks(nothing), hurt('a'), (s) => s.world.insert(s.a, Position())],
  first: [(r) => r.query(Health).first(), hurt('b'), hurt('a')],
  "a fetcher's get": [(r, s) => r.query(Health).get(s.a), hurt('b'), hurt('a')],
  "a fetcher's has": [(r, s) => r.query(without(Frozen)).has(s.a), hurt('a'), freeze('a')],
  'a link term': [(r, s) => [...r.query(Health, In(s.bag))], linkElsewhere, hurt('b')],
  'a link term in a filter': [
    (r, s) => r.query(Health, without(In(s.box))).size,
    linkElsewhere,
    (s) => s.world.insert(s.a, In(s.box)),
  ],
  'a batch of spawns': [
    (r) => r.query(Frozen).size,
    hurt('a'),
    (s) => s.world.run((ctx) => [1, 2, 3, 4, 5].forEach(() => ctx.spawn(Frozen))),
  ],
};

describe('a tracker', () => {
  test.each(Object.keys(cases))('follows %s, and no other write', (name) => {
    const [read, unrelated, related] = cases[name];
    const scene = setUp();
    scene.tracker.read('key', (reader) => read(reader, scene));
    unrelated(scene);
    expect(scene.tracker.takeStale()).toEqual([]);
    related(scene);
    expect(scene.tracker.takeStale()).toEqual(['key']);
    expect(scene.tracker.takeStale()).toEqual([]);
  });

  test('keeps only the reads of the latest run', () => {
    const { world, tracker, a, b } = setUp();
    const read = (...units: Entity[]) => tracker.read('key', (r) => units.map((unit) => r.get(unit, Health)));
    read(a, b);
    expect(read(b)).toEqual([2]);
    world.insert(a, Health(5));
    expect(tracker.takeStale()).toEqual([]);
    world.insert(b, Health(5));
    expect(tracker.takeStale()).toEqual(['key']);
  });

  test('keeps the reads of a function that threw', () => {
    const { world, tracker } = setUp();
    expect(() => tracker.read('key', (reader) => reader.resource(Turn))).toThrow('has no Turn');
    world.setResource(Turn, 1);
    expect(tracker.takeStale()).toEqual(['key']);
  });

  test('takes a function for stale if it reads an opaque value, or the world itself', () => {
    const { world, tracker, a, box } = setUp();
    const [all, inBox] = [world.query(Health), world.query(In(box))];
    const reads = {
      opaque: (reader: Reader) => reader.get(a, Mesh),
      world: () => world.get(a, Health),
      fetcher: () => all.get(a),
      size: () => all.size,
      links: () => inBox.first(),
      timers: () => world.timers(),
      due: () => nextDue(world),
      simulation: () => world.simulate(() => world.despawn(a).ok),
      member: (reader: Reader) => (reader as World).inspect(a),
    };
    for (const [key, read] of Object.entries(reads)) tracker.read<unknown>(key, read);
    expect(tracker.takeStale().sort()).toEqual(Object.keys(reads).sort());
  });

  test('gives a key again if its use was rolled back, but not for a simulation that came after it', () => {
    const { world, tracker, a, b } = setUp();
    const read = (key: string) => tracker.read(key, (reader) => reader.get(a, Health));
    read('forgotten');
    world.transaction(() => {
      read('kept');
      world.simulate(() => {
        read('simulated');
        tracker.forget('forgotten');
        world.insert(b, Health(3));
      });
    });
    expect(tracker.takeStale().sort()).toEqual(['forgotten', 'simulated']);
  });

  test('is not disturbed by a listener for commits', () => {
    const { world, tracker, a } = setUp();
    world.onCommit(nothing);
    world.transaction(() => {
      world.insert(a, Health(3), Frozen);
      tracker.read('key', (reader) => [...reader.query(Health)]);
    });
    expect(tracker.takeStale()).toEqual([]);
  });

  test('gives no key that it has forgotten, and refuses to read once stopped', () => {
    const { world, tracker, a } = setUp();
    tracker.read('key', (reader) => reader.get(a, Health));
    tracker.forget('key');
    world.insert(a, Health(3));
    expect(tracker.takeStale()).toEqual([]);
    tracker.stop();
    expect(() => tracker.read('key', nothing)).toThrow('has stopped');
  });
});
