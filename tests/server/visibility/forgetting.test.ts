import { Enter, component, entityEvent, globalEvent, relation, resource, system, tag } from 'knockon';
import { share } from 'knockon/server';
import { describe, expect, test } from 'vitest';
import { Add, Face, add, reaches, table } from '../table';

const InDeck = tag('InDeck');
const Back = tag('Back');
const Board = tag('Board');
const Last = resource('Last');
const Turn = resource('Turn');
const Aim = component('Aim');
const Marks = relation('Marks');
const Shown = globalEvent('Shown');
const Hit = entityEvent('Hit');

const Shuffle = globalEvent('Shuffle');

const [ACE, KING, BOARD] = [1, 2, 3];
const turnShape = { card: true, other: true, list: [true], set: [true], map: { keys: true, values: true } };

const rules = {
  systems: [
    add,
    system({ name: 'shuffle', on: Shuffle, run: (card, ctx) => together(shuffle, draw)(ctx, card) }),
  ],
  shares: [
    share(Face, { to: ({ entity, world }) => !world.has(entity, Back) }),
    ...[Back, Board, Marks, Hit].map((one) => share(one)),
    ...[Last, Aim, Shown].map((one) => share(one, { entities: true })),
    share(Turn, { entities: turnShape }),
  ],
  hides: ({ entity, world }) => world.has(entity, InDeck),
  forgetOn: [Enter(InDeck)],
  definitions: [InDeck],
  setup: (ctx) => [ctx.spawn(Face('ace')), ctx.spawn(Face('king'), InDeck), ctx.spawn(Board)],
};

const shuffle = (ctx) => ctx.insert(ACE, InDeck);
const draw = (ctx, card) => [ctx.remove(card, InDeck), ctx.insert(card, Back)];
const together =
  (...steps) =>
  (ctx, card) =>
    steps.forEach((step) => step(ctx, card));

/** Plays the steps twice, drawing the ace and then the king, and expects the same bytes. Returns ann's replica. */
async function eitherWay(steps, { restarts = false } = {}) {
  const replicas = [];
  for (const drawn of [ACE, KING]) {
    const at = await table(rules);
    const ann = await at.join('ann');
    for (const step of steps) {
      expect(await at.act((ctx) => step(ctx, drawn))).toEqual({ ok: true });
      if (restarts) await at.restart();
    }
    await ann.send(Add, { amount: 1 });
    await at.clock.advance(10_000);
    ann.wire.cut();
    await reaches(ann, 'connected');
    await at.restart();
    await at.restart();
    expect(at.errors).toEqual([]);
    replicas.push(ann);
  }
  expect(replicas[0].wire.received).toEqual(replicas[1].wire.received);
  return replicas[0];
}

const faceDown = (replica) => replica.query(Back).single()[0];

describe.each([
  ['a resource', (ctx, card = ACE) => ctx.setResource(Last, card), (ann) => ann.resource(Last)],
  ['a field', (ctx, card = ACE) => ctx.setResource(Turn, { card }), (ann) => ann.resource(Turn).card],
  ['a component', (ctx, card = ACE) => ctx.insert(BOARD, Aim(card)), (ann) => ann.query(Aim).single()[1]],
  [
    'a link',
    (ctx, card = ACE) => ctx.insert(BOARD, Marks(card)),
    (ann) => ann.get(ann.query(Board).single()[0], Marks) ?? 0,
  ],
])('%s that holds a card', (_, store, read) => {
  const hold = (ctx) => store(ctx);

  test.each([
    ['in three commands', [hold, shuffle, draw]],
    ['with the shuffle and the draw in one command', [hold, together(shuffle, draw)]],
    ['when the command that shuffles also stores it', [together(hold, shuffle), draw]],
    ['when the command stores it just after the shuffle', [together(shuffle, hold), draw]],
    ['all in one command', [together(hold, shuffle, draw)]],
    [
      'when it was changed before it was stored',
      [together((ctx) => ctx.remove(ACE, Back), hold, shuffle, draw)],
    ],
    ['when another system shuffles', [together(hold, (ctx, card) => ctx.send(Shuffle, card))]],
    ['when a second shuffle follows', [together(shuffle, (ctx) => draw(ctx, ACE), hold, shuffle, draw)]],
  ])('does not follow it through a shuffle, %s', { tags: 'long' }, async (_, steps) => {
    for (const restarts of [false, true]) expect(read(await eitherWay(steps, { restarts }))).toBe(0);
  });

  test.each([
    ['by a later command', [hold, shuffle, draw, store]],
    ['by the command that draws', [hold, shuffle, together(draw, store)]],
    ['by the command that shuffles and draws', [hold, together(shuffle, draw, store)]],
    ['for the second time in one command', [together(hold, shuffle, draw, store)]],
  ])('shows the drawn card when it is stored %s', { tags: 'long' }, async (_, steps) => {
    for (const restarts of [false, true]) {
      const ann = await eitherWay(steps, { restarts });
      expect(read(ann)).toBe(faceDown(ann));
    }
  });
});

test('a stale reference stays so while the rest of its value changes, and while it moves in its list', async () => {
  const all = {
    card: ACE,
    list: [BOARD, ACE],
    set: new Set([ACE]),
    map: new Map([
      [ACE, 0],
      [BOARD, ACE],
    ]),
  };
  const count = (ctx) => ctx.mutResource(Turn).count++;
  const ann = await eitherWay([
    (ctx) => ctx.setResource(Turn, { ...all, count: 0 }),
    together(shuffle, draw, count),
    count,
    (ctx) => ctx.mutResource(Turn),
    (ctx) => ctx.mutResource(Turn).list.shift(),
    (ctx, card) => ctx.mutResource(Turn).list.push(card),
    (ctx, card) => (ctx.mutResource(Turn).other = card),
  ]);
  const [board, card] = [ann.query(Board).single()[0], faceDown(ann)];
  const map = new Map([[board, 0]]);
  expect(ann.resource(Turn)).toEqual({
    card: 0,
    other: card,
    list: [0, card],
    set: new Set(),
    map,
    count: 2,
  });
});

test('a stale reference stays so when a migration renames its resource', async () => {
  const Latest = resource('Latest');
  const at = await table(rules);
  for (const step of [(ctx) => ctx.setResource(Last, ACE), shuffle, (ctx) => draw(ctx, ACE)])
    await at.act(step);
  at.close();
  await at.restart({
    ...rules,
    shares: [...rules.shares, share(Latest, { entities: true })],
    migrations: { 2: (old) => old.resource('Last').rename('Latest') },
  });
  expect((await at.join('ann')).resource(Latest)).toBe(0);
});

test('a hand that is dealt again in one command shows the cards that came back', async () => {
  const at = await table(rules);
  const ann = await at.join('ann');
  await at.act((ctx) => [ctx.remove(KING, InDeck), ctx.setResource(Turn, { list: [ACE, KING] })]);
  await at.act((ctx) => {
    for (const card of [ACE, KING]) ctx.insert(card, InDeck);
    ctx.remove(ACE, InDeck);
    ctx.setResource(Turn, { list: [ACE] });
  });
  expect(ann.resource(Turn).list.map((card) => ann.get(card, Face))).toEqual(['ace']);
});

test('a card that is put in the deck unseen shows in a shared value once it is drawn', async () => {
  const at = await table({ ...rules, setup: (ctx) => ctx.setResource(Last, ctx.spawn(Face('ace'), InDeck)) });
  const ann = await at.join('ann');
  await at.act((ctx) => ctx.remove(ACE, InDeck));
  expect(ann.get(ann.resource(Last), Face)).toBe('ace');
});

test.each([false, true])(
  'a timer does not follow a card through a shuffle (restarts: %s)',
  async (restarts) => {
    const set = (ctx) => [ctx.schedule({ time: 5 }, Shown, ACE), ctx.schedule({ time: 5 }, Hit, 'hit', ACE)];
    const received = (await eitherWay([set, shuffle, draw], { restarts })).wire.received.join();
    expect(received).toContain('"Shown",0');
    expect(received).not.toContain('Hit');
  },
);

test('a timer that is set after the draw names the drawn card', async () => {
  const ann = await eitherWay([shuffle, draw, (ctx, card) => ctx.schedule({ time: 5 }, Hit, 'hit', card)]);
  expect(ann.wire.received.join()).toContain('Hit');
});

describe('a draft', () => {
  const empty = (ctx) => ctx.setResource(Turn, { card: null });
  const store = (ctx, card) => (ctx.mutResource(Turn).card = card);
  const hold = (ctx) => store(ctx, ACE);

  test('that is made before the shuffle holds a stale reference', async () => {
    expect((await eitherWay([empty, together(hold, shuffle, draw)])).resource(Turn).card).toBe(0);
  });

  test('that is made after the draw shows the drawn card', async () => {
    const ann = await eitherWay([empty, together(shuffle, draw, store)]);
    expect(ann.resource(Turn).card).toBe(faceDown(ann));
  });

  test('that changes nothing leaves a reference stale', async () => {
    const touch = (ctx) => ctx.mutResource(Turn);
    const ann = await eitherWay([empty, hold, together(shuffle, draw, touch), touch]);
    expect(ann.resource(Turn).card).toBe(0);
  });
});

test('a shuffle that is only simulated leaves a reference live', async () => {
  const at = await table(rules);
  const ann = await at.join('ann');
  await at.act((ctx) => [ctx.setResource(Last, ACE), ctx.simulate((world) => world.insert(ACE, InDeck))]);
  expect(ann.get(ann.resource(Last), Face)).toBe('ace');
});

test('a reference stays stale when most others of its table are removed', async () => {
  const aiming = (ctx) => ctx.query(Aim).entities();
  const ann = await eitherWay([
    (ctx) => [...'abcdef'].map((face) => ctx.spawn(Aim(ACE), Face(face))),
    together(shuffle, draw),
    (ctx) =>
      aiming(ctx)
        .slice(1)
        .forEach((entity) => ctx.remove(entity, Aim)),
  ]);
  expect(aiming(ann).map((entity) => ann.get(entity, Aim))).toEqual([0]);
});

test('a link stays stale when other links are put in front of it', async () => {
  const crowd = (ctx) => [1, 2, 3, 4].forEach((at) => ctx.spawn(Marks.at(ACE, at % 2), InDeck));
  const hold = (ctx) => [ctx.spawn(Marks(ACE), InDeck), ctx.insert(BOARD, Marks(ACE))];
  expect((await eitherWay([hold, shuffle, draw, crowd])).query(Marks).entities()).toEqual([]);
});

test('a timer does not follow a card through the command that sets it', async () => {
  const set = (ctx) => ctx.schedule({ time: 5, every: 2 }, Shown, ACE);
  const received = (await eitherWay([together(set, shuffle, draw)])).wire.received.join();
  expect(received.match(/"Shown",0/g)).toHaveLength(3);
});
