import { Client } from '@colyseus/sdk';
import { SignJWT, UnsecuredJWT, decodeJwt } from 'jose';
import { connect, replayMatch } from 'knockon/client';
import { colyseusConnection, serve } from 'knockon/colyseus';
import { createLobby, joinLobby } from 'knockon/lobby';
import { createHost, game, memoryStore } from 'knockon/server';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { SECRET, guessing } from './guessing';
import {
  bearer,
  begin,
  cardsOf,
  inPhase,
  namesIn,
  post,
  refusal,
  sitDown,
  startLobby,
  visit,
} from './support';

const DAY = 86_400_000;

function newStorage() {
  const items = new Map();
  return {
    items,
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, value) => void items.set(key, value),
  };
}

const keyIn = (link) => link.split('=').at(-1);

function connectionWith(url, token, match, game = 'guessing') {
  const client = new Client(url);
  client.auth.token = token;
  return colyseusConnection(client, { game, match });
}

const definitions = guessing.shared;

describe('guests', { tags: 'long' }, () => {
  test('a guest who comes back is the same, with a renewed token, until they stay away for a year', async () => {
    const { visit, clock } = await startLobby();
    const storage = newStorage();
    const first = await visit({ storage });
    expect(first.me.name).toMatch(/^Guest \d{4}$/);
    await first.setName('Ann');
    for (const _ of [1, 2]) {
      await clock.advance(300 * DAY);
      expect((await visit({ storage, name: 'Other' })).me).toEqual({ id: first.me.id, name: 'Ann' });
    }
    await expect(visit({ token: first.token })).rejects.toEqual(refusal('unauthorized', 'expired'));
    await clock.advance(366 * DAY);
    expect((await visit({ storage })).me.id).not.toBe(first.me.id);
  });

  test('a stored token that is damaged, and storage that throws, give a new guest', async () => {
    const { visit } = await startLobby();
    for (const getItem of [() => '\0é'.repeat(9000), () => 'a.b.c', () => expect.fail()])
      expect((await visit({ name: 'Ann', storage: { getItem, setItem: () => expect.fail() } })).me.name).toBe(
        'Ann',
      );
  });

  test('a new name shows in open rooms, and a seat keeps its own', async () => {
    const [ann, bob] = await (await startLobby()).guests('Ann', 'Bob');
    const [a] = await begin(ann, bob);
    await ann.setName('  Annie\u202e ');
    expect(a.me).toMatchObject({ name: 'Annie', seat: 'Ann' });
    for (const name of ['', '\u3164\u200b', 'x'.repeat(33), 7])
      await expect(ann.setName(name)).rejects.toEqual(refusal('bad-request', '1 to 32'));
  });

  test('seats get names that differ, and that are safe as the keys of an object', async () => {
    const { guests } = await startLobby({ game: game({ ...guessing, players: 6 }) });
    const rooms = await begin(...(await guests('Ann', 'ann', 'Ann 2', '__proto__', 'constructor', 'An\0n')));
    expect(rooms[0].state.match.players).toEqual([
      'Ann',
      'ann 2',
      'Ann 2 2',
      '__proto__ 1',
      'constructor 1',
      'Ann 3',
    ]);
    expect(cardsOf(await sitDown(rooms[5]))).toEqual(['card of Ann 3']);
  });
});

describe('tokens', { tags: 'long' }, () => {
  test("a token that is forged, expired, for another purpose or another player's opens no seat", async () => {
    const { url, guests, clock, errors } = await startLobby({ host: { record: true } });
    const [ann, bob, namesake] = await guests('Ann', 'Bob', 'Ann');
    const [a] = await begin(ann, bob);
    const elsewhere = await namesake.createRoom();
    const claims = decodeJwt(ann.token);
    const sign = (changes, secret = SECRET, alg = 'HS256') =>
      new SignJWT({ ...claims, ...changes })
        .setProtectedHeader({ alg })
        .sign(new TextEncoder().encode(secret));
    const [header, , signature] = bob.token.split('.');
    const invalid = [
      'text',
      `${header}.${ann.token.split('.')[1]}.${signature}`,
      new UnsecuredJWT(claims).encode(),
      await sign({}, `${SECRET}!`),
      await sign({}, SECRET, 'HS512'),
      await sign({ exp: Math.floor(clock.now() / 1000) }),
      await sign({ exp: undefined }),
      await sign({ aud: claims.aud.replace('guessing', 'chess') }),
      keyIn(a.links.invitation),
      keyIn(elsewhere.links.spectator),
    ];
    for (const token of invalid) {
      await expect(visit(url, { token })).rejects.toEqual(refusal('unauthorized'));
      expect((await post(url, 'open', { room: a.id }, bearer(token))).status).toBe(401);
    }
    const { rooms } = (await post(url, 'hello')).body;
    const turnedAway = { code: expect.stringMatching(/^(colyseus\/unauthorized|server\/no-seat)$/) };
    for (const token of [...invalid, '', namesake.token]) {
      const toMatch = connectionWith(url, token, a.state.match.id);
      await expect(connect(toMatch, { definitions })).rejects.toMatchObject(turnedAway);
      await expect(replayMatch(toMatch, { definitions })).rejects.toMatchObject(turnedAway);
      await expect(connect(connectionWith(url, token, a.id, rooms), { definitions })).rejects.toMatchObject(
        turnedAway,
      );
    }
    const { replica } = await replayMatch(connectionWith(url, await sign({}), a.state.match.id), {
      definitions,
    });
    expect([cardsOf(replica), errors]).toEqual([['card of Ann'], []]);
  });

  test('a link works only for its own room and purpose, and expires', async () => {
    const { url, guests, clock } = await startLobby({ limits: { emptyRoomSeconds: 90 * 86_400 } });
    const [ann, eve] = await guests('Ann', 'Eve');
    const { room, invite, watch } = (await post(url, 'create-room', {}, bearer(ann.token))).body;
    const other = await eve.createRoom();
    await other.leave();
    const bad = [
      `invite=${watch}`,
      `watch=${invite}`,
      `invite=${eve.token}`,
      `invite=${keyIn(other.links.invitation)}`,
      `watch=${keyIn(other.links.spectator)}`,
      `invite=${invite.slice(0, -5)}`,
    ];
    for (const key of bad)
      await expect(eve.open(`#room=${room}&${key}`)).rejects.toEqual(refusal('bad-link'));
    await expect(eve.open('https://example.com/')).rejects.toEqual(refusal('bad-link'));
    await clock.advance(7 * DAY);
    await expect(eve.open(`#room=${room}&invite=${invite}`)).rejects.toEqual(refusal('bad-link', 'expired'));
    await clock.advance(23 * DAY);
    await expect(eve.open(`#room=${room}&watch=${watch}`)).rejects.toEqual(refusal('bad-link', 'expired'));
    expect(namesIn(await ann.open(`#room=${room}&invite=${invite}`))).toEqual(['Ann']);
  });
});

describe('accounts and the rest of the server', { tags: 'long' }, () => {
  function identify({ token, headers }) {
    const id = token ?? headers.get('cookie');
    if (id === 'broken') throw new Error('a secret');
    return id?.startsWith('user-') ? { id, name: `Name of ${id}` } : undefined;
  }

  test('with identify there are no guests, and a seat is named by its account', async () => {
    const { visit, errors } = await startLobby({ identify });
    await expect(visit('Guest')).rejects.toEqual(refusal('unauthorized', 'Sign in'));
    const storage = newStorage();
    const [ann, bob] = [await visit({ token: 'user-1', storage }), await visit({ token: 'user-2' })];
    expect([ann.me, ann.token, storage.items.size]).toEqual([
      { id: 'user-1', name: 'Name of user-1' },
      'user-1',
      0,
    ]);
    await expect(ann.setName('Bob')).rejects.toEqual(refusal('refused', 'account'));
    const [, b] = await begin(ann, bob);
    expect(cardsOf(await sitDown(b))).toEqual(['card of user-2']);
    await expect(visit({ token: 'broken' })).rejects.toEqual(refusal('unavailable', 'not available'));
    expect(errors).toMatchObject([{ message: 'a secret' }]);
  });

  test('at a connection, what identify throws goes to onError, and a refusal says to sign in', async () => {
    let account: any = () => ({ id: 'user-1', name: 'Ann' });
    const { visit, errors } = await startLobby({ identify: () => account() });
    const room = await (await visit({ token: 'any' })).createRoom();
    await Promise.all([room.addBot(), room.setReady(true)]);
    await inPhase('playing', room);
    const open = () => room.connection().open({ send() {}, close() {} });
    const logged = vi.spyOn(console, 'error');
    onTestFinished(() => logged.mockRestore());

    account = () => Promise.reject(new Error('a secret'));
    await expect(open()).rejects.toThrow('Authentication is not available.');
    expect([errors, logged.mock.calls]).toMatchObject([[{ message: 'a secret' }], []]);
    account = () => undefined;
    await expect(open()).rejects.toThrow(/You have no seat there, or must sign in again/);
  });

  test.each([1n, NaN, new Map(), new Date(0), () => 1])(
    'options that hold %s are refused',
    async (rounds) => {
      const ann = await (await startLobby()).visit('Ann');
      await expect(ann.createRoom({ options: { rounds } })).rejects.toMatchObject({
        code: 'bad-argument',
        message: expect.stringContaining('"rounds" goes to the lobby, so it must be JSON data'),
      });
    },
  );

  test('a page on any origin can use a token, and only those in origins can use cookies', async () => {
    const { url } = await startLobby({ identify, serve: { origins: ['https://ours.example'] } });
    const origin = 'https://theirs.example';
    const preflight = await fetch(`${url}/knockon/lobby/hello`, { method: 'OPTIONS', headers: { origin } });
    expect(preflight.headers.get('access-control-allow-headers')).toContain('authorization');
    const { status, headers } = await post(url, 'hello', {}, { origin, ...bearer('user-1') });
    expect([status, headers.get('access-control-allow-origin')]).toEqual([200, origin]);
    const statuses = [url, 'https://ours.example', origin, 'null'].map(
      async (origin) => (await post(url, 'hello', {}, { origin, cookie: 'user-1' })).status,
    );
    expect(await Promise.all(statuses)).toEqual([200, 200, 401, 401]);
  });

  test('authenticate gets whoever the lobby does not admit, and onRequest gets the other routes', async () => {
    const authenticate = ({ token, match }) =>
      token === 'old' && match === 'm' ? { viewer: 'cy' } : undefined;
    const { url, host, guests } = await startLobby({
      serve: { authenticate, onRequest: (_, response) => response.end('a page') },
    });
    await host.create('m', { players: ['cy', 'di'] });
    const replica = await connect(connectionWith(url, 'old', 'm'), { definitions });
    replica.close();
    const [a] = await begin(...(await guests('Ann', 'Bob')));
    expect([cardsOf(replica), cardsOf(await sitDown(a))]).toEqual([['card of cy'], ['card of Ann']]);
    expect(await (await fetch(`${url}/lobby`)).text()).toBe('a page');
  });

  test('a server with no lobby, and one that is down, each give their own error', async () => {
    const { url, close } = await serve(createHost(guessing, { store: memoryStore() }), {
      port: 0,
      authenticate() {},
    });
    await expect(joinLobby(url)).rejects.toMatchObject({ code: 'knockon:unsupported' });
    await close();
    await expect(joinLobby(url)).rejects.toEqual(refusal('unavailable', 'cannot be reached'));
  });
});

describe('limits', { tags: 'long' }, () => {
  test('a visitor and an address can each make only so many rooms in an hour', async () => {
    const { url, guests, clock } = await startLobby({ limits: { roomsPerHour: 2, addressRoomsPerHour: 3 } });
    const [ann, bob] = await guests('Ann', 'Bob');
    const make = async ({ token }, route = 'create-room') =>
      (await post(url, route, {}, bearer(token))).status;
    expect([await make(ann), await make(ann), await make(ann), await make(ann, 'quick-play')]).toEqual([
      200, 200, 429, 429,
    ]);
    expect(await make(bob)).toBe(200);
    await expect(bob.createRoom()).rejects.toEqual(refusal('limit', 'network'));
    await clock.advance(3_600_000);
    expect(await make(ann)).toBe(200);
  });

  test.each([
    [0, ['192.0.2.1', '192.0.2.2'], [200, 429]],
    [1, ['192.0.2.1', '192.0.2.2', '192.0.2.9, 192.0.2.1', '::ffff:192.0.2.2'], [200, 200, 429, 429]],
    [1, ['2001:db8::1', '2001:db8:0:0:5::2', '[2001:db8:0:1::1]:80'], [200, 429, 200]],
  ])(
    'behind %s proxies, new guests are counted by the address that can be trusted: %s',
    async (proxies, addresses, expected) => {
      const { url } = await startLobby({ proxies, limits: { guestsPerHour: 1 } });
      const answers = [];
      for (const address of addresses)
        answers.push(await post(url, 'hello', {}, { 'x-forwarded-for': address }));
      expect(answers.map(({ status }) => status)).toEqual(expected);
      expect((await post(url, 'hello', { stored: answers[0].body.token })).body.me).toEqual(
        answers[0].body.me,
      );
    },
  );
});

test('a mistake in setting up a lobby is named', async () => {
  const store = memoryStore();
  const host = createHost(guessing, { store });
  const make =
    (options, to = host) =>
    () =>
      createLobby(to, { secret: SECRET, ...options });
  expect(make({ secret: 'short' })).toThrow('32 characters');
  expect(make({ limits: { rooms: 1 } })).toThrow('roomsPerHour');
  expect(make({ limits: { guestsPerHour: -1 } })).toThrow('guestsPerHour');
  expect(make({ options: {} })).toThrow('Standard Schema');
  expect(make({}, createHost(game({ ...guessing, players: undefined }), { store }))).toThrow('players: 2');
  expect(make({}, createHost(guessing, { store: { ...store, list: undefined } }))).toThrow('"list"');
  const lobby = make({})();
  await expect(serve(createHost(guessing, { store }), { lobby })).rejects.toThrow('same host');
  await lobby.close();
  await expect(joinLobby('localhost:2567')).rejects.toThrow('such as http://');
});
