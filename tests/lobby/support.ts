import { connect } from 'knockon/client';
import { serve } from 'knockon/colyseus';
import { answer, prompts } from 'knockon/flow';
import { createLobby, joinLobby } from 'knockon/lobby';
import { createHost, manualClock, memoryStore } from 'knockon/server';
import { expect, onTestFinished, vi } from 'vitest';
import { Hand, SECRET, bots, guessing, options } from './guessing';

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** Resolves once a room's state passes a test. */
export const until = (room, holds) =>
  eventually(() => {
    if (!holds(room.state)) throw new Error(`The room is still: ${JSON.stringify(room.state)}`);
  });

export const inPhase = (phase, ...rooms) =>
  Promise.all(rooms.map((room) => until(room, (state) => state.phase === phase)));

export async function visit(url, given = {}) {
  const lobby = await joinLobby(url, typeof given === 'string' ? { name: given } : given);
  onTestFinished(() => lobby.close());
  return lobby;
}

/** Serves a lobby on loopback until the test ends. */
export async function startLobby({
  game = guessing,
  store = memoryStore(),
  clock = manualClock(1_800_000_000_000),
  host: hostOptions = {},
  serve: serveOptions = {},
  ...lobbyOptions
} = {}) {
  const errors = [];
  const host = createHost(game, {
    store,
    clock,
    bots,
    onError: (error) => errors.push(error),
    ...hostOptions,
  });
  const lobby = createLobby(host, { secret: SECRET, options, ...lobbyOptions });
  const { url, close } = await serve(host, {
    lobby,
    port: 0,
    colyseus: { gracefullyShutdown: false },
    ...serveOptions,
  });
  onTestFinished(close);
  return {
    url,
    close,
    host,
    store,
    clock,
    errors,
    visit: (given) => visit(url, given),
    guests: (...names) => Promise.all(names.map((name) => visit(url, name))),
  };
}

export async function post(url, route, body = {}, headers = {}) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const response = await fetch(`${url}/knockon/lobby/${route}`, { method: 'POST', body: text, headers });
  return { status: response.status, headers: response.headers, body: await response.json() };
}

export const bearer = (token) => ({ authorization: `Bearer ${token}` });

/** Matches a refusal that has this code, and this in its message. */
export const refusal = (code, text = '') =>
  expect.objectContaining({ code: `lobby/${code}`, message: expect.stringContaining(text) });

export const namesIn = (room) => room.state.members.map(({ name }) => name);

/** A store that also knows the ids of all that it holds. */
export function watchedStore(store = memoryStore()) {
  const ids = new Set();
  return {
    ...store,
    ids,
    async replace(id, ...rest) {
      const done = await store.replace(id, ...rest);
      if (done) ids.add(id);
      return done;
    },
    remove: (id) => store.remove(id).then(() => void ids.delete(id)),
  };
}

export async function sitDown(room, match?) {
  const replica = await connect(room.connection(match), { definitions: guessing.shared });
  onTestFinished(() => replica.close());
  return replica;
}

export const cardsOf = (replica) => Array.from(replica.query(Hand), ([, { card }]) => card);

/** Puts visitors in one private room, and begins its match. */
export async function begin(first, ...others) {
  const rooms = [await first.createRoom()];
  for (const other of others) rooms.push(await other.open(rooms[0].links.invitation));
  for (const room of rooms) await room.setReady(true);
  await inPhase('playing', ...rooms);
  return rooms;
}

/** Has each of these members answer their prompt in the latest match. */
export async function playMoves(...rooms) {
  await Promise.all(
    rooms.map(async (room) => {
      const replica = await sitDown(room);
      const prompt = await vi.waitUntil(() => prompts(replica)[0], { timeout: 30_000, interval: 10 });
      await answer(replica, prompt, 'stay');
      replica.close();
    }),
  );
}

export async function playToEnd(...rooms) {
  await playMoves(...rooms);
  await inPhase('ended', ...rooms);
}

export async function rematch(...rooms) {
  for (const room of rooms) await room.askRematch();
  await inPhase('playing', ...rooms);
}
