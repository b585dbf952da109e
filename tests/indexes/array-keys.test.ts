import { World, component, index, trackReads, undoHistory } from 'knockon';
import { expect, test } from 'vitest';
import { Ghost, Health, Position, failure } from '../support';

const At = index('At', Position, ({ x, y }) => [x, y]);
const Key = component<any>('Key');
const ByKey = index('ByKey', Key, (key) => key);

test('an array key is compared item by item, and follows writes and undo', () => {
  const world = new World();
  const [a, b, c] = [
    [1, 2],
    [2, 1],
    [1, 2],
  ].map(([x, y]) => world.spawn(Position({ x, y })));
  const history = undoHistory(world);
  expect([world.lookup(At, [1, 2]), world.find(At, [2, 1]), world.lookup(At, [1, 1])]).toEqual([
    [a, c],
    b,
    [],
  ]);
  world.run((ctx) => (ctx.mut(a, Position).x = 5));
  expect([world.lookup(At, [1, 2]), world.find(At, [5, 2])]).toEqual([[c], a]);
  history.undo();
  expect(world.lookup(At, [1, 2])).toEqual([a, c]);
});

test('keys that would join to the same text stay apart', () => {
  const keys = [
    ...[[], [''], ['', ''], ['a,b'], ['a', 'b'], ['1"a,1"b'], [1], ['1'], [1n], ['1n'], [1, 2], [12]],
    ...[
      [null],
      ['null'],
      [undefined],
      [true],
      ['true'],
      [Ghost],
      [Health],
      [NaN],
      1,
      '1',
      '1,',
      '\0',
      '\x001,',
    ],
  ];
  const world = new World();
  const entities = keys.map((key) => world.spawn(Key(key)));
  expect(keys.map((key) => world.lookup(ByKey, key))).toEqual(entities.map((entity) => [entity]));
});

test('items are equal as the keys of a Map are', () => {
  const world = new World();
  const entity = world.spawn(Key([-0, NaN]));
  expect(world.find(ByKey, [0, NaN])).toBe(entity);
});

test('a tracked look-up is stale only after a write to its own key', () => {
  const world = new World();
  const tracker = trackReads<string>(world);
  tracker.read('lookup', (reader) => reader.lookup(At, [1, 2]));
  tracker.read('find', (reader) => reader.find(At, [2, 1]));
  world.spawn(Position({ x: 1, y: 2 }));
  expect(tracker.takeStale()).toEqual(['lookup']);
  world.spawn(Position({ x: 2, y: 1 }));
  expect(tracker.takeStale()).toEqual(['find']);
});

test('an item that is not a primitive is an error that names the index', () => {
  const world = new World();
  expect(failure('bad-argument', () => world.lookup(ByKey, [[1]])).message).toMatch(/ByKey.*primitive/);
  world.spawn(Key([{ x: 1 }]));
  expect(failure('bad-argument', () => world.lookup(ByKey, 1)).message).toMatch(/ByKey.*primitive/);
});
