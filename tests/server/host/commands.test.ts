import { Despawn, Halt, encodeValue, globalEvent, resource, system } from 'knockon';
import { command, share } from 'knockon/server';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { Add, Face, Owner, Score, Touch, add, rawClient, settle, table, toOwner } from '../table';

const Say = globalEvent('Say');

/** A table at which `Say` takes this schema, and `heard` lists what its system got. */
async function saying(schema, options) {
  const heard = [];
  const at = await table({
    systems: [
      system({
        name: 'hear',
        on: [Say, Touch],
        run: (payload, ctx) => void heard.push([payload, ctx.entity]),
      }),
    ],
    commands: [command(Say, schema, options), command(Touch, z.object({}))],
    shares: [share(Face, { to: toOwner })],
    // Bob's card is entity 1 and Ann's is 2, which she knows as 1.
    setup: (ctx) => ['bob', 'ann'].forEach((owner) => ctx.spawn(Face(owner), Owner(owner))),
  });
  return { at, heard, ann: await at.join('ann') };
}

test('an accepted command shows in every replica by the time that it is acknowledged', async () => {
  const at = await table();
  const all = [await at.join('ann'), await at.join('bob'), await at.join(null)];
  expect(await all[0].send(Add, { amount: 2 })).toEqual({ ok: true });
  expect(all.map((replica) => replica.resource(Score))).toEqual([2, 2, 2]);
});

test.each([
  ['zod', z.object({ word: z.string().trim() })],
  ['valibot', v.object({ word: v.pipe(v.string(), v.trim()) })],
  ['an async schema', z.object({ word: z.string().transform(async (word) => word.trim()) })],
])('%s checks a payload, and systems get what it gives', async (_, schema) => {
  const { ann, heard } = await saying(schema);
  const issues = [expect.stringMatching(/^word: /)];
  expect(await ann.send(Say, { word: 1 })).toEqual({ ok: false, reason: 'knockon:invalid', issues });
  await ann.send(Say, { word: ' hi ' });
  expect(heard).toEqual([[{ word: 'hi', player: 'ann' }, undefined]]);
});

test.each([
  ['an object with no prototype', Object.create(null)],
  ['an object with data named toString', { toString: 1, valueOf: 1 }],
  ['a list of such objects', [{ toString: 1 }]],
  ['null', null],
  ['a bigint', 1n],
])('an issue under a Map key that is %s makes the command invalid', async (_, key) => {
  const { at, ann } = await saying(v.object({ counts: v.map(v.any(), v.number()) }));
  const issues = [expect.stringMatching(/^counts\..+: Invalid type/)];
  const outcome = await ann.send(Say, { counts: new Map([[key, 'one']]) });
  expect([outcome, at.errors]).toEqual([{ ok: false, reason: 'knockon:invalid', issues }, []]);
});

test('an object that cannot be read as a number is not taken for an entity', async () => {
  const { ann, heard } = await saying(z.any(), { entities: { card: true } });
  const card = { toString: 1, valueOf: 1 };
  expect(await ann.send(Say, { card })).toEqual({ ok: true });
  expect(heard[0][0].card).toEqual(card);
});

test('a player cannot act as another, even if the schema lets the field through', async () => {
  const { ann, heard } = await saying(z.any());
  await ann.send(Say, { player: 'bob' });
  expect(heard[0][0]).toEqual({ player: 'ann' });
});

test('only listed events can be sent, and no built-in one can be listed', async () => {
  const { ann } = await saying(z.any());
  const unknown = { ok: false, reason: 'knockon:unknown-command' };
  expect(await ann.send(globalEvent('constructor'))).toEqual(unknown);
  expect(await ann.send(Halt)).toEqual(unknown);
  expect(await ann.sendTo(1, Despawn)).toEqual(unknown);
  for (const event of [Halt, Despawn]) expect(() => command(event, z.any())).toThrow(/built in/);
});

test('a spectator cannot send commands', async () => {
  const fan = await (await table()).join(null);
  expect(await fan.send(Add, { amount: 1 })).toEqual({ ok: false, reason: 'knockon:spectator' });
});

test('aliases become entities in a target and anywhere in a payload', async () => {
  const entities = {
    one: true,
    list: [{ card: true }],
    set: [true],
    map: { keys: true, values: true },
    pair: { 1: true },
    any: { '*': true },
  };
  const { ann, heard } = await saying(z.any(), { entities });
  const payload = (id) => ({
    one: id,
    list: [{ card: id, count: 1 }],
    set: new Set([id]),
    map: new Map([[id, id]]),
    pair: [1, id],
    any: { a: id, b: 'face', c: null },
  });
  await ann.send(Say, payload(1));
  await ann.sendTo(1, Touch);
  expect(heard).toEqual([
    [{ ...payload(2), player: 'ann' }, undefined],
    [{ player: 'ann' }, 2],
  ]);
});

test.each([2, 99, 0, -1, 1.5, NaN, '1', [1], 1n, true])(
  '%o names no entity that the sender can see',
  async (card) => {
    const { ann, heard } = await saying(z.any(), { entities: { card: true } });
    expect(await ann.send(Say, { card })).toEqual({ ok: false, reason: 'knockon:unseen' });
    expect(heard).toEqual([]);
  },
);

test('a command cannot be aimed at an entity that is no longer visible, or be sent the wrong way', async () => {
  const { at, ann } = await saying(z.any());
  expect(await ann.send(Touch)).toMatchObject({
    reason: 'knockon:invalid',
    issues: ['Send Touch with sendTo.'],
  });
  await at.act((ctx) => ctx.set(2, Owner, 'bob'));
  expect(await ann.sendTo(1, Touch)).toEqual({ ok: false, reason: 'knockon:unseen' });
});

test('a rejection goes to its sender alone, with its reason and without its details', async () => {
  const at = await table();
  const [ann, bob] = [await at.join('ann'), await at.join('bob')];
  expect(await ann.send(Add, { amount: -1 })).toEqual({ ok: false, reason: 'negative' });
  expect(ann.wire.received.join()).not.toContain('secret');
  expect(bob.wire.received).toHaveLength(1);
});

test('a system that throws fails that one command, and its details stay on the server', async () => {
  const at = await table();
  const ann = await at.join('ann');
  expect(await ann.send(Add, { amount: 13 })).toEqual({ ok: false, reason: 'knockon:error' });
  await ann.send(Add, { amount: 1 });
  expect([ann.resource(Score), ann.wire.opened]).toEqual([1, 1]);
  expect(ann.wire.received.join()).not.toContain('secret');
  expect(at.errors).toMatchObject([{ code: 'system-threw', system: 'add' }]);
});

test('a schema that throws fails that one command', async () => {
  const { at, ann } = await saying({ '~standard': { validate: () => Promise.reject(new Error('oops')) } });
  expect(await ann.send(Say)).toEqual({ ok: false, reason: 'knockon:error' });
  expect(at.errors).toMatchObject([{ message: 'oops' }]);
});

test("a player cannot undo another's move", async () => {
  const Last = resource('Last');
  const TakeBack = globalEvent('TakeBack');
  const note = system({ name: 'note', on: Add, run: (move, ctx) => ctx.setResource(Last, move) });
  const takeBack = system({
    name: 'takeBack',
    on: TakeBack,
    run({ player }, ctx) {
      if (ctx.resource(Last).player !== player) return ctx.reject('not yours');
      ctx.setResource(Score, ctx.resource(Score) - ctx.resource(Last).amount);
    },
  });
  const at = await table({
    systems: [add, note, takeBack],
    definitions: [Last],
    commands: [command(TakeBack, z.any())],
  });
  const [ann, bob] = [await at.join('ann'), await at.join('bob')];
  await ann.send(Add, { amount: 5 });
  expect(await bob.send(globalEvent('undo'))).toMatchObject({ reason: 'knockon:unknown-command' });
  expect(await bob.send(TakeBack, { player: 'ann' })).toEqual({ ok: false, reason: 'not yours' });
  expect(bob.resource(Score)).toBe(5);
  await ann.send(TakeBack);
  expect(bob.resource(Score)).toBe(0);
});

test('two players who move at the same instant are both run, in turn', async () => {
  const cap = system({
    name: 'cap',
    on: Add,
    run: (_, ctx) => void (ctx.resource(Score) > 10 && ctx.reject('full')),
  });
  const at = await table({ systems: [add, cap] });
  const both = [await at.join('ann'), await at.join('bob')];
  const together = () => Promise.all(both.map((replica) => replica.send(Add, { amount: 3 })));
  expect(await together()).toEqual([{ ok: true }, { ok: true }]);
  expect(await together()).toEqual([{ ok: true }, { ok: false, reason: 'full' }]);
});

test('a payload that is too long or too deep is refused, and the connection lives', async () => {
  const { ann } = await saying(z.any());
  const nest = (depth) => (depth === 0 ? 0 : { a: nest(depth - 1) });
  expect(await ann.send(Say, { word: 'x'.repeat(1024) })).toEqual({ ok: false, reason: 'knockon:too-large' });
  expect(await ann.send(Say, nest(17))).toEqual({ ok: false, reason: 'knockon:too-large' });
  expect(await ann.send(Say, nest(16))).toEqual({ ok: true });
});

test.each([
  '',
  'null\n',
  '{"type":"command"}\n',
  '{"type":"hello","protocol":1,"session":"again"}\n',
  'x'.repeat(2000),
  undefined,
])('a client that sends nonsense is cut off, and nobody else is (%#)', async (text) => {
  const at = await table();
  const ann = await at.join('ann');
  const raw = await rawClient(at.host.connection('m', 'bob'));
  raw.send(text);
  expect(raw).toMatchObject({ closed: true, headers: [{ type: 'refusal', code: 'server/bad-message' }] });
  expect(await ann.send(Add, { amount: 1 })).toEqual({ ok: true });
  expect(ann.wire.opened).toBe(1);
});

test('a client that does not wait for answers is cut off', async () => {
  const at = await table();
  const raw = await rawClient(at.host.connection('m', 'bob'));
  for (let id = 1; id <= 9; id++) raw.say({ type: 'command', id, name: 'Add' }, encodeValue({ amount: 1 }));
  await settle();
  expect(raw.closed).toBe(true);
  expect((await at.host.read('m')).resource(Score)).toBe(0);
});

test('a client of another protocol is told so', async () => {
  const raw = await rawClient((await table()).host.connection('m', 'ann'), null);
  raw.say({ type: 'hello', protocol: 2, session: 'a' });
  expect(raw.headers).toMatchObject([{ code: 'server/protocol' }]);
});

test('a seat takes only so many channels, and spectators cannot crowd out a player', async () => {
  const at = await table({}, { limits: { maxConnections: 1 } });
  await at.join(null);
  await expect(at.join(null)).rejects.toMatchObject({ code: 'client/unreachable' });
  expect((await at.join('ann')).status).toBe('connected');
});

test('a channel that never says hello is dropped after 30 seconds, or when the host closes', async () => {
  const at = await table();
  const open = (session) => rawClient(at.host.connection('m', null), session);
  const [mute, polite] = [await open(null), await open('polite')];
  await at.clock.advance(29_999);
  const late = await open(null);
  expect(mute.closed).toBe(false);
  await at.clock.advance(1);
  expect([mute.closed, polite.closed, late.closed]).toEqual([true, false, false]);
  await at.host.close();
  expect(late.closed).toBe(true);
});
