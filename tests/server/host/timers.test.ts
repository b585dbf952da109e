import { Tick, component, globalEvent, resource, system } from 'knockon';
import { connect } from 'knockon/client';
import { command, createHost, manualClock, memoryStore, share } from 'knockon/server';
import { expect, test, vi } from 'vitest';
import { z } from 'zod';
import { Add, Face, Score, add, settle, table } from '../table';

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

test('a timer that throws or is rejected is reported and dropped, and the others fire', async () => {
  const at = await table({ setup: (ctx) => [1, 13, -1, 2].forEach((amount) => later(1, amount)(ctx)) });
  const ann = await at.join('ann');
  await at.clock.advance(5000);
  await ann.send(Add, { amount: 4 });
  expect(ann.resource(Score)).toBe(7);
  expect(at.errors).toMatchObject([{ code: 'system-threw' }, { code: 'rejected', system: 'add' }]);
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
])('a timer whose result %s blocks its match, and fires once the game is fixed', async (_, fault, cause) => {
  const at = await table({ ...fault, setup: (ctx) => [ctx.spawn(Face(0)), later(1, 1)(ctx)] });
  const ann = await at.join('ann', { definitions: [Score, Face] });
  await at.clock.advance(1000);
  expect(await ann.send(Add, { amount: 10 })).toEqual({ ok: false, reason: 'knockon:error' });
  expect([(await at.join('bob')).resource(Score), ann.wire.opened]).toEqual([0, 1]);
  expect((await at.host.read('m')).timers()).toHaveLength(1);
  expect(at.errors).toMatchObject([{ code: 'server/match-blocked', cause }]);

  await at.restart({});
  expect(await ann.send(Add, { amount: 10 })).toEqual({ ok: true });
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

test('a timer is kept while a system throws on Tick, and fires once that is fixed', async () => {
  const broken = system({ name: 'broken', on: Tick, run: (_, ctx) => ctx.oops() });
  const at = await table({ setup: later(1, 1), systems: [add, broken] });
  const ann = await at.join('ann');
  await at.clock.advance(5000);
  expect(at.errors).toMatchObject([{ code: 'system-threw', system: 'broken' }]);
  expect((await at.join('bob')).resource(Score)).toBe(0);
  await at.restart({});
  expect(ann.resource(Score)).toBe(1);
});

test(
  'by default timers go by the system clock, and a distant one does not fire early',
  { tags: 'long' },
  async () => {
    const { game } = (await table({ setup: (ctx) => [later(0.3, 1)(ctx), later(1e8, 100)(ctx)] })).host;
    const host = createHost(game, { store: memoryStore() });
    await host.create('m', { players: ['ann'] });
    const ann = await connect(host.connection('m', 'ann'), { definitions: game.shared });
    await expect.poll(() => ann.resource(Score), { timeout: 30_000 }).toBe(1);
    ann.close();
  },
);

const Step = globalEvent('Step');
const Times = resource('Times', { default: [] });

/** Rules in which each `Step` is noted with its time and frame, and sets a timer for the next of its delays. */
const steps = (setup) => ({
  setup,
  shares: [share(Times)],
  systems: [
    system({
      name: 'step',
      on: Step,
      run({ name, delays: [time, ...delays] }, ctx) {
        ctx.setResource(Times, [...ctx.resource(Times), [name, ctx.elapsed, ctx.frame]]);
        if (time !== undefined) ctx.schedule({ time }, Step, { name, delays });
      },
    }),
  ],
});

function lateClock() {
  const clock = manualClock();
  return { ...clock, at: (time, wake) => clock.at(time + 2500, wake) };
}

test.each([
  ['somebody is connected', true, manualClock],
  ['nobody is connected', false, manualClock],
  ['alarms ring late', true, lateClock],
])('each timer has a frame at its own due time when %s', async (_, watched, makeClock) => {
  const clock = makeClock();
  const rules = steps((ctx) => {
    ctx.schedule({ time: 1 }, Step, { name: 'defuse', delays: [1, 0, 0.0005] });
    ctx.schedule({ time: 5 }, Step, { name: 'explode', delays: [] });
  });
  const at = await table(rules, { clock });
  if (watched) await at.join('bob');
  await clock.advance(10_000);
  expect((await at.join('ann')).resource(Times)).toEqual([
    ['defuse', 1, 1],
    ['defuse', 2, 2],
    ['defuse', 2, 3],
    ['defuse', 2.0005, 4],
    ['explode', 5, 5],
  ]);
});

test('a timer that falls due while a schema is checking a command fires after it, at its own time', async () => {
  const schema = z
    .object({})
    .transform(async () => (void at.clock.advance(3000), { name: 'command', delays: [] }));
  const rules = steps((ctx) => ctx.schedule({ time: 1 }, Step, { name: 'timer', delays: [] }));
  const at = await table({ ...rules, commands: [command(Step, schema)] });
  const ann = await at.join('ann');
  await ann.send(Step);
  await expect
    .poll(() => ann.resource(Times))
    .toEqual([
      ['command', 0, 1],
      ['timer', 1, 2],
    ]);
});

test.each([false, true])('a shared deadline does not tell of an unseen command (%s)', async (unseen) => {
  const at = await table();
  await at.clock.advance(14_900);
  if (unseen) await at.act((ctx) => ctx.spawn(Face('unseen')));
  await at.clock.advance(16_800);
  await at.act((ctx) => ctx.setResource(Score, ctx.elapsed + 30));
  expect(at.dealer.resource(Score)).toBe(61.7);
});

test.each([
  ['in time', { time: 1 }, 1],
  ['in frames', { frames: 1 }, 1],
  ['that repeats', { time: 1, every: 1 }, 3],
])('each rejection of a timer %s is reported', async (_, delay, count) => {
  const at = await table({ setup: (ctx) => ctx.schedule(delay, Add, { amount: -1 }) });
  await at.clock.advance(3000);
  expect(await at.act(() => {})).toEqual({ ok: true });
  const error = { code: 'rejected', system: 'add', message: expect.stringMatching(/Add.*negative/) };
  expect(at.errors).toMatchObject(Array(count).fill(error));
});

const everySecond = (ctx) => ctx.schedule({ time: 1, every: 1 }, Add, { amount: 1 });

test(
  'past 10,000 frames the rest fire together, within maxEvents, while other matches go on',
  { tags: 'long' },
  async () => {
    const at = await table({ setup: everySecond }, { world: { maxEvents: 1000 } });
    await at.clock.advance(20_000_000);
    await at.host.create('other', { players: ['ann'] });
    const joining = at.join('ann', { timeout: Infinity });
    await settle();
    const other = await connect(at.host.connection('other', 'ann'), { definitions: [Score] });
    expect(await other.send(Add, { amount: 1 })).toEqual({ ok: true });
    other.close();
    expect((await at.host.read('m')).frame).toBeLessThan(10_000);

    expect((await joining).resource(Score)).toBe(20_000);
    const { frame, elapsed } = await at.host.read('m');
    expect([frame, elapsed, at.errors]).toEqual([10_016, 20_000, []]);
  },
);

test(
  'a repeating timer that is too far behind to catch up is reported and dropped',
  { tags: 'long' },
  async () => {
    const setup = (ctx) => [everySecond(ctx), later(5e7, 0.5)(ctx)];
    const at = await table({ setup }, { world: { maxEvents: 1000 } });
    await at.clock.advance(1e11);
    expect((await at.join('ann', { timeout: Infinity })).resource(Score)).toBe(10_000.5);
    expect(at.errors).toMatchObject([{ code: 'runaway' }]);
  },
);

test('timers with no delay that never end are reported and dropped', { tags: 'long' }, async () => {
  const again = system({ name: 'again', on: Step, run: (_, ctx) => void ctx.schedule({ time: 0 }, Step) });
  const setup = (ctx) => [ctx.schedule({ time: 1 }, Step), later(2, 1)(ctx)];
  const at = await table({ setup, systems: [add, again] });
  const ann = await at.join('ann');
  await at.clock.advance(2000);
  expect([ann.resource(Score), at.errors]).toMatchObject([1, [{ code: 'runaway' }]]);
});

test.each([
  ['goes on when its client leaves', (_, raw) => raw.close(), 1000],
  ['stops when the host closes', (at) => at.host.close(), 100],
])('a catch-up %s', async (_, interrupt, score) => {
  const at = await table({ setup: everySecond });
  await at.clock.advance(1_000_000);
  const { replace } = at.store;
  at.store.replace = (...args) => (void interrupt(at, raw), replace(...args));
  const raw = await at.host.connection('m', 'ann').open({ send() {}, close() {} });
  raw.send('{"type":"hello","protocol":1,"session":"raw"}\n');
  const stored = async () => (await at.host.read('m')).resource(Score);
  await expect.poll(stored, { timeout: 30_000 }).toBe(score);
  await at.host.close();
  expect(await stored()).toBe(score);
});

test('a timer may send only an event that the game lists, so the match still opens', async () => {
  const at = await table({ setup: later(60, 1) });
  expect(await at.act((ctx) => ctx.schedule({ time: 1 }, Step))).toEqual({
    ok: false,
    reason: 'knockon:error',
  });
  expect(at.errors).toMatchObject([{ code: 'unknown-definition' }]);
});

test('neither a command nor an alarm lists the timers that are waiting', async () => {
  const at = await table({ setup: later(60, 1) });
  const ann = await at.join('ann');
  const timers = vi.spyOn(Object.getPrototypeOf(await at.host.read('m')), 'timers');
  await ann.send(Add, { amount: 1 });
  await at.clock.advance(60_000);
  const { length } = timers.mock.calls;
  timers.mockRestore();
  expect([ann.resource(Score), length]).toEqual([2, 0]);
});

test.each([0, 24.1])(
  'a command sees the same time whether or not a timer has just fired (start: %s)',
  async (start) => {
    for (const [wait, delay] of [
      [100, 0.2],
      [700, 0.1],
      [1100, 2.2],
    ]) {
      const at = await table();
      await at.clock.advance(start);
      await at.store.remove('m');
      await at.host.create('m', { players: ['dealer'] });
      await at.act(() => {});
      await at.clock.advance(wait);
      await at.act(later(delay, 1));
      await at.clock.advance(delay * 1000);
      let seen;
      await at.act((ctx) => (seen = [ctx.elapsed, ctx.resource(Score)]));
      expect(seen).toEqual([Math.round(wait + delay * 1000) / 1000, 1]);
    }
  },
);
