import { Tick, component, system } from 'knockon';
import { connect } from 'knockon/client';
import { createHost, memoryStore, share } from 'knockon/server';
import { expect, test } from 'vitest';
import { Add, Face, Score, add, table } from './table';

const later = (time, amount) => (ctx) => ctx.schedule({ time }, Add, { amount });

test('a timer counts from the command that set it, and fires on the millisecond', async () => {
  const at = await table();
  const ann = await at.join('ann');
  await at.clock.advance(100);
  await at.act(later(0.2, 1));
  await at.clock.advance(199);
  expect(ann.resource(Score)).toBe(0);
  await at.clock.advance(1);
  expect([ann.resource(Score), ann.elapsed]).toEqual([1, 0.3]);
  expect((await at.host.read('m')).resource(Score)).toBe(1);
});

test('a timer fires on a clock that counts fractions of a millisecond', async () => {
  const { host, clock } = await table({ setup: later(1, 1) });
  await clock.advance(24.1);
  await host.create('n', { players: ['ann'] });
  const ann = await connect(host.connection('n', 'ann'), { definitions: host.game.shared });
  await clock.advance(2000);
  ann.close();
  expect(ann.resource(Score)).toBe(1);
});

test('a timer outlives a restart, and fires once', async () => {
  const at = await table({ setup: later(30, 1) });
  const ann = await at.join('ann');
  await at.clock.advance(20_000);
  await at.restart();
  await at.clock.advance(10_000);
  expect(ann.resource(Score)).toBe(1);
  await at.restart();
  expect(ann.resource(Score)).toBe(1);
});

test('a timer that fell due with nobody connected fires before anyone is let in', async () => {
  const at = await table({ setup: later(30, 1) });
  await at.clock.advance(60_000);
  expect((await at.join('ann')).resource(Score)).toBe(1);
});

test('a timer that throws is reported and dropped, and the others fire', async () => {
  const at = await table({ setup: (ctx) => [1, 13, -1, 2].forEach((amount) => later(1, amount)(ctx)) });
  const ann = await at.join('ann');
  await at.clock.advance(5000);
  await ann.send(Add, { amount: 4 });
  expect(ann.resource(Score)).toBe(7);
  expect(at.errors).toMatchObject([{ code: 'system-threw' }]);
});

test.each([
  ['a command', (at) => at.act(() => {}), 2],
  ['another timer', (at) => at.clock.advance(1000), 102],
])('a timer in frames that throws is dropped, and does not stop %s', async (_, next, score) => {
  const setup = (ctx) => {
    for (const amount of [13, 2]) ctx.schedule({ frames: 2 }, Add, { amount });
    later(1, 100)(ctx);
  };
  const at = await table({ setup });
  const ann = await at.join('ann');
  await at.act(() => {});
  await next(at);
  expect(ann.resource(Score)).toBe(score);
  await at.restart();
  expect(await ann.send(Add, { amount: 1 })).toEqual({ ok: true });
  expect(at.errors).toMatchObject([{ code: 'system-threw' }]);
});

const Mark = component('Mark');
const marks = system({ name: 'marks', on: Add, run: (_, ctx) => void ctx.spawn(Mark(1)) });
const brokenShare = share(Face, { to: ({ world }) => world.resource(Score) === 0 || world.oops() });

test.each([
  ['makes a share throw', { shares: [brokenShare] }, { name: 'TypeError' }],
  ['cannot be stored', { systems: [add, marks] }, { code: 'unknown-definition' }],
])('a timer whose result %s blocks its match, and fires once the game is mended', async (_, fault, cause) => {
  const at = await table({ ...fault, setup: (ctx) => [ctx.spawn(Face(0)), later(1, 1)(ctx)] });
  const ann = await at.join('ann', { definitions: [Score, Face] });
  await at.clock.advance(1000);
  const sent = ann.send(Add, { amount: 10 });
  sent.catch(() => {});
  await expect(at.join('bob')).rejects.toMatchObject({ code: 'client/unreachable' });
  expect([ann.status, ann.resource(Score)]).toEqual(['reconnecting', 0]);
  expect((await at.host.read('m')).timers()).toHaveLength(1);
  expect(at.errors.length).toBeGreaterThan(1);
  for (const error of at.errors) expect(error).toMatchObject({ code: 'server/match-blocked', cause });

  await at.restart({});
  expect(await sent).toEqual({ ok: true });
  expect(ann.resource(Score)).toBe(11);
});

test('a timer in frames whose result makes a share throw fails each command, and is kept', async () => {
  const setup = (ctx) => [ctx.spawn(Face(0)), ctx.schedule({ frames: 1 }, Add, { amount: 1 })];
  const at = await table({ setup, shares: [brokenShare] });
  for (const _ of [1, 2]) expect(await at.act(() => {})).toEqual({ ok: false, reason: 'knockon:error' });
  expect(at.errors).toMatchObject([{ name: 'TypeError' }, { name: 'TypeError' }]);
  await at.restart({});
  await at.act(() => {});
  expect(at.dealer.resource(Score)).toBe(1);
});

test('a timer is kept while a system throws on Tick, and fires once that is mended', async () => {
  const broken = system({ name: 'broken', on: Tick, run: (_, ctx) => ctx.oops() });
  const at = await table({ setup: later(1, 1), systems: [add, broken] });
  const ann = await at.join('ann');
  await at.clock.advance(5000);
  expect(at.errors).toMatchObject([{ code: 'system-threw', system: 'broken' }]);
  expect((await at.join('bob')).resource(Score)).toBe(0);
  await at.restart({});
  expect(ann.resource(Score)).toBe(1);
});

test('by default timers go by the system clock, and a distant one does not fire early', async () => {
  const { game } = (await table({ setup: (ctx) => [later(0.3, 1)(ctx), later(1e8, 100)(ctx)] })).host;
  const host = createHost(game, { store: memoryStore() });
  await host.create('m', { players: ['ann'] });
  const ann = await connect(host.connection('m', 'ann'), { definitions: game.shared });
  await expect.poll(() => ann.resource(Score), { timeout: 30_000 }).toBe(1);
  ann.close();
});
