import { connect } from 'knockon/client';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { Session } from '../../src/client/session';
import { Add, Face, Score, rawClient, settle, table } from '../server/table';

afterEach(() => void vi.useRealTimers());

/** Makes a host look like one of release 0.1.0, which lists no features. */
function released(connection) {
  const sent = [];
  async function open(client) {
    const send = (text) => client.send(text.replace(/,"features":\[.*?\]/, ''));
    const channel = await connection.open({ ...client, send });
    return {
      ...channel,
      send: (text) => (sent.push(JSON.parse(text.split('\n')[0]).type), channel.send(text)),
    };
  }
  return { sent, open };
}

test.each([
  ['has only waited', async () => {}],
  ['has sent a command', (ann) => ann.send(Add, { amount: 0 })],
  ['has had pings answered', () => vi.advanceTimersByTimeAsync(3500)],
])('a replica that %s notices a silent link within two timeouts, and catches up', async (_, before) => {
  vi.useFakeTimers();
  const at = await table();
  const ann = await at.join('ann', { timeout: 1000 });
  await before(ann);
  ann.wire.lose = () => ann.wire.opened === 1;
  await at.act((ctx) => ctx.setResource(Score, 5));
  await vi.advanceTimersByTimeAsync(2001);
  expect([ann.status, ann.wire.opened, ann.resource(Score)]).toEqual(['connected', 2, 5]);
});

test('a replica finds out that it missed the last update', async () => {
  vi.useFakeTimers();
  const at = await table();
  const ann = await at.join('ann', { timeout: 1000 });
  ann.wire.lose = (text) => text.includes('"update"');
  await at.act((ctx) => ctx.setResource(Score, 5));
  await vi.advanceTimersByTimeAsync(1001);
  expect(ann.resource(Score)).toBe(5);
});

test('a quiet match keeps its link, and the heartbeat is the same whatever unseen moves are made', async () => {
  vi.useFakeTimers();
  async function heard(moves) {
    const at = await table();
    const ann = await at.join('ann', { timeout: 1000 });
    for (let turn = 0; turn < 10; turn++) {
      if (moves) await at.act((ctx) => ctx.spawn(Face(turn)));
      await at.clock.advance(700);
      await vi.advanceTimersByTimeAsync(700);
    }
    expect([ann.wire.opened, ann.frame, ann.wire.received.length]).toEqual([1, 1, 8]);
    return [...ann.wire.received];
  }
  expect(await heard(true)).toEqual(await heard(false));
});

test("a ping does not wait for another player's move to be stored", async () => {
  const at = await table();
  const [ann, bob] = [await rawClient(at.host.connection('m', 'ann')), await at.join('bob')];
  at.store.append = () => new Promise(() => {});
  bob.send(Add, { amount: 1 }).catch(() => {});
  await settle();
  ann.say({ type: 'ping' });
  expect(ann.headers).toMatchObject([{ features: ['heartbeat', 'history'] }, { type: 'pong' }]);
});

test('the heartbeat does not keep a process running', async () => {
  const at = await table();
  const timers = vi.spyOn(globalThis, 'setTimeout');
  onTestFinished(() => timers.mockRestore());
  await at.join('ann', { timeout: 123_456 });
  const waits = timers.mock.results.filter((_, call) => timers.mock.calls[call][1] === 123_456);
  // The first was the wait for the view.
  expect(waits.map(({ value }) => value.hasRef())).toEqual([true, false]);
});

test('a host that lists no features is sent no ping', async () => {
  vi.useFakeTimers();
  const { host } = await table();
  const connection = released(host.connection('m', 'ann'));
  const ann = await connect(connection, { definitions: host.game.shared });
  await vi.advanceTimersByTimeAsync(90_000);
  expect(await ann.send(Add, { amount: 1 })).toEqual({ ok: true });
  expect(connection.sent).toEqual(['hello', 'command']);
});

// No method of a replica needs a feature, so this goes through its session.
test('a command that needs a feature is unsupported on a host that lacks it, and the next one goes on', async () => {
  const { host } = await table();
  async function outcomes(connection) {
    const session = new Session(connection, {
      timeout: 60_000,
      retryDelay: () => 0,
      receive() {},
      onStatus() {},
    });
    onTestFinished(() => session.close());
    void session.open();
    return Promise.all(
      ['heartbeat', undefined].map((needs) => session.command('Add', { amount: 1 }, undefined, needs)),
    );
  }
  const connection = host.connection('m', 'ann');
  expect(await outcomes(connection)).toEqual([{ ok: true }, { ok: true }]);
  expect(await outcomes(released(connection))).toEqual([
    { ok: false, reason: 'knockon:unsupported' },
    { ok: true },
  ]);
  expect((await host.read('m')).resource(Score)).toBe(3);
});
