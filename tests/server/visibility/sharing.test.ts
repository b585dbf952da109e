import {
  Enter,
  Spawn,
  component,
  countRelated,
  entityEvent,
  eventComponent,
  firstRelated,
  globalEvent,
  lastRelated,
  relation,
  resource,
  system,
  tag,
} from 'knockon';
import { command, share } from 'knockon/server';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { Add, Face, Owner, Score, reaches, table, toOwner } from '../table';

const InDeck = tag('InDeck');
const Back = tag('Back');
const In = relation('In');
const Points = component('Points');
const Shown = globalEvent('Shown');
const Hit = entityEvent('Hit');

const faces = (replica) => Array.from(replica.query(Face), ([, face]) => face).sort();
const deal = (ctx) => ['ann', 'bob'].forEach((owner) => ctx.spawn(Face(`${owner}'s card`), Owner(owner)));

test('nothing is shared unless the game says so', async () => {
  const Plan = resource('Plan', { default: 'attack' });
  const at = await table({ setup: deal, definitions: [Plan] });
  const ann = await at.join('ann');
  await at.act((ctx) => ctx.send(Shown, 'attack'));
  expect([ann.size, ann.hasResource(Plan)]).toEqual([0, false]);
  expect(() => ann.resource(Plan)).toThrow(/not shared/);
  expect(ann.wire.received).toHaveLength(1);
});

test('each viewer gets what `to` allows, and a spectator is no owner of what has none', async () => {
  const setup = (ctx) => (deal(ctx), ctx.spawn(Face("nobody's card")));
  const at = await table({ setup, shares: [share(Face, { to: toOwner })] });
  expect(faces(await at.join('ann'))).toEqual(["ann's card"]);
  expect(faces(await at.join(null))).toEqual([]);
});

test('an async `to` shares nothing', async () => {
  const at = await table({ setup: deal, shares: [share(Face, { to: async () => false })] });
  expect(faces(await at.join('ann'))).toEqual([]);
});

test('components, resources and events can each be redacted', async () => {
  const Pot = resource('Pot', { default: 'gold' });
  const redact = ({ viewer, value }) => (viewer === 'ann' ? value : '?');
  const at = await table({ setup: deal, shares: [Face, Pot, Shown].map((one) => share(one, { redact })) });
  const [ann, bob] = [await at.join('ann'), await at.join('bob')];
  const heard = Promise.all([ann.next(Shown), bob.next(Shown)]);
  await at.act((ctx) => ctx.send(Shown, 'ace'));
  expect(await heard).toEqual(['ace', '?']);
  expect([ann.resource(Pot), bob.resource(Pot)]).toEqual(['gold', '?']);
  expect(faces(bob)).toEqual(['?', '?']);
});

test('an unchanged card is sent when it becomes visible, withdrawn when it leaves, and returns under a new alias', async () => {
  const at = await table({
    setup: deal,
    shares: [share(Face, { to: ({ value, world }) => value[0] === 'b' && world.resource(Score) % 2 === 1 })],
  });
  const ann = await at.join('ann');
  const changes = [];
  ann.onCommit(({ components }) =>
    changes.push(...components.map(({ entity, kind, value }) => [entity, kind, value])),
  );
  for (let times = 0; times < 3; times++) await ann.send(Add, { amount: 1 });
  expect(changes).toEqual([
    [1, 'added', "bob's card"],
    [1, 'removed', undefined],
    [2, 'added', "bob's card"],
  ]);
});

test('references are sent as aliases, and one to an unseen entity as 0', async () => {
  const at = await table({
    shares: [
      share(Face, { to: toOwner }),
      share(Points, { entities: { list: [true], set: [true], map: { keys: true } } }),
    ],
    setup(ctx) {
      const both = ['bob', 'ann'].map((owner) => ctx.spawn(Face(owner), Owner(owner)));
      ctx.insert(
        both[1],
        Points({ list: both, set: new Set(both), map: new Map(both.map((id) => [id, 7])) }),
      );
    },
  });
  const ann = await at.join('ann');
  expect(ann.get(1, Points)).toEqual({ list: [0, 1], set: new Set([1]), map: new Map([[1, 7]]) });
  await at.act((ctx) => ctx.set(1, Owner, 'ann'));
  expect(ann.get(1, Points).list).toEqual([2, 1]);
});

test('each variant of a union has its own shape, in shares and in commands', async () => {
  const Choose = globalEvent('Choose');
  const entities = { $switch: 'k', cards: { pick: [true] } };
  const chosen = [];
  const at = await table({
    systems: [system({ name: 'choose', on: Choose, run: ({ pick }) => void chosen.push(pick) })],
    commands: [command(Choose, z.object({ k: z.string(), pick: z.array(z.number()) }), { entities })],
    shares: [share(Face, { to: toOwner }), share(Shown, { entities: [entities] })],
    setup: deal,
  });
  const bob = await at.join('bob');
  const shown = bob.next(Shown);
  const both = (pick) => ['cards', 'amount'].map((k) => ({ k, pick }));
  await at.act((ctx) => ctx.send(Shown, both([1, 2, 3])));
  expect((await shown).map(({ pick }) => pick.join())).toEqual(['0,1,0', '1,2,3']);
  for (const choice of both([1])) await bob.send(Choose, choice);
  expect(chosen).toEqual([[2], [1]]);
});

test('a link shows only while its target does, and keeps its order among those that show', async () => {
  const at = await table({
    shares: [share(Face), share(In)],
    hides: ({ entity, world }) => world.has(entity, InDeck),
    definitions: [InDeck],
    setup(ctx) {
      const pile = ctx.spawn(Face('pile'));
      for (const face of ['c', 'a', 'b']) ctx.spawn(Face(face), In(pile), face === 'a' ? InDeck : []);
    },
  });
  const ann = await at.join('ann');
  const [pile] = [...ann.query(Face)].find(([, face]) => face === 'pile');
  const order = () => ann.related(pile, In).map((card) => ann.get(card, Face));
  expect(order()).toEqual(['c', 'b']);
  await at.act((ctx) => ctx.remove(3, InDeck));
  expect(order()).toEqual(['c', 'a', 'b']);
  await at.act((ctx) => ctx.insert(1, InDeck));
  expect([ann.query(In).size, ann.size]).toEqual([0, 3]);
});

test('links at positions reach a replica in order, and it reads their ends without a list', async () => {
  const at = await table({
    shares: [share(Face), share(In)],
    setup(ctx) {
      const pile = ctx.spawn(Face('pile'));
      for (const face of ['a', 'b', 'c']) ctx.spawn(Face(face), In.at(pile, 0));
    },
  });
  const ann = await at.join('ann');
  await at.act((ctx) => {
    ctx.insert(2, In.at(1, 0));
    ctx.spawn(Face('d'), In.at(1, -2));
  });
  for (const replica of [ann, await at.join('bob')]) {
    const [pile] = [...replica.query(Face)].find(([, face]) => face === 'pile');
    expect([...replica.query(In(pile), Face)].map(([, face]) => face)).toEqual(['a', 'c', 'd', 'b']);
    replica.related = Object.assign(() => expect.unreachable('It built the list.'), replica.related);
    const ends = [firstRelated, lastRelated].map((read) => replica.get(read(replica, pile, In), Face));
    expect([...ends, countRelated(replica, pile, In)]).toEqual(['a', 'b', 4]);
  }
});

test('events come in order, can be aimed at an entity that dies, and are dropped for one that is unseen', async () => {
  const at = await table({ setup: deal, shares: [share(Face, { to: toOwner }), share(Hit), share(Shown)] });
  const ann = await at.join('ann');
  const heard = [];
  for (const event of [Hit, Shown]) ann.on(event, (payload, entity) => heard.push([payload, entity]));
  await at.act((ctx) => {
    ctx.send(Shown, 'first');
    ctx.sendTo(2, Hit, 'hidden');
    ctx.sendTo(1, Hit, 'fatal');
    ctx.despawn(1);
    ctx.send(Shown, 'last');
  });
  expect(heard).toEqual([
    ['first', undefined],
    ['fatal', 1],
    ['last', undefined],
  ]);
});

test.each([
  ['in three commands', (steps) => steps],
  ['in one command', (steps) => [(ctx) => steps.forEach((step) => step(ctx))]],
])(
  'nothing ties a card that was revealed to the one drawn face down after a shuffle, %s',
  async (_, group) => {
    async function watch(drawn) {
      const at = await table({
        shares: [
          share(Face, { to: ({ entity, world }) => !world.has(entity, Back) }),
          share(Back),
          share(Shown, { entities: true }),
        ],
        hides: ({ entity, world }) => world.has(entity, InDeck),
        forgetOn: [Enter(InDeck)],
        definitions: [InDeck],
        setup: (ctx) => [ctx.spawn(Face('ace')), ctx.spawn(Face('king'), InDeck)],
      });
      const ann = await at.join('ann');
      const shown = [];
      ann.on(Shown, (card) => shown.push(card));
      const steps = [
        (ctx) => ctx.send(Shown, 1),
        (ctx) => ctx.insert(1, InDeck),
        (ctx) => [ctx.remove(drawn, InDeck), ctx.insert(drawn, Back), ctx.send(Shown, drawn)],
      ];
      for (const step of group(steps)) await at.act(step);
      expect([shown, ann.query(Back).entities(), ann.size]).toEqual([[1, 2], [2], 1]);
      return ann.wire.received;
    }
    expect(await watch(1)).toEqual(await watch(2));
  },
);

test('neither a hidden card nor the seed is in any byte that the other player gets', async () => {
  const at = await table({
    shares: [share(Owner), share(Face, { to: toOwner })],
    setup: (ctx) => ctx.spawn(Face('MARKER'), Owner('ann')),
  });
  const [ann, bob] = [await at.join('ann'), await at.join('bob')];
  await at.act((ctx) => [ctx.despawn(1), ctx.random.float()]);
  await at.act((ctx) => ctx.spawn(Face('MARKER'), Owner('ann')));
  bob.wire.cut();
  await reaches(bob, 'connected');
  await at.restart();
  const { seed } = await at.host.read('m');
  expect(ann.wire.received.join()).toContain('MARKER');
  expect(bob.wire.received.join()).not.toContain('MARKER');
  expect(ann.wire.received.join() + bob.wire.received.join()).not.toContain(seed);
});

test('each match draws a long seed of its own', async () => {
  const seeds = await Promise.all([0, 1].map(async () => (await (await table()).host.read('m')).seed));
  expect(seeds[0]).not.toBe(seeds[1]);
  expect(seeds[0].length).toBeGreaterThanOrEqual(32);
});

test('a share that throws fails the command, which then did not happen', async () => {
  const to = ({ world }) => world.resource(Score) !== 2 || world.oops();
  const at = await table({ setup: deal, shares: [share(Face, { to })] });
  const ann = await at.join('ann');
  expect(await ann.send(Add, { amount: 2 })).toEqual({ ok: false, reason: 'knockon:error' });
  await ann.send(Add, { amount: 1 });
  expect([ann.resource(Score), at.errors.length]).toEqual([1, 1]);
});

test('what cannot be shared, and an option that would do nothing, are refused at once', () => {
  expect(() => share(component('Mesh', { opaque: true }))).toThrow(/opaque/);
  expect(() => share(eventComponent('Bump'))).toThrow(/end of its frame/);
  expect(() => share(Spawn)).toThrow(/built in/);
  expect(() => share(Face, { too: toOwner })).toThrow(/no option "too"/);
  expect(() => share(Face, { to: undefined })).toThrow(/must be a function/);
  expect(() => share(Face, { entities: ['card'] })).toThrow(/must be a shape/);
});

test('a game that shares one thing twice is refused', async () => {
  await expect(table({ shares: [share(Face), share(Face, { to: toOwner })] })).rejects.toThrow(
    /two shares of Face/,
  );
});
