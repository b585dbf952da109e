import { system } from 'knockon';
import { Connected, Disconnected, share } from 'knockon/server';
import { expect, test } from 'vitest';
import { Add, reaches } from '../table';
import { Log, beside, clubOf, presence, startHost, startMatch, until } from './club';

test("the rules are told of a player's first connection and last, and of no spectator", async () => {
  const host = await startMatch(presence);
  const [first, second, fan] = [await host.join('ann'), await host.join('ann'), await host.join(null)];
  expect(first.resource(Log)).toEqual(['+ann']);
  first.close();
  await host.join('bob');
  second.close();
  await until(() => fan.resource(Log).length === 3);
  await host.close();
  expect(await host.stored(Log)).toEqual(['+ann', '+bob', '-ann', '-bob']);
});

test('the events stay paired across a crash, when a player comes back', async () => {
  const host = await startMatch(presence);
  await host.join('ann');
  await host.join('bob');
  host.crash();
  expect((await beside(host).join('ann')).resource(Log)).toEqual(['+ann', '+bob', '-ann', '-bob', '+ann']);
});

test('they stay paired when a write fails', async () => {
  const host = await startMatch(presence);
  const ann = await host.join('ann');
  await Promise.all([
    reaches(ann, 'connected'),
    host.store.append(
      'm',
      2,
      '{"knockon":"match-change","format":1,"patches":[],"aliases":[],"receipts":[]}',
    ),
    ann.send(Add, { amount: 1 }),
  ]);
  expect([ann.resource(Log), host.errors]).toMatchObject([
    ['+ann', '-ann', '+ann'],
    [{ code: 'server/lost-match' }],
  ]);
});

test.each([0, 100])(
  'a waking host leaves the players of a live host alone, and disconnects those of a dead one, at score %i',
  async (amount) => {
    const host = await startMatch(presence);
    const waker = beside(host, { wake: true });
    await (await host.join('ann')).send(Add, { amount });
    for (let step = 0; step < 10; step++) for (const { clock } of [host, waker]) await clock.advance(10_000);
    expect([await host.stored(Log), waker.stats().commits]).toEqual([['+ann'], 0]);
    host.crash();
    await waker.clock.advance(30_000);
    await until(async () => (await waker.stored(Log)).length === 2);
    expect(await waker.stored(Log)).toEqual(['+ann', '-ann']);
  },
);

test('a Connected that the rules reject or fail on has no Disconnected, and the player still gets in', async () => {
  const picky = system({
    name: 'picky',
    on: Connected,
    run({ player }, ctx) {
      if (player === 'ann') throw new Error('fault');
      ctx.reject('not bob');
    },
  });
  const host = await startMatch({ systems: [...presence.systems, picky] });
  expect([(await host.join('ann')).status, (await host.join('bob')).status]).toEqual([
    'connected',
    'connected',
  ]);
  await host.close();
  expect([await host.stored(Log), host.errors[0]]).toMatchObject([[], { code: 'system-threw' }]);
});

test.each([
  ['throws', () => JSON.parse('')],
  ['is rejected', (ctx) => ctx.reject('stay')],
])('a Disconnected that %s is sent again by the fixed game', async (_, fail) => {
  const faulty = system({ name: 'faulty', on: Disconnected, run: (_, ctx) => fail(ctx) });
  const host = await startMatch({ systems: [...presence.systems, faulty] });
  (await host.join('ann')).close();
  await host.idle();
  expect((await host.join('ann')).resource(Log)).toEqual(['+ann']);
  await host.close();
  const fixed = startHost(clubOf(presence), { store: host.store });
  expect((await fixed.join('bob')).resource(Log)).toEqual(['+ann', '-ann', '+bob']);
});

test('a share that throws after Disconnected blocks the match, and the error names the event', async () => {
  const redact = ({ value }) => (value.includes('-ann') ? JSON.parse('') : value);
  const host = await startMatch({ ...presence, shares: [share(Log, { redact })] });
  (await host.join('ann')).close();
  await host.idle();
  expect(host.errors).toMatchObject([
    { code: 'server/match-blocked', message: expect.stringContaining('Disconnected') },
  ]);
});

test('a game that does not receive them runs no frame and writes nothing when a player leaves or waits', async () => {
  const host = await startMatch();
  const ann = await host.join('ann');
  await host.clock.advance(3_600_000);
  ann.close();
  await host.idle();
  const { version, records } = await host.store.read('m');
  expect([version, JSON.parse(records[0]).format, (await host.read('m')).frame]).toEqual([2, 1, 0]);
});
