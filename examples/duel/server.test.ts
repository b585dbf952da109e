import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from 'knockon/client';
import { joinLobby } from 'knockon/lobby';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { duel } from './game';
import { serveDuel } from './server';
import { Card, Concede, Owner, Winner } from './state';

const folder = mkdtempSync(join(tmpdir(), 'knockon-duel-'));
const start = () => serveDuel({ file: join(folder, 'duel.db'), port: 0, botDelay: 0 });
const soon = (read) => expect.poll(read, { timeout: 20_000 });
let server;

beforeAll(async () => void (server = await start()));
afterAll(async () => {
  await server.close();
  rmSync(folder, { recursive: true });
});

async function visit(options) {
  const lobby = await joinLobby(server.url, options);
  onTestFinished(() => lobby.close());
  return lobby;
}

async function sit(room) {
  await soon(() => room.state.match).toBeDefined();
  const replica = await connect(room.connection(), { definitions: duel.shared });
  onTestFinished(() => replica.close());
  return replica;
}

const ownersOfFaces = (replica) => [...new Set([...replica.query(Owner, Card)].map(([, owner]) => owner))];

test.each([
  ['Ann', 'Bob'],
  ['Ann', 'Ann'],
  ['__proto__', 'constructor'],
])(
  '%s and %s each get a seat and see one hand, and the winner gets the score',
  { tags: 'long' },
  async (...names) => {
    const rooms = await Promise.all(names.map(async (name) => (await visit({ name })).quickPlay()));
    const [loser, winner] = await Promise.all(rooms.map(sit));
    expect(loser.viewer).not.toBe(winner.viewer);
    for (const seat of [loser, winner]) expect(ownersOfFaces(seat)).toEqual([seat.viewer]);
    await loser.send(Concede);
    expect(loser.resource(Winner)).toBe(winner.viewer);
    await soon(() => rooms[0].state.phase).toBe('ended');
    expect(Object.entries(rooms[0].state.match.scores)).toEqual([[winner.viewer, 1]]);
  },
);

test(
  'a guest keeps their seat, and an invitation still works, after a restart',
  { tags: 'long' },
  async () => {
    const before = await visit({ name: 'Ann' });
    const { id, links } = await before.createRoom();
    before.close();
    await server.close();
    server = await start();

    const [ann, bob] = [await visit({ token: before.token }), await visit({ name: 'Bob' })];
    const rooms = [await ann.open(id), await bob.open(links.invitation)];
    for (const room of rooms) await room.setReady(true);
    expect((await Promise.all(rooms.map(sit))).map(({ viewer }) => viewer)).toEqual(['Ann', 'Bob']);
  },
);
