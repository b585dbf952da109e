import {
  Enter,
  component,
  decodeValue,
  defer,
  entityEvent,
  globalEvent,
  resource,
  system,
  tag,
} from 'knockon';
import { share } from 'knockon/server';
import { expect, test } from 'vitest';
import { Face, Owner, Score, table, toOwner } from '../table';

const Health = component('Health');
const Hidden = tag('Hidden');
const Hit = entityEvent('Hit');
const Flip = entityEvent('Flip');
const Said = globalEvent('Said');
const Whisper = globalEvent('Whisper');

const systems = [
  system({
    name: 'hit',
    on: Hit,
    target: [Health],
    run(amount, ctx, health) {
      if (amount === 0) return ctx.cancel();
      ctx.set(ctx.entity, Health, health - amount);
      ctx.setResource(Score, ctx.resource(Score) + 1);
      if (health <= amount) ctx.despawn(ctx.entity);
    },
  }),
  system({ name: 'flip', on: Flip, run: (_, ctx) => ctx.remove(ctx.entity, Hidden) }),
];

const rules = (more = {}) => ({
  systems,
  definitions: [Hidden],
  shares: [
    share(Health),
    share(Hit, { animate: true }),
    share(Flip, { animate: true }),
    share(Said, { entities: true }),
    share(Whisper, { animate: true, to: ({ viewer }) => viewer === 'bob' }),
    ...(more.shares ?? []),
  ],
  hides: ({ entity, world }) => world.has(entity, Hidden),
  forgetOn: [Enter(Hidden)],
  setup: (ctx) => [ctx.spawn(Health(5)), ctx.spawn(Health(7), Hidden)],
});

const updatesOf = ({ wire }) =>
  wire.received
    .filter((text) => text.startsWith('{"type":"update"'))
    .map((text) => decodeValue(text.slice(text.indexOf('\n') + 1)));

test("a part holds its event, what that event's systems write, and all up to the next", async () => {
  const at = await table(rules());
  const ann = await at.join('ann');
  const commits = [];
  ann.onCommit((commit) => commits.push(commit));
  await at.act((ctx) => {
    ctx.setResource(Score, 10);
    ctx.sendTo(1, Hit, 1);
    ctx.send(Said, 1);
    ctx.sendTo(1, Hit, 0);
    ctx.sendTo(1, Hit, 2);
  });
  const [{ parts, patch, events }] = updatesOf(ann);
  const [first, said, second] = events;
  expect(events).toEqual([
    ['Hit', 1, 1],
    ['Said', 1, undefined],
    ['Hit', 2, 1],
  ]);
  expect(parts).toEqual([
    { patch: { setResource: [['Score', 10]] }, events: [] },
    { patch: { set: [[1, 'Health', 4]], setResource: [['Score', 11]] }, events: [first, said] },
    { patch: { set: [[1, 'Health', 2]], setResource: [['Score', 12]] }, events: [second] },
  ]);
  expect(patch).toEqual(parts[2].patch);
  expect(commits).toHaveLength(1);
});

test('an update with no animated event has no parts', async () => {
  const at = await table(rules());
  const ann = await at.join('ann');
  await at.act((ctx) => ctx.insert(1, Health(9)));
  expect(updatesOf(ann)).toEqual([{ patch: { set: [[1, 'Health', 9]] }, events: [] }]);
});

test('an entity that comes and goes is only in the parts, and its alias is not used again after a restart', async () => {
  const at = await table(rules());
  const ann = await at.join('ann');
  await at.act((ctx) => ctx.sendTo(ctx.spawn(Health(1)), Hit, 1));
  const [{ parts, events }] = updatesOf(ann);
  expect(parts[0].patch).toEqual({ spawn: [[2, [['Health', 1]]]] });
  expect([parts[1].patch.despawn, parts[1].events, events]).toEqual([[2], [['Hit', 1, 2]], []]);
  await at.restart();
  await at.act((ctx) => ctx.spawn(Health(3)));
  expect(ann.query(Health).entities()).toEqual([1, 3]);
});

test('an event that turns over its own entity begins a part, and one for an entity that stays hidden does not', async () => {
  const at = await table(rules());
  const ann = await at.join('ann');
  await at.act((ctx) => ctx.sendTo(2, Hit, 1));
  await at.act((ctx) => ctx.sendTo(2, Flip));
  const [hidden, flipped] = updatesOf(ann);
  expect(hidden).toEqual({ patch: { setResource: [['Score', 1]] }, events: [] });
  expect(flipped.parts).toEqual([
    { patch: {}, events: [] },
    { patch: { spawn: [[2, [['Health', 6]]]] }, events: [['Flip', undefined, 2]] },
  ]);
});

test('a viewer who does not get an event learns nothing of the state at it', async () => {
  const at = await table(rules());
  const [ann, bob] = [await at.join('ann'), await at.join('bob')];
  await at.act((ctx) => {
    ctx.remove(1, Health);
    ctx.insert(1, Health(99));
    ctx.send(Whisper, 'psst');
    ctx.remove(1, Health);
    ctx.send(Whisper, 'psst');
    ctx.insert(1, Health(5));
  });
  expect(updatesOf(ann)).toEqual([]);
  expect(updatesOf(bob)[0].parts[0].patch).toEqual({ set: [[1, 'Health', 99]] });
});

test('an event keeps the alias of an entity that an earlier part removed', async () => {
  const at = await table(rules());
  const ann = await at.join('ann');
  await at.act((ctx) => [ctx.sendTo(1, Hit, 5), ctx.sendTo(2, Flip), ctx.send(Said, 1)]);
  expect(updatesOf(ann)[0].parts[2].events.at(-1)).toEqual(['Said', 1, undefined]);
});

test('a share that first reads the viewer half way through an update still gives each their own', async () => {
  const to = (sighting) => sighting.value === 'open' || toOwner(sighting);
  const at = await table(rules({ shares: [share(Face, { to })] }));
  const [ann, bob] = [await at.join('ann'), await at.join('bob')];
  await at.act((ctx) => {
    ctx.sendTo(1, Hit, 1);
    ctx.insert(1, Owner('ann'), Face('ace'));
    ctx.sendTo(1, Hit, 1);
  });
  expect(updatesOf(ann)[0].parts[1].patch.set).toEqual([
    [1, 'Health', 4],
    [1, 'Face', 'ace'],
  ]);
  expect([ann.get(1, Face), ann.get(1, Health), bob.get(1, Health)]).toEqual(['ace', 3, 3]);
  expect(bob.wire.received.join()).not.toContain('ace');
});

test('a share that throws at a division rolls the move back, and the next update leads on from the last', async () => {
  const Mode = resource('Mode', { default: 'fine' });
  const redact = ({ value }) => (value === 'bad' ? expect.unreachable('Bad mode') : value);
  const at = await table(rules({ shares: [share(Mode, { redact })] }));
  const ann = await at.join('ann');
  await at.act((ctx) => ctx.spawn(Health(1)));
  const failed = await at.act((ctx) => {
    ctx.despawn(3);
    ctx.sendTo(1, Hit, 1);
    defer(ctx, (world) => [
      world.setResource(Mode, 'bad'),
      world.sendTo(1, Hit, 1),
      world.setResource(Mode, 'fine'),
    ]);
  });
  expect([failed.reason, at.errors.length]).toEqual(['knockon:error', 1]);
  await at.act((ctx) => ctx.sendTo(1, Hit, 2));
  const { parts, patch } = updatesOf(ann)[1];
  expect([parts[0].patch, patch.set, patch.despawn]).toEqual([{}, [[1, 'Health', 3]], undefined]);
});

test(
  'a very long chain has a thousand animated parts, each with the state of its moment',
  { tags: 'long' },
  async () => {
    const at = await table(rules());
    const ann = await at.join('ann');
    await at.act((ctx) => {
      for (let count = 0; count < 20_000; count++) ctx.sendTo(1, Hit, -1);
    });
    const [{ parts, events }] = updatesOf(ann);
    expect([parts.length, events.length, ann.get(1, Health)]).toEqual([1001, 20_000, 20_005]);
    expect(parts[999].patch).toEqual({ set: [[1, 'Health', 1004]], setResource: [['Score', 999]] });
  },
);

test('only an event can be animated', () => {
  expect(() => share(Health, { animate: true })).toThrow(/animate/);
  expect(() => share(Hit, { animate: 1 })).toThrow('must be true or false');
});
