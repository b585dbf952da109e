import { randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join as joinPath } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { createHost, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { expect, onTestFinished, test } from 'vitest';
import { join } from '../colyseus/counter';
import { openPostgres, startCluster, startServer } from './cluster';
import { ROUNDS, counting, isOver, linesOf, relay } from './relay';

const KILLS = 6;
const until = (holds) => expect.poll(holds, { timeout: 90_000, interval: 5 }).toBeTruthy();

function scratchFile(name) {
  const folder = mkdtempSync(joinPath(tmpdir(), 'knockon-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(joinPath(folder, name), '');
  return joinPath(folder, name);
}

/** Plays one short match. This process is the lobby, so each change of seat is made outside the match's own process. */
async function playMatch(lobby, urls, id) {
  await lobby.create(id, { players: ['bot'], bots: { bot: 'counting' } });
  let ann;
  expect(await lobby.seat(id, 'ann')).toEqual({ ok: true });
  while (ann === undefined) {
    ann = await join(urls, id, 'ann', { rules: relay, retryDelay: () => 100 }).catch((error) => {
      if (error.code !== 'client/unreachable') throw error;
    });
  }
  onTestFinished(ann.close);
  for (let round = 1; round <= ROUNDS; round++) {
    await until(() => prompts(ann).length > 0);
    if (round === 2) expect(await lobby.seat(id, 'guest')).toEqual({ ok: true });
    if (round === 4) expect(await lobby.unseat(id, 'guest')).toEqual({ ok: true });
    expect(await answer(ann, prompts(ann)[0], round)).toEqual({ ok: true });
  }
  await until(() => isOver(ann));
  ann.close();
}

/** `kill` kills a server and starts it again. `ends` is the file to which the servers' `onEnd` writes. */
async function playThroughKills({ store, urls, ends, kill }) {
  const errors = [];
  const lobby = createHost(relay, { store, bots: { counting }, onError: (error) => errors.push(error) });
  onTestFinished(() => lobby.close());
  const ids = [];
  let running = true;
  const playing = Promise.all(
    [0, 1, 2].map(async () => {
      while (running) await playMatch(lobby, urls, ids[ids.push(randomUUID()) - 1]);
    }),
  );
  playing.catch(() => {});
  const lines = () => readFileSync(ends, 'utf8').split('\n');
  const begun = () => lines().filter((line) => line.startsWith('began')).length;
  for (let kills = 0; kills < KILLS; kills++) {
    const before = begun();
    await Promise.race([playing, until(() => begun() > before)]);
    // Every other kill comes while an onEnd is under way.
    if (kills % 2 === 1) await sleep(50 * kills);
    await kill();
  }
  running = false;
  await playing;
  // A host that starts finishes each onEnd that was cut short, with no wait for a lease.
  await kill();
  await until(() => ids.every((id) => lines().includes(`finished ${id}`)));
  expect(begun()).toBeGreaterThan(ids.length);

  for (const id of ids) {
    const fan = await connect(lobby.connection(id, null), { definitions: relay.shared });
    const counts = (player) => Array.from({ length: ROUNDS }, (_, at) => `count ${player} ${at + 1}`);
    for (const player of ['ann', 'bot']) expect(linesOf(fan, `count ${player}`)).toEqual(counts(player));
    expect(linesOf(fan, 'seat')).toEqual(['seat taken ann', 'seat taken guest', 'seat left guest']);
    expect(linesOf(fan, 'presence').join()).toMatch(/^(presence in ann,presence out ann,?)+$/);
    fan.close();
  }
  const listed = await lobby.list({ player: 'ann', limit: 1000 });
  expect(listed).toMatchObject(ids.sort().map((id) => ({ id, players: ['bot', 'ann'], result: 'done' })));
  expect(errors).toEqual([]);
}

test(`flows, bots, seats, presence and onEnd survive ${KILLS} kills of a server on SQLite`, async () => {
  const [SQLITE, ENDS] = [scratchFile('matches.db'), scratchFile('ends')];
  const server = await startServer({ SQLITE, ENDS });
  const database = new Database(SQLITE);
  onTestFinished(() => database.close());
  const kill = () => server.kill().then(server.start);
  await playThroughKills({ store: sqliteStore(database), urls: server.url, ends: ENDS, kill });
  expect(server.errors).toEqual([]);
}, 300_000);

test(`they survive ${KILLS} kills of two servers on PostgreSQL and Redis`, async () => {
  const ENDS = scratchFile('ends');
  const { servers, urls } = await startCluster({ ENDS });
  const lastToEnd = () =>
    servers.find(
      ({ url }) =>
        url ===
        readFileSync(ENDS, 'utf8')
          .match(/http\S+/g)
          .at(-1),
    );
  const kill = (server = lastToEnd()) => server.kill().then(server.start);
  await playThroughKills({ store: openPostgres(), urls, ends: ENDS, kill });
  expect(servers.flatMap(({ errors }) => errors).filter((code) => code !== 'server/lost-match')).toEqual([]);
}, 300_000);
