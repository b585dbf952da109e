import { readdirSync } from 'node:fs';
import { connect } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { joinLobby } from 'knockon/lobby';
import { expect, onTestFinished, test } from 'vitest';
import noughts from '../../examples/noughts/game';
import { Board } from '../../examples/noughts/rules';
import { knockon } from '../cli/run-command';
import { example, projectWith, startServe } from '../cli/serve-process';
import { POSTGRES, REDIS } from './cluster';

const soon = (read) => expect.poll(read, { timeout: 60_000 });

test('two processes that start at once serve one lobby, and one goes on when the other stops', async () => {
  const folder = projectWith();
  const start = () => startServe(folder, example('noughts'), '--postgres', POSTGRES, '--redis', REDIS);
  const [one, two] = await Promise.all([start(), start()]);
  const { token, me } = await joinLobby(two.url, { name: 'Ann' });
  const ann = await joinLobby([one.url, two.url], { token });
  const bob = await joinLobby(two.url, { name: 'Bob' });
  onTestFinished(() => (ann.close(), bob.close()));
  expect(ann.me).toEqual(me);

  const room = await ann.createRoom();
  const rooms = [room, await bob.open(room.links.invitation!)];
  for (const each of rooms) await each.setReady(true);
  await soon(() => rooms.every(({ state }) => state.match)).toBe(true);
  const replicas = await Promise.all(
    rooms.map((each) => connect(each.connection(), { definitions: noughts.shared })),
  );
  onTestFinished(() => replicas.forEach((replica) => replica.close()));
  async function mark(seat, square) {
    await soon(() => prompts(replicas[seat]).length).toBe(1);
    expect(await answer(replicas[seat], prompts(replicas[seat])[0], square)).toEqual({ ok: true });
  }
  await mark(0, 0);
  expect(await one.stop()).toBe(0);
  await mark(1, 4);
  await soon(() => replicas[0].resource(Board)[4]).toBe('O');
  expect(await two.stop()).toBe(0);
  expect(readdirSync(folder)).toEqual(['node_modules']);
});

test('a database that refuses is named with its reason, and without the password', () => {
  const withPassword = (url, username) => Object.assign(new URL(url), { username, password: 'hunter2' }).href;
  const run = (...flags) => knockon(projectWith(), 'serve', example('noughts'), '--port', '0', ...flags);
  const postgres = run('--postgres', withPassword(POSTGRES, 'nobody'));
  const redis = run('--postgres', POSTGRES, '--redis', withPassword(REDIS, 'nobody'));
  expect(postgres).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^PostgreSQL .*"nobody".*--postgres\.\n$/),
  });
  expect(redis).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^Redis .*WRONGPASS.*--redis\.\n$/),
  });
  expect(JSON.stringify([postgres, redis])).not.toContain('hunter2');
});
