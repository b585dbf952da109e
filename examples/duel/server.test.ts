import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { answer, prompts } from 'knockon/flow';
import { sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import released from './fixtures/version-1.json';
import { acceptDuel, joinDuel, newDuel, openDuels, rematchDuel, replayDuel } from './join';
import { serveDuel } from './server';
import { Card, Challenger, Concede, EndTurn, Owner, Rename, Turn, Winner } from './state';

const folder = mkdtempSync(join(tmpdir(), 'knockon-duel-'));
const soon = (read) => expect.poll(read, { timeout: 20_000 });
let server;

/** Writes a duel against the bot as release 0.1.0 kept it. It has just been dealt, and the bot is to move. */
async function storeReleasedDuel(file) {
  const database = new Database(file);
  const store = sqliteStore(database);
  for (const [at, record] of released['just dealt'].records.entries()) {
    const text = record
      .replace(/"ann(?=[\\"])/g, '"South')
      .replace(/"bob(?=[\\"])/g, '"Bot')
      .replace('"started":0', `"started":${Date.now()}`);
    await (at ? store.append('old', at, text) : store.replace('old', 0, text));
  }
  database.exec(`CREATE TABLE seats (token TEXT PRIMARY KEY, id TEXT, viewer TEXT, bot INTEGER);
    INSERT INTO seats VALUES ('old-token', 'old', 'South', 1)`);
  database.close();
}

beforeAll(async () => {
  const file = join(folder, 'duel.db');
  await storeReleasedDuel(file);
  server = await serveDuel({ file, port: 0, botDelay: 0, page: (_, response) => response.end('a page') });
});
afterAll(async () => {
  await server.close();
  rmSync(folder, { recursive: true });
});

async function enter({ match, tokens }, seat = 'you') {
  const replica = await joinDuel(server.url, match, tokens[seat]);
  onTestFinished(() => replica.close());
  return replica;
}

test('the bot plays on in a duel that release 0.1.0 stored', { tags: 'long' }, async () => {
  const south = await enter({ match: 'old', tokens: { you: 'old-token' } });
  await soon(() => south.resource(Turn).player).toBe('South');
  await answer(south, prompts(south).find(EndTurn.is), true);
  await soon(() => south.resource(Turn).number).toBe(4);
});

test(
  'each seat can fetch the replay of its duel, with its own hand and no other',
  { tags: 'long' },
  async () => {
    const duel = await newDuel(server.url, 'friend');
    const [south] = [await enter(duel), await enter(duel, 'friend')];
    await soon(() => south.hasResource(Turn)).toBe(true);
    await south.send(Concede);
    for (const [seat, owners] of Object.entries({ you: ['South'], friend: ['North'], spectator: [] })) {
      const { replica, seek, length } = await replayDuel(server.url, duel.match, duel.tokens[seat]);
      seek(length);
      expect(replica.resource(Winner)).toBe('North');
      expect([...new Set([...replica.query(Owner, Card)].map(([, owner]) => owner))]).toEqual(owners);
    }
    await expect(replayDuel(server.url, duel.match, 'wrong')).rejects.toMatchObject({
      code: 'colyseus/unauthorized',
    });
  },
);

test('the server seats the holders of its tokens, and serves the page', async () => {
  expect(await (await fetch(server.url)).text()).toBe('a page');
  const friendly = await newDuel(server.url, 'friend');
  const [north, fan] = [await enter(friendly, 'friend'), await enter(friendly, 'spectator')];
  expect([north.viewer, fan.viewer]).toEqual(['North', null]);
  await north.send(Concede);
  expect(north.resource(Winner)).toBe('South');

  const { match } = await newDuel(server.url, 'bot');
  await expect(joinDuel(server.url, match, friendly.tokens.you)).rejects.toMatchObject({
    code: 'colyseus/unauthorized',
  });
});

test('the lobby lists an open duel while its player waits, and gives its seat to one taker', async () => {
  const friendly = await newDuel(server.url, 'friend');
  await enter(friendly);
  const open = await newDuel(server.url, 'anyone');
  expect(await openDuels(server.url)).toEqual([]);
  await (await enter(open)).send(Rename, { name: ' Ann ' });
  expect(await openDuels(server.url)).toEqual([{ match: open.match, name: 'Ann' }]);

  const takers = await Promise.allSettled([1, 2].map(() => acceptDuel(server.url, open.match)));
  expect(takers.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  expect(await openDuels(server.url)).toEqual([]);
  for (const match of [friendly.match, 'missing'])
    await expect(acceptDuel(server.url, match)).rejects.toThrow('no longer open');
});

test(
  'both players of a finished duel get the same rematch, and nobody else gets one',
  { tags: 'long' },
  async () => {
    const first = await newDuel(server.url, 'friend');
    const ask = (token) => rematchDuel(server.url, first.match, token);
    const south = await enter(first);
    await enter(first, 'friend');
    await expect(ask(first.tokens.you)).rejects.toThrow('finished duel');
    await south.send(Concede);
    for (const token of [first.tokens.spectator, 'wrong'])
      await expect(ask(token)).rejects.toThrow('Only a player');

    const invitations = await Promise.all([ask(first.tokens.you), ask(first.tokens.friend)]);
    const seats = await Promise.all(invitations.map((invitation) => enter(invitation)));
    expect(seats.map(({ viewer }) => viewer)).toEqual(['South', 'North']);
    await soon(() => seats.every((seat) => seat.hasResource(Turn))).toBe(true);
    expect(south.resource(Challenger)).not.toBeNull();
  },
);
