import { Enter, World, component, relation, resource, tag } from 'knockon';
import { share } from 'knockon/server';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Face, Owner, table, toOwner } from '../table';

const InDeck = tag('InDeck');
const Note = component('Note');
const Aim = component('Aim');
const On = relation('On');
const Fog = resource('Fog', { default: false });
const [BOARD, OTHER_BOARD, CARD] = [1, 2, 3];

/** A match with so many cards. `calls` lists each call of `to`, `redact` and `hides` for ann. */
async function counted(size) {
  const calls = [];
  const logged = (name, decide) => (sighting) => {
    if (sighting.viewer === 'ann') calls.push(`${name} ${sighting.entity}`);
    return decide(sighting);
  };
  const at = await table({
    definitions: [InDeck, Fog],
    shares: [
      ...[Owner, On].map((one) => share(one)),
      share(Aim, { entities: true }),
      share(Face, { to: logged('to', toOwner) }),
      share(Note, { redact: logged('redact', ({ value, world }) => (world.resource(Fog) ? '?' : value)) }),
    ],
    hides: logged('hides', ({ entity, world }) => world.has(entity, InDeck)),
    forgetOn: [Enter(InDeck)],
    setup(ctx) {
      for (const name of ['board', 'other']) ctx.spawn(Owner(name), Note(name));
      for (let card = 0; card < size; card++) ctx.spawn(Owner('ann'), Face(card), Aim(BOARD), On(BOARD));
    },
  });
  const ann = await at.join('ann');
  await at.act(() => {});
  const callsOf = async (rules) => {
    calls.length = 0;
    await at.act(rules);
    return calls.sort();
  };
  return { at, ann, callsOf };
}

test('to, redact and hides run again only when their value, or something that they read, has been written', async () => {
  const { ann, callsOf } = await counted(5);
  expect(await callsOf(() => {})).toEqual([]);
  expect(await callsOf((ctx) => ctx.set(CARD, Aim, OTHER_BOARD))).toEqual([]);
  expect(await callsOf((ctx) => ctx.set(CARD, Face, 9))).toEqual(['to 3']);
  expect(await callsOf((ctx) => ctx.set(CARD, Owner, 'bob'))).toEqual(['to 3']);
  expect(ann.query(Face).size).toBe(4);
  expect(await callsOf((ctx) => ctx.setResource(Fog, true))).toEqual(['redact 1', 'redact 2']);
  expect([...ann.query(Note)].map(([, note]) => note)).toEqual(['?', '?']);
  expect(await callsOf((ctx) => ctx.insert(CARD, InDeck))).toEqual(['hides 3']);
  expect(await callsOf((ctx) => ctx.set(CARD, Owner, 'ann'))).toEqual([]);
  expect(await callsOf((ctx) => ctx.remove(CARD, InDeck))).toEqual(['hides 3', 'to 3']);
  expect(await callsOf((ctx) => ctx.despawn(CARD))).toEqual([]);
  expect(ann.query(Face).size).toBe(4);
});

test.each([
  ['sets a value', (ctx) => ctx.set(CARD, Face, -1)],
  ['moves a link to a long list', (ctx) => ctx.insert(OTHER_BOARD, On(BOARD))],
  ['shuffles a card away', (ctx) => ctx.insert(CARD, InDeck)],
  ['adds two cards', (ctx) => [1, 2].forEach((face) => ctx.spawn(Owner('ann'), Face(face), On(BOARD)))],
])(
  'a command that %s reads the world as often among 10 cards as among 300',
  { tags: 'long' },
  async (_, rules) => {
    const counts = [];
    const spies = ['get', 'has', 'query', 'related', 'timers'].map((name) => vi.spyOn(World.prototype, name));
    onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
    for (const size of [10, 300]) {
      const { callsOf } = await counted(size);
      for (const spy of spies) spy.mockClear();
      counts.push([(await callsOf(rules)).length, ...spies.map(({ mock }) => mock.calls.length)]);
    }
    expect(counts[1]).toEqual(counts[0]);
    expect(Math.max(...counts[0])).toBeGreaterThan(0);
  },
);

test('a share that reads world.frame follows a variable outside the world', async () => {
  let allowed = false;
  const at = await table({
    shares: [share(Face, { to: ({ world }) => world.frame >= 0 && allowed })],
    setup: (ctx) => ctx.spawn(Face('ace')),
  });
  const ann = await at.join('ann');
  allowed = true;
  await at.act(() => {});
  expect(ann.query(Face).size).toBe(1);
});

test('a function that does not read the viewer runs once for all viewers, until the first time that it does', async () => {
  const calls = [];
  const to = (sighting) => (
    calls.push(sighting.value),
    sighting.value !== 'secret' || sighting.viewer === 'bob'
  );
  const at = await table({ shares: [share(Face, { to })] });
  const viewers = [await at.join('ann'), await at.join('bob'), await at.join(null)];
  const faces = () => viewers.map((one) => [...one.query(Face)].map(([, face]) => face));
  await at.act((ctx) => void ctx.spawn(Face('open')));
  expect([calls, faces()]).toEqual([['open'], [['open'], ['open'], ['open']]]);
  await at.act((ctx) => void ctx.spawn(Face('secret')));
  expect(faces()).toEqual([['open'], ['open', 'secret'], ['open']]);
});

test('a public value is encoded once for viewers whose other values differ', async () => {
  const Board = resource('Board');
  const at = await table({ shares: [share(Board), share(Note, { redact: ({ viewer }) => [viewer] })] });
  const viewers = [await at.join('ann'), await at.join('bob'), await at.join(null)];
  await at.act(() => {});
  const stringify = vi.spyOn(JSON, 'stringify');
  onTestFinished(() => stringify.mockRestore());
  await at.act((ctx) => (ctx.setResource(Board, { cells: ['a large board'] }), void ctx.spawn(Note([]))));
  // The other time is for the store.
  expect(stringify.mock.results.filter(({ value }) => value?.includes('a large board'))).toHaveLength(2);
  expect(viewers.map((one) => [one.resource(Board).cells, one.query(Note).single()[1]])).toEqual(
    ['ann', 'bob', null].map((viewer) => [['a large board'], [viewer]]),
  );
});

test('the writes of a simulation make no share run again', async () => {
  const { callsOf } = await counted(5);
  expect(
    await callsOf((ctx) => ctx.simulate((world) => void world.insert(CARD, InDeck, Owner('bob')))),
  ).toEqual([]);
});
