import { connect } from 'knockon/client';
import { share } from 'knockon/server';
import { expect, onTestFinished, test } from 'vitest';
import { Add, Score, reaches } from '../table';
import { Burn, Hand, beside, clubOf, startHost, startMatch } from './club';

const amounts = (replica) => replica.history().map(({ payload }) => payload.amount);

test('a replica has the last events, also those from before a reload, a reconnect and a restart', async () => {
  const host = await startMatch({ history: 3 });
  const [ann, bob] = [await host.join('ann'), await host.join('bob')];
  const inListener = [];
  bob.on(Add, () => inListener.push(amounts(bob).at(-1)));
  for (const amount of [1, 2]) await ann.send(Add, { amount });
  const back = reaches(bob, 'connected');
  bob.wire.cut();
  for (const amount of [3, 4]) await ann.send(Add, { amount });
  await back;
  expect([amounts(ann), amounts(bob), inListener]).toEqual([
    [2, 3, 4],
    [2, 3, 4],
    [1, 2],
  ]);
  expect(ann.history()).toBe(ann.history());
  host.crash();
  expect((await beside(host).join(null)).history()).toEqual(ann.history());
  expect(ann.history()[2]).toEqual({ event: Add, payload: { player: 'ann', amount: 4 }, entity: undefined });
});

test('each viewer has the events as they saw them, in their own aliases', async () => {
  const shares = [
    share(Hand, { to: ({ viewer, value }) => value.player === viewer }),
    share(Burn),
    share(Add, {
      to: ({ viewer }) => viewer !== null,
      redact: ({ viewer, value }) => (viewer === 'ann' ? value : { amount: 0 }),
    }),
  ];
  const host = await startMatch({ history: 9, shares });
  await host.send('m', Add, { amount: 5 });
  await host.sendTo('m', 2, Burn);
  const seenBy = async (viewer) =>
    (await host.join(viewer)).history().map(({ event, payload, entity }) => [event.name, payload, entity]);
  expect(await seenBy('ann')).toEqual([['Add', { amount: 5 }, undefined]]);
  expect(await seenBy('bob')).toEqual([
    ['Add', { amount: 0 }, undefined],
    ['Burn', undefined, 1],
  ]);
  expect(await seenBy(null)).toEqual([]);
});

test('an event that the game no longer has is left out', async () => {
  const host = await startMatch({ history: 3 });
  await host.send('m', Add, { amount: 1, of: Burn });
  await host.send('m', Add, { amount: 2 });
  const { store } = host;
  expect(amounts(await host.join('ann'))).toEqual([2]);
  const newer = startHost(clubOf({ history: 3, commands: [], shares: [share(Score)] }), { store });
  expect((await newer.join('ann')).history()).toEqual([]);
});

test('a game with no history has an empty one, and a host that lacks the feature gives knockon:unsupported', async () => {
  const host = await startMatch();
  await host.send('m', Add, { amount: 1 });
  expect((await host.join('ann')).history()).toEqual([]);
  const withoutFeatures = {
    open: (client) =>
      host
        .connection('m', 'bob')
        .open({ ...client, send: (text) => client.send(text.replace(/,"features":\[.*?\]/, '')) }),
  };
  const bob = await connect(withoutFeatures, { definitions: host.game.shared });
  onTestFinished(bob.close);
  expect(bob.history).toThrow(expect.objectContaining({ code: 'knockon:unsupported' }));
});

test.each([-1, 1.5, 10_001, '3'])('a history of %j is refused', (history) => {
  expect(() => clubOf({ history })).toThrow(/whole number from 0 to 10000/);
});
