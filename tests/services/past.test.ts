import { colyseusConnection } from 'knockon/colyseus';
import { createHost } from 'knockon/server';
import { expect, test } from 'vitest';
import { clientOf, counter } from '../colyseus/counter';
import { expectReplays, readPast } from '../server/past';
import { openPostgres, startCluster } from './cluster';
import { startPushing } from './pushing';

test('the past of a match in a cluster has each command once after a kill, and any server sends it', async () => {
  const { urls, serverOf } = await startCluster({ RECORD: '1' });
  const host = createHost(counter, { store: openPostgres(), record: true });
  const load = await startPushing(host, urls, 1, 20);
  const [match] = load.matches;
  await load.progress();
  const server = await serverOf(match);
  await server.kill();
  await server.start();
  await load.progress();
  await load.expectEachOnce();

  const [ann, bob] = load.seats;
  expect((await expectReplays(host, match)).steps).toHaveLength(ann.acknowledged + bob.acknowledged);
  for (const url of urls) {
    const connection = colyseusConnection(clientOf(url, `${match}.ann`), { game: 'counter', match });
    const { messages } = await readPast(connection);
    expect(messages.filter(([type]) => type === 'update')).toHaveLength(ann.acknowledged);
  }
});
