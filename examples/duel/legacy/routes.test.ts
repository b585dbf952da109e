import { Client } from '@colyseus/sdk';
import { globalEvent } from 'knockon';
import { connect } from 'knockon/client';
import { colyseusConnection } from 'knockon/colyseus';
import { Undone } from 'knockon/server';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { duel } from '../game';
import { acceptDuel, joinDuel, newDuel, openDuels, rematchDuel, replayDuel } from '../join';
import { playAtRandom } from '../play-at-random';
import { serveDuel } from '../server';
import { Card, Challenger, Concede, Owner, Rename, Turn, Winner } from '../state';

const soon = (read) => expect.poll(read, { timeout: 20_000 });
let server;

beforeAll(async () => {
  const page = (_, response) => response.end('a page');
  server = await serveDuel({ file: ':memory:', port: 0, botPause: 0, page });
});
afterAll(() => server.close());

async function enter({ match, tokens }, seat = 'you') {
  const replica = await joinDuel(server.url, match, tokens[seat]);
  onTestFinished(() => replica.close());
  return replica;
}

/** What the client of release 0.2.0 lists, besides its prompts and a `Played` that has no entity. */
const RELEASED = `Concede Rename Card Owner Hero Health Power Tired InHand InPlay OnOffer
  Turn Winner Seats Closed Challenger Attack Damage TimeUp Logged`.split(/\s+/);

test(
  'a client with the definitions of release 0.2.0 plays to the end, and today’s gets every event',
  { tags: 'long' },
  async () => {
    const { match, tokens } = await newDuel(server.url, 'friend');
    const client = new Client(server.url);
    client.auth.token = tokens.you;
    const listed = duel.shared.filter(
      (one) => RELEASED.includes(one.name) || (one.name.startsWith('knockon/') && one !== Undone),
    );
    const older = await connect(colyseusConnection(client, { game: 'duel', match }), {
      definitions: [...listed, globalEvent('Played')],
    });
    onTestFinished(() => older.close());
    const current = await enter({ match, tokens }, 'friend');
    await Promise.all([older, current].map(playAtRandom));

    const kinds = (seat) => seat.history().map(({ event, payload }) => payload?.kind ?? event.name);
    expect(older.resource(Winner)).toBe(current.resource(Winner));
    expect(kinds(older)).toContain('played');
    expect(kinds(older)).not.toContain('drew');
    expect(kinds(current)).toEqual(expect.arrayContaining(['Played', 'Drew', 'drew']));
  },
);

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

test('the API lists an open duel while its player waits, and gives its seat to one taker', async () => {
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
