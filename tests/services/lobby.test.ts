import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import {
  bearer,
  begin,
  cardsOf,
  eventually,
  inPhase,
  playToEnd,
  post,
  rematch,
  sitDown,
  until,
  visit,
} from '../lobby/support';
import { startCluster } from './cluster';

async function startLobbies() {
  const folder = mkdtempSync(join(tmpdir(), 'knockon-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const SETUPS = join(folder, 'setups');
  const cluster = await startCluster({ SETUPS });
  return { ...cluster, setups: () => readFileSync(SETUPS, 'utf8').trim().split('\n') };
}

test('those who ask for quick play at the same moment on two processes are paired, and each setup runs once', async () => {
  const { urls, servers, setups } = await startLobbies();
  const players = await Promise.all([...'ABCDEFGH'].map((name, at) => visit(urls[at % 2], name)));
  // With options that nobody has asked for, both processes find no room.
  for (let stakes = 1; stakes <= 10; stakes++) {
    const asks = urls.map((url, at) =>
      post(url, 'quick-play', { options: { stakes: 100 + stakes } }, bearer(players[at].token)),
    );
    const [first, second] = await Promise.all(asks);
    expect([first.status, second.body.room]).toEqual([200, first.body.room]);
  }

  const rooms = await Promise.all(players.map((one) => one.quickPlay()));
  await inPhase('playing', ...rooms);
  await playToEnd(...rooms);
  expect(
    setups()
      .flatMap((line) => line.split(','))
      .sort(),
  ).toEqual([...'ABCDEFGH']);
  expect(servers.flatMap(({ errors }) => errors)).toEqual([]);
});

test('a room, its chat and its match go on when the process that has the room is killed', async () => {
  const { urls, serverOf, setups } = await startLobbies();
  const [ann, bob] = [await visit(urls, 'Ann'), await visit(urls.toReversed(), 'Bob')];
  const open = await ann.createRoom({ public: true });
  await eventually(async () => expect(await bob.listRooms()).toMatchObject([{ id: open.id }]));
  const [a, b] = await begin(ann, bob);
  await a.say('before');

  await (await serverOf(a.id)).kill();
  await b.say('after');
  await until(a, ({ chat }) => chat.length === 2);
  expect(cardsOf(await sitDown(b))).toEqual(['card of Bob']);
  await playToEnd(a, b);
  await rematch(a, b);
  for (const lobby of [ann, bob])
    expect(await lobby.listMatches()).toMatchObject([{ ended: false }, { scores: { Ann: 1 } }]);
  expect(setups()).toEqual(['Ann,Bob', 'Bob,Ann']);
});
