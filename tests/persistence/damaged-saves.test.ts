import { type Entity, World, component, load, record, save, tag, undoHistory } from 'knockon';
import { expect, test, vi } from 'vitest';
import { editState } from './edit';
import { failure } from './failure';
import { Health, empty, midGame, moves } from './game';

const good = save(midGame());
const withFields = (fields: object) => JSON.stringify({ ...JSON.parse(good), ...fields });
const edited = (edit: (state: any) => unknown) => editState(good, edit);
const column = (state: any, name: string) =>
  state.tables.flatMap((table: any) => table.columns).find((found: any) => found.name === name);

/** Each level holds the next twice, so that 60 short lines represent 2 ** 60 arrays. */
const doubling = [...Array.from({ length: 60 }, (_, at) => [at + 1, at + 1]), 0];
const deep = [...Array.from({ length: 50_000 }, (_, at) => [at + 1]), 0];

test.each<[string, string, string, any]>([
  ['is empty', 'bad-data', 'cut short', ''],
  ['is cut short', 'bad-data', 'cut short', good.slice(0, -1)],
  ['has text after its end', 'bad-data', 'not JSON', good + good],
  ['was UTF-16, read as UTF-8', 'bad-data', 'UTF-16', Buffer.from(`\uFEFF${good}`, 'utf16le').toString()],
  ['holds a terminal code', 'bad-data', '\\u001b', '\u001b[2J'],
  ['is other JSON', 'bad-data', 'not a Knockon save', '{"level":1}'],
  ['is null', 'bad-data', 'not a Knockon save', 'null'],
  ['is a recording', 'bad-data', 'This is a recording', record(empty()).text()],
  ['is not text', 'bad-argument', 'a string', JSON.parse(good)],
  ['has a newer format', 'newer-version', 'Upgrade Knockon', withFields({ format: 3 })],
  ['has no format', 'bad-data', 'format number', withFields({ format: '1' })],
  ['has no version', 'bad-data', 'no version', withFields({ version: 0 })],
  ['has no state', 'bad-data', 'missing', withFields({ state: undefined })],
  ['lacks a part', 'bad-data', '"timers"', edited((state) => delete state.timers)],
  ['has a negative counter', 'bad-data', '"head"', edited((state) => (state.head.counters[0] = -1))],
  [
    'has a counter about to run out',
    'bad-data',
    '"head"',
    edited((state) => (state.head.counters[0] = 2 ** 53 - 1)),
  ],
  ['has an endless elapsed time', 'bad-data', '"head"', edited((state) => (state.head.elapsed = NaN))],
  [
    'names an unknown component',
    'unknown-definition',
    'component Mana',
    edited((state) => (column(state, 'Health').name = 'Mana')),
  ],
  [
    'names an unknown resource',
    'unknown-definition',
    'resource Fame',
    edited((state) => (state.resources[0].name = 'Fame')),
  ],
  [
    'names an unknown event',
    'unknown-definition',
    'event Boom',
    edited((state) => (state.timers[1].name = 'Boom')),
  ],
  ['names an unknown system', 'unknown-definition', 'system levy', good.replace('"tax"', '"levy"')],
  [
    'names an unknown definition in a value',
    'unknown-definition',
    'event Boom',
    good.replace('event Damage', 'event Boom'),
  ],
  ['has an entity twice', 'bad-data', 'appears twice', edited((state) => state.tables.push(state.tables[0]))],
  [
    'has an id not yet given out',
    'bad-data',
    'out of range',
    edited((state) => (state.head.counters[0] = 2)),
  ],
  ['has an id of 0', 'bad-data', 'out of range', edited((state) => (state.tables[0].entities[0] = 0))],
  [
    'has a column twice',
    'bad-data',
    'twice',
    edited(({ tables: [table] }) => table.columns.push(table.columns[0])),
  ],
  [
    'has a column too short',
    'bad-data',
    '"tables"',
    edited((state) => column(state, 'Health').arrays[0].pop()),
  ],
  [
    'has a link to a dead entity',
    'bad-data',
    'leads to no entity',
    edited((state) => (column(state, 'Likes').arrays[0][0] = 3)),
  ],
  [
    'has links in a cycle',
    'bad-data',
    'cycle',
    edited((state) => column(state, 'Carried').arrays[0].set([5, 4])),
  ],
  [
    'has two links in one place',
    'bad-data',
    'one place',
    edited((state) => column(state, 'Carried').arrays[1].fill(1)),
  ],
  [
    'has a field that is gone',
    'unknown-field',
    'no field "z"',
    edited((state) => (column(state, 'Position').keys[0] = 'z')),
  ],
  [
    'has a Name that is no text',
    'bad-value',
    'Name',
    edited((state) => (column(state, 'knockon:Name').arrays[0][0] = 1)),
  ],
  ['has a resource twice', 'bad-data', 'twice', edited((state) => state.resources.push(state.resources[0]))],
  ['has a timer twice', 'bad-data', 'twice', edited((state) => state.timers.push(state.timers[0]))],
  [
    'has a timer that lacks its entity',
    'bad-data',
    'Damage',
    edited((state) => (state.timers[0].entity = undefined)),
  ],
  [
    'has a timer for a built-in event',
    'bad-data',
    'Tick',
    edited((state) => (state.timers[1].name = 'knockon:Tick')),
  ],
  ['has a pushed event twice', 'bad-data', 'twice', edited((state) => state.pushes.push(state.pushes[0]))],
  ['pushes a plain component', 'bad-data', 'Health', edited((state) => (state.pushes[0].name = 'Health'))],
  ['asks for a vast sparse array', 'bad-data', 'damaged', withFields({ state: [[-7, 4e9]] })],
  [
    'asks for a vast typed array',
    'bad-data',
    'not plain data',
    withFields({ state: [['Float64Array', 1], 1e9] }),
  ],
  [
    'asks for a vast buffer',
    'bad-data',
    'damaged',
    withFields({
      state: [
        ['Uint8Array', 1],
        ['ArrayBuffer', 4e9],
      ],
    }),
  ],
  ['doubles at each level', 'bad-data', 'appears twice', withFields({ state: doubling })],
  ['holds itself', 'bad-data', 'appears twice', withFields({ state: [[0]] })],
  ['holds a vast bigint', 'bad-data', 'not plain data', withFields({ state: [['BigInt', '9'.repeat(1e6)]] })],
  ['holds a pattern', 'bad-data', 'not plain data', withFields({ state: [['RegExp', '(a+)+$']] })],
  [
    'has a very long type name',
    'bad-data',
    'not plain data',
    withFields({ state: [['1'.repeat(1e6), 1], 0] }),
  ],
  [
    'sets a prototype',
    'bad-data',
    'damaged',
    withFields({ state: JSON.parse('[{"__proto__":1},{"polluted":2},true]') }),
  ],
  ['nests too deep', 'too-large', 'nests more than', withFields({ state: deep })],
  [
    'is too long',
    'too-large',
    'the limit is 268435456',
    { toString: () => ' '.repeat(2 ** 28 + 1), lazy: true },
  ],
])('a save that %s is refused, and the world is untouched', (_, code, cause, text) => {
  const [world, twin, heard] = [midGame(), midGame(), vi.fn()];
  const history = undoHistory(world);
  for (const each of [world, twin]) moves[0](each);
  world.onCommit(heard);
  const error = failure(() => load(world, text.lazy ? `${text}` : text));
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(cause)]);
  expect(heard).not.toHaveBeenCalled();
  expect(history.canUndo).toBe(true);
  expect(({} as any).polluted).toBeUndefined();
  for (const each of [world, twin]) for (const move of moves.slice(1)) move(each);
  expect([save(world), world.systems()]).toEqual([save(twin), twin.systems()]);
});

test('a save cut at any point is refused', () => {
  const world = empty();
  for (let end = 0; end < good.length; end++)
    expect(failure(() => load(world, good.slice(0, end))).code).toBe('bad-data');
});

test('a definition that has become another kind asks for a migration', () => {
  const world = new World();
  world.spawn(Health());
  for (const now of [tag('Health'), component('Health', { opaque: true })])
    expect(failure(() => load(new World({ definitions: [now] }), save(world))).message).toContain(
      'Add a migration',
    );
});

test('vast counters cost no memory, and the world goes on from them', () => {
  const world = empty();
  load(
    world,
    edited((state) => state.head.counters.fill(2 ** 52 - 1000)),
  );
  expect(world.spawn()).toBe(2 ** 52 - 999);
  expect(world.sendTo(1 as Entity, world.timers()[0].event as any, 6).ok).toBe(true);
  expect(world.tick().ok).toBe(true);
});

test('ids that differ only in their high bits load as easily as any others', () => {
  const entities = Float64Array.from({ length: 300_000 }, (_, at) => (at + 1) * 2 ** 32);
  const world = empty();
  load(
    world,
    editState(save(world), (state) => {
      state.head.counters[0] = 2 ** 52;
      state.tables = [{ entities, columns: [] }];
    }),
  );
  expect(world.size).toBe(300_000);
});
