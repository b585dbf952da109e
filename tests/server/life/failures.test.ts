import { component, globalEvent, system } from 'knockon';
import { randomBot } from 'knockon/bots';
import { act, autoAnswer, choice, choose, flow, sleep, start } from 'knockon/flow';
import { Connected, Disconnected, memoryStore, share } from 'knockon/server';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Add, Score } from '../table';
import { Hand, Log, clubOf, presence, startHost, startMatch, until } from './club';

const Pick = choice('Pick');
const ERROR = { ok: false, reason: 'knockon:error' };
const fail = () => JSON.parse('');

function rulesOf(body, rules = {}) {
  const main = flow('main', body);
  return { flows: [main, Pick], setup: (ctx) => void start(ctx, main()), ...rules };
}

const unlucky = (world) => world.resource(Score) === 7 && fail();

describe.each([
  ['a share', { shares: [share(Score, { to: ({ world }) => !unlucky(world) })] }],
  ['hides', { hides: ({ world }) => unlucky(world) }],
  ['the result', { result: (world) => unlucky(world) || undefined }],
])('when %s throws', (_, rules) => {
  test('only that command or event fails, and nobody reconnects', async () => {
    const host = await startMatch(rules);
    const [ann, bob] = [await host.join('ann'), await host.join('bob')];
    expect(await ann.send(Add, { amount: 7 })).toEqual(ERROR);
    await expect(host.send('m', Add, { amount: 7 })).rejects.toThrow(SyntaxError);
    await ann.send(Add, { amount: 2 });
    expect([bob.resource(Score), await host.stored(Score)]).toEqual([2, 2]);
    expect([ann.wire.opened, bob.wire.opened, host.errors.length]).toEqual([1, 1, 1]);
  });
});

test('a share that throws for a new player keeps them from the seat, and the match goes on', async () => {
  const host = await startMatch({
    shares: [share(Score, { to: ({ viewer }) => viewer !== 'cy' || fail() })],
  });
  const ann = await host.join('ann');
  await expect(host.seat('m', 'cy')).rejects.toThrow(SyntaxError);
  await host.seat('m', 'di');
  await ann.send(Add, { amount: 1 });
  expect([ann.resource(Score), ann.wire.opened, (await host.read('m')).query(Hand).size]).toEqual([1, 1, 3]);
  expect(await host.list()).toMatchObject([{ players: ['ann', 'bob', 'di'] }]);
});

describe("a flow's timer that fails", () => {
  async function failing(wait = (step) => [sleep({ time: 5 }), step]) {
    const effect = vi.fn(fail);
    const host = await startMatch(
      rulesOf(function* () {
        for (const step of wait(act(effect))) yield* step;
      }),
    );
    return Object.assign(host, { effect });
  }

  test('is not run again for a command, a join or an event, even if the match is opened again', async () => {
    const host = await failing();
    const ann = await host.join('ann');
    await host.clock.advance(5000);
    host.effect.mockClear();
    expect(await ann.send(Add, { amount: 1 })).toEqual(ERROR);
    ann.close();
    await host.idle();
    await expect(host.send('m', Add, { amount: 1 })).rejects.toBe(host.errors[0]);
    await host.join(null);
    expect([host.effect.mock.calls.length, host.errors.length]).toEqual([0, 1]);
  });

  test('is tried again after 30 seconds, and fires if it then works', async () => {
    const host = await failing();
    const ann = await host.join('ann');
    await host.clock.advance(5000);
    host.effect.mockImplementation((ctx) => ctx.setResource(Score, 3));
    await host.clock.advance(29_999);
    expect(ann.resource(Score)).toBe(0);
    await host.clock.advance(1);
    expect([ann.resource(Score), await ann.send(Add, { amount: 1 })]).toEqual([3, { ok: true }]);
  });

  test('waits too if it counts frames', async () => {
    const ask = choose(Pick, { by: 'bob', options: [1] });
    const host = await failing((step) => [autoAnswer({ frames: 1 }, ask), step]);
    const ann = await host.join('ann');
    expect(await ann.send(Add, { amount: 1 })).toEqual(ERROR);
    host.effect.mockClear();
    expect(await ann.send(Add, { amount: 1 })).toEqual(ERROR);
    expect([host.effect.mock.calls.length, host.errors.length]).toEqual([0, 1]);
  });
});

test('a refusal that needs no rules fires no timer, and asks the store only if the match could change it', async () => {
  const store = memoryStore();
  const versions = vi.spyOn(store, 'versions');
  // The alarms never ring, so only a move can fire the timer.
  let now = 0;
  const setup = (ctx) => void ctx.schedule({ time: 1 }, Add, { amount: 1 });
  const host = await startMatch({ setup }, { store, clock: { now: () => now, at: () => () => {} } });
  const [ann, fan] = [await host.join('ann'), await host.join(null)];
  now = 2000;
  versions.mockClear();
  const refused = [
    await fan.send(Add, { amount: 1 }),
    await ann.send(globalEvent('Unknown')),
    await ann.send(Add, { amount: 'many' }),
  ];
  expect(versions).not.toHaveBeenCalled();
  refused.push(await host.seat('m', 'ann'));
  expect(refused.map(({ reason }) => reason.slice('knockon:'.length)).join()).toBe(
    'spectator,unknown-command,invalid,already-seated',
  );
  expect(await host.stored(Score)).toBe(0);
});

test.each([Connected, Disconnected])(
  'a $name that throws is reported once, and is sent again only after 30 seconds',
  async (event) => {
    const run = vi.fn(fail);
    const faulty = system({ name: 'faulty', on: event, run: () => run() });
    const host = await startMatch({ systems: [...presence.systems, faulty] });
    const fan = await host.join(null);
    const ann = await host.join('ann');
    if (event === Disconnected) ann.close();
    for (let visit = 0; visit < 3; visit++) (await host.join(null)).close();
    await host.clock.advance(29_999);
    expect(run).toHaveBeenCalledOnce();
    await host.clock.advance(1);
    run.mockImplementation(() => {});
    await host.clock.advance(30_000);
    expect(fan.resource(Log)).toEqual(event === Connected ? ['+ann'] : ['+ann', '-ann']);
    expect(host.errors).toHaveLength(1);
  },
);

describe("a bot's move", () => {
  async function againstBot(afterMove, options) {
    const decide = vi.fn(randomBot().decide);
    const rules = rulesOf(
      function* () {
        yield* choose(Pick, { by: 'bob', options: [1] });
        yield* act(afterMove);
      },
      { shares: [share(Score, { to: ({ world }) => !unlucky(world) })] },
    );
    const host = startHost(clubOf(rules), { bots: { easy: { decide } }, ...options });
    await host.create('m', { players: ['ann'] });
    const ann = await host.join('ann');
    return { host, ann, decide, seat: () => host.seat('m', 'bob', { bot: 'easy' }) };
  }

  test.each([
    ['makes a share throw', (ctx) => ctx.setResource(Score, 7)],
    ['cannot be stored', (ctx) => ctx.spawn(component('Unlisted')(1))],
  ])('that %s is reported, waits 30 seconds, and disconnects nobody', async (_, afterMove) => {
    const { host, ann, decide, seat } = await againstBot(afterMove);
    await seat();
    await until(() => host.errors.length > 0);
    await ann.send(Add, { amount: 1 });
    expect(ann.wire.opened).toBe(1);
    ann.close();
    await host.idle();
    await host.join('ann');
    await host.clock.advance(29_999);
    await new Promise(setImmediate);
    expect([host.errors, decide.mock.calls.length]).toMatchObject([[{ code: 'server/bot-failed' }], 1]);
    await host.clock.advance(1);
    await until(() => host.errors.length === 2);
  });

  test('whose write fails is reported, and made again', async () => {
    const store = memoryStore();
    const append = vi.spyOn(store, 'append');
    const { host, ann, seat } = await againstBot((ctx) => ctx.setResource(Score, 1), { store });
    await seat();
    const failure = new Error('disk full');
    append.mockRejectedValueOnce(failure);
    await until(() => ann.resource(Score) === 1);
    expect(host.errors).toEqual([failure]);
  });
});

test('an onEnd that fails is not called again for a visit to the match', async () => {
  const onEnd = vi.fn(fail);
  const host = await startMatch({}, { onEnd });
  await host.send('m', Add, { amount: 100 });
  for (let visit = 0; visit < 3; visit++) {
    await host.idle();
    (await host.join(null)).close();
  }
  expect([onEnd.mock.calls.length, host.errors.length]).toEqual([1, 1]);
});

describe('a store that keeps failing', () => {
  async function withFakeTimers(store) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const host = await startMatch({}, { store });
    return { host, ann: await host.join('ann') };
  }

  test('is tried ever less often, although a client comes back at once, and each failure is reported', async () => {
    const store = memoryStore();
    const append = vi.spyOn(store, 'append').mockRejectedValue(new Error('disk full'));
    const { host, ann } = await withFakeTimers(store);
    const sent = ann.send(Add, { amount: 1 });
    await vi.advanceTimersByTimeAsync(10_000);
    expect([append.mock.calls.length, host.errors.length]).toEqual([9, 9]);
    append.mockReset();
    await vi.advanceTimersByTimeAsync(4000);
    expect([await sent, await host.stored(Score)]).toEqual([{ ok: true }, 1]);
  });

  test('to give its versions is reported once', async () => {
    const { host } = await withFakeTimers({ ...memoryStore(), versions: async () => fail() });
    await vi.advanceTimersByTimeAsync(5000);
    expect(host.errors).toHaveLength(1);
  });
});
