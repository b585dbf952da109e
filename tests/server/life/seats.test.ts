import { encodeValue } from 'knockon';
import { Seated, share } from 'knockon/server';
import { expect, test } from 'vitest';
import { Add, Score, rawClient, reaches, settle } from '../table';
import { Burn, Hand, Log, beside, presence, startMatch, until } from './club';

test('an event from the server is stored and shown like a command, with or without clients', async () => {
  const host = await startMatch();
  expect(await host.send('m', Add, { amount: 1 })).toEqual({ ok: true });
  expect(host.stats().matches).toBe(0);
  const ann = await host.join('ann');
  const seen = [];
  ann.on(Add, (payload) => seen.push(payload));
  await host.send('m', Add, { amount: 2 });
  await host.sendTo('m', 1, Burn);
  expect([seen, ann.resource(Score), ann.size, await host.stored(Score)]).toEqual([[{ amount: 2 }], 3, 0, 3]);
});

test('the server is told the details of a rejection and the error of a system, and the clients stay', async () => {
  const host = await startMatch();
  const ann = await host.join('ann');
  expect(await host.send('m', Add, { amount: -1 })).toMatchObject({
    reason: 'negative',
    details: { hint: 'secret detail' },
  });
  await expect(host.send('m', Add, { amount: 13 })).rejects.toMatchObject({ code: 'system-threw' });
  expect([await host.stored(Score), ann.wire.received.length, host.errors]).toEqual([0, 1, []]);
});

test('what cannot be sent is refused with the reason', async () => {
  const host = await startMatch();
  const codeOf = (call) => call.catch(({ code }) => code);
  expect(await codeOf(host.send('none', Add, { amount: 1 }))).toBe('server/no-match');
  expect(await codeOf(host.send('m', Burn))).toBe('wrong-kind');
  for (const call of [
    () => host.send('m', 'Add'),
    () => host.send('m', Seated, { player: 'cy' }),
    () => host.sendTo('m', undefined, Add),
    () => host.seat('m', ''),
    () => host.seat('m', 'cy', { bot: 'none' }),
    () => host.unseat('m', null),
    () => host.list({ limit: 1001 }),
    () => host.list({ plaer: 'ann' }),
  ])
    expect(await codeOf(call())).toBe('bad-argument');
});

test('closing a host finishes the events that it has taken, and takes no more', async () => {
  const host = await startMatch();
  const sent = [1, 2].map((amount) => host.send('m', Add, { amount }));
  await host.close();
  expect([await host.stored(Score), ...(await Promise.all(sent))]).toEqual([3, { ok: true }, { ok: true }]);
  await expect(host.seat('m', 'cy')).rejects.toMatchObject({ code: 'server/closed' });
});

test('the rules decide who is seated, and of two who ask for the last seat one gets it', async () => {
  const host = await startMatch();
  const ann = await host.join('ann');
  const outcomes = await Promise.all([host.seat('m', 'cy'), beside(host).seat('m', 'di')]);
  expect(outcomes.map(({ reason }) => reason).sort()).toEqual(['full', undefined]);
  const [winner, loser] = outcomes[0].ok ? ['cy', 'di'] : ['di', 'cy'];
  const third = await host.join(winner);
  await third.send(Add, { amount: 1 });
  expect([[...third.query(Hand)], ann.resource(Score), ann.wire.opened]).toEqual([
    [[1, { player: winner }]],
    1,
    1,
  ]);
  await expect(host.join(loser)).rejects.toMatchObject({ code: 'server/no-seat' });
  expect([
    await host.seat('m', winner),
    await host.unseat('m', loser),
    await host.unseat('m', 'ann'),
  ]).toMatchObject([
    { reason: 'knockon:already-seated' },
    { reason: 'knockon:not-seated' },
    { reason: 'ann stays' },
  ]);
  expect(await host.list()).toMatchObject([{ id: 'm', players: ['ann', 'bob', winner] }]);
});

test('an unseated player receives nothing more, and no share is asked about them', async () => {
  const hasHand = ({ viewer, world }) =>
    viewer === null || [...world.query(Hand)].find(([, { player }]) => player === viewer).length > 0;
  const host = await startMatch({ ...presence, shares: [share(Log, { to: hasHand })] });
  const [ann, bob] = [await host.join('ann'), await host.join('bob')];
  const closed = reaches(bob, 'closed');
  bob.wire.received.length = 0;
  expect(await host.unseat('m', 'bob')).toEqual({ ok: true });
  expect(await closed).toMatchObject({ code: 'server/no-seat' });
  expect(bob.wire.received).toEqual([expect.stringContaining('"refusal"')]);
  expect([ann.resource(Log), await host.list({ player: 'bob' }), host.errors]).toEqual([
    ['+ann', '+bob', '-bob'],
    [],
    [],
  ]);
});

test('a player who is seated again gets no old alias or history, and no command is applied twice', async () => {
  const host = await startMatch({ history: 5 });
  async function sendOnce() {
    const raw = await rawClient(host.connection('m', 'bob'), 'same');
    raw.say({ type: 'command', id: 1, name: 'Add' }, encodeValue({ amount: 1 }));
    await settle();
    expect(raw.headers.at(-1)).toMatchObject({ outcome: { ok: true } });
  }
  await sendOnce();
  await host.unseat('m', 'bob');
  await host.idle();
  await host.seat('m', 'bob');
  await sendOnce();
  const bob = await host.join('bob');
  expect([bob.query(Hand).entities(), bob.resource(Score), bob.history()]).toEqual([[2], 1, []]);
});

test(
  'players in another process are shown what the server sends, with no reconnect',
  { tags: 'long' },
  async () => {
    const host = await startMatch({ ...presence, history: 9 });
    const [ann, bob] = [await host.join('ann'), await host.join('bob')];
    const seen = [];
    ann.on(Add, ({ amount }) => seen.push(amount));
    const lobby = beside(host);
    await Promise.all([1, 2].map((amount) => lobby.send('m', Add, { amount })));
    await beside(host).send('m', Add, { amount: 3 });
    await lobby.unseat('m', 'bob');
    await until(() => ann.resource(Log).length === 3);
    expect([seen, ann.history().length, ann.resource(Log)]).toEqual([[1, 2, 3], 3, ['+ann', '+bob', '-bob']]);
    expect([ann.wire.opened, bob.status, host.errors, lobby.errors]).toEqual([1, 'closed', [], []]);
  },
);

test('a join or a command is judged by what another process has just written', async () => {
  const host = await startMatch();
  const ann = await host.join('ann');
  await beside(host).seat('m', 'cy');
  expect((await host.join('cy')).size).toBe(1);
  await beside(host).send('m', Add, { amount: 1 });
  expect([await ann.send(Add, { amount: 2 }), ann.resource(Score)]).toEqual([{ ok: true }, 3]);
  await beside(host).send('m', Add, { amount: 100 });
  expect(await ann.send(Add, { amount: -1 })).toEqual({ ok: false, reason: 'knockon:ended' });
  expect([ann.wire.opened, host.errors]).toEqual([1, []]);
});

test('when another process has written more than is kept for a viewer, only that viewer reconnects', async () => {
  const host = await startMatch({
    shares: [share(Score), share(Add, { to: ({ viewer }) => viewer === 'ann' })],
  });
  const [ann, bob] = [await host.join('ann'), await host.join('bob')];
  await beside(host).send('m', Add, { amount: 1, padding: 'x'.repeat(40_000) });
  await ann.send(Add, { amount: 2 });
  expect([ann.resource(Score), ann.wire.opened, bob.resource(Score), bob.wire.opened]).toEqual([3, 2, 3, 1]);
});

test('a process that is slow to load a match gets its turn, although the players never pause', async () => {
  const host = await startMatch({ result: () => undefined });
  const ann = await host.join('ann');
  const { store } = host;
  const lobby = beside(host, {
    store: { ...store, read: (id) => store.read(id).finally(async () => (await settle(), settle())) },
  });
  let outcome;
  let sent = 0;
  void lobby
    .send('m', Add, { amount: 0.5 })
    .catch((error) => error)
    .then((value) => (outcome = value));
  for (; outcome === undefined; sent++) {
    await ann.send(Add, { amount: 1 });
    await new Promise(setImmediate);
  }
  await ann.send(Add, { amount: 0 });
  expect([outcome, ann.resource(Score), ann.wire.opened]).toEqual([{ ok: true }, sent + 0.5, 1]);
});
