import { replayMatch } from 'knockon/client';
import { game } from 'knockon/server';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { Stakes, guessing } from './guessing';
import {
  begin,
  cardsOf,
  eventually,
  inPhase,
  namesIn,
  playToEnd,
  post,
  bearer,
  refusal,
  rematch,
  sitDown,
  startLobby,
  until,
  watchedStore,
} from './support';

const forFour = game({ ...guessing, players: { min: 2, max: 4 } });

describe('before the match', { tags: 'long' }, () => {
  test('members see each other live, and setup runs once when all are ready', async () => {
    const setup = vi.fn(guessing.setup);
    const { guests, errors } = await startLobby({ game: game({ ...forFour, setup }) });
    const [ann, bob, cy] = await guests('Ann', 'Bob', 'Cy');
    expect(ann.game).toEqual({ name: 'guessing', players: { min: 2, max: 4 }, bots: ['easy', 'hard'] });
    const a = await ann.createRoom({ options: { stakes: 5 } });
    await a.setReady(true);
    expect(a.me).toEqual({ ...ann.me, ready: true, online: true, left: false });
    const seen = [];
    a.onChange(() => seen.push(a.state));
    const b = await bob.open(a.links.invitation);
    const c = await cy.open(b.links.invitation);
    await b.setReady(true);
    await until(a, ({ members }) => members[1].ready);
    expect(a.state).toMatchObject({
      phase: 'waiting',
      public: false,
      owner: ann.me.id,
      options: { stakes: 5, table: 'green' },
    });
    expect(new Set(seen).size).toBe(seen.length);
    expect(setup).not.toHaveBeenCalled();
    expect(() => a.connection()).toThrow('no match yet');

    await c.setReady(true);
    await inPhase('playing', a, b, c);
    expect(setup.mock.calls.map(([, players]) => players)).toEqual([['Ann', 'Bob', 'Cy']]);
    expect((await sitDown(c)).resource(Stakes)).toBe(5);
    await expect(a.setReady(false)).rejects.toEqual(refusal('refused', 'already begun'));
    expect(errors).toEqual([]);
  });

  test('options are checked by the schema, and a game with no schema takes none', async () => {
    const first = await startLobby();
    const ann = await first.visit('Ann');
    await expect(ann.createRoom({ options: { stakes: 0 } })).rejects.toEqual(
      refusal('bad-request', 'stakes'),
    );
    await expect(ann.quickPlay({ options: 'high' })).rejects.toEqual(refusal('bad-request'));
    await first.close();
    const bob = await (await startLobby({ options: undefined })).visit('Bob');
    await expect(bob.createRoom({ options: { stakes: 1 } })).rejects.toEqual(
      refusal('bad-request', 'no options'),
    );
    expect((await bob.createRoom()).state.options).toBeUndefined();
  });

  test('only the owner adds and removes bots, and a bot plays its seat', async () => {
    const { guests, host } = await startLobby({ game: game({ ...guessing, players: 3 }) });
    const [ann, bob] = await guests('Ann', 'Bob');
    const a = await ann.createRoom();
    const b = await bob.open(a.links.invitation);
    await expect(b.addBot()).rejects.toEqual(refusal('refused', 'owner'));
    await expect(a.addBot('toString')).rejects.toEqual(refusal('refused', 'Its bots are: easy, hard'));
    await a.addBot('hard');
    await expect(a.addBot()).rejects.toEqual(refusal('refused', 'full'));
    await expect(b.removeBot(a.state.members[2].id)).rejects.toEqual(refusal('refused', 'owner'));
    await expect(a.removeBot(bob.me.id)).rejects.toEqual(refusal('refused', 'no such bot'));
    await a.removeBot(a.state.members[2].id);

    await a.leave();
    await b.addBot();
    await b.addBot();
    await b.setReady(true);
    await inPhase('playing', b);
    await playToEnd(b);
    expect((await host.info(b.state.match.id)).bots).toEqual({ 'easy bot': 'easy', 'easy bot 2': 'easy' });
  });

  test('a member who closes a private room keeps their place, and one who leaves loses it in every tab', async () => {
    const { guests, clock } = await startLobby();
    const [ann, bob] = await guests('Ann', 'Bob');
    const a = await ann.createRoom();
    (await bob.open(a.links.invitation)).close();
    await until(a, ({ members }) => members[1]?.online === false);
    await clock.advance(120_000);
    const [b, otherTab] = [await bob.open(a.links.room), await bob.open(a.id)];
    await b.leave();
    await inPhase('closed', otherTab);
    expect([namesIn(a), b.status, otherTab.status]).toEqual([['Ann'], 'closed', 'closed']);
    await expect(b.say('hi')).rejects.toEqual(refusal('refused', 'no longer'));
    await expect(bob.open(a.links.room)).rejects.toEqual(refusal('refused', 'invitation'));
  });

  test('a stranger who goes away does not block a public room for long', async () => {
    const { guests, clock } = await startLobby();
    const [ann, bob] = await guests('Ann', 'Bob');
    const a = await ann.createRoom({ public: true });
    (await bob.open(a.id)).close();
    await until(a, ({ members }) => members[1]?.online === false);
    await clock.advance(59_000);
    expect(await bob.listRooms()).toEqual([]);
    await clock.advance(1000);
    expect(await bob.listRooms()).toMatchObject([{ id: a.id, names: ['Ann'] }]);
  });

  test('public rooms with a free seat are listed, filtered and paged', async () => {
    const { guests } = await startLobby();
    const [ann, bob] = await guests('Ann', 'Bob');
    const rooms = [];
    for (const stakes of [1, 2, 1, 1, 1])
      rooms.push(await ann.createRoom({ public: true, options: { stakes } }));
    await ann.createRoom();
    await ann.quickPlay();
    await bob.open(rooms[3].id);
    rooms[4].close();
    const idsOf = async (filter) => (await bob.listRooms(filter)).map(({ id }) => id);
    await eventually(async () => expect(await idsOf()).toEqual(rooms.slice(0, 3).map(({ id }) => id)));
    expect(await bob.listRooms({ options: { stakes: 2 } })).toEqual([
      { id: rooms[1].id, options: { stakes: 2, table: 'green' }, names: ['Ann'], freeSeats: 1 },
    ]);
    expect(await idsOf({ options: { stakes: 1 }, limit: 1 })).toEqual([rooms[0].id]);
    expect(await idsOf({ options: { stakes: 1 }, after: rooms[0].id })).toEqual([rooms[2].id]);
    await expect(bob.listRooms({ limit: 101 })).rejects.toEqual(refusal('bad-request', 'limit'));
  });

  test('an empty room expires and leaves nothing in the store, but a room that has played stays', async () => {
    const store = watchedStore();
    const { url, guests, clock, errors } = await startLobby({ store, limits: { emptyRoomSeconds: 100 } });
    const [ann, bob] = await guests('Ann', 'Bob');
    const played = await begin(ann, bob);
    await playToEnd(...played);
    for (const room of played) room.close();
    const occupied = await ann.createRoom();
    const kept = new Set(store.ids);

    await (await ann.createRoom()).leave();
    await post(url, 'create-room', {}, bearer(ann.token));
    const empty = await ann.createRoom();
    const watching = await bob.open(empty.links.spectator);
    empty.close();
    await until(watching, ({ members }) => !members[0].online);
    await clock.advance(99_000);
    expect(store.ids.size).toBe(kept.size + 2);
    await clock.advance(1000);
    await eventually(() => expect([watching.state.phase, watching.status]).toEqual(['closed', 'closed']));
    await eventually(() => expect(store.ids).toEqual(kept));
    await expect(bob.open(empty.links.invitation)).rejects.toEqual(refusal('bad-link', 'closed'));
    expect([occupied.state.phase, (await ann.open(played[0].id)).state.phase]).toEqual(['waiting', 'ended']);
    expect(errors).toEqual([]);
  });

  test.each([
    ['is rejected', (ctx) => ctx.reject('no two Anns'), 'no two Anns', 0],
    ['throws', () => expect.fail('a secret'), 'error on the server', 1],
  ])('a setup that %s leaves the room usable, and its members are told', async (_, fail, told, reports) => {
    const setup = vi.fn(guessing.setup).mockImplementationOnce(fail);
    const { guests, errors, host } = await startLobby({ game: game({ ...guessing, setup }) });
    const [ann] = await guests('Ann');
    const a = await ann.createRoom();
    await a.addBot();
    await a.setReady(true);
    await until(a, ({ problem }) => problem);
    expect(a.state).toMatchObject({ phase: 'waiting', problem: expect.stringContaining(told) });
    expect(a.state.problem).not.toContain('a secret');
    expect([a.me.ready, errors.length, await ann.listMatches(), await host.list()]).toEqual([
      false,
      reports,
      [],
      [],
    ]);
    await a.setReady(true);
    await inPhase('playing', a);
    expect(a.state.problem).toBeUndefined();
  });
});

describe('links', { tags: 'long' }, () => {
  test('an invitation gives a free seat to its holder, and is never the key to a seat', async () => {
    const { visit, guests } = await startLobby();
    const ann = await visit({ name: 'Ann', page: 'https://example.com/play?x=1#old' });
    const [bob, eve] = await guests('Bob', 'Eve');
    const a = await ann.createRoom();
    const { invitation } = a.links;
    expect(invitation.startsWith(`https://example.com/play?x=1#room=${a.id}&`)).toBe(true);
    expect(namesIn(await ann.open(invitation))).toEqual(['Ann']);
    const b = await bob.open(invitation);
    await expect(eve.open(invitation)).rejects.toEqual(refusal('refused', 'full'));
    await Promise.all([a.setReady(true), b.setReady(true)]);
    await inPhase('playing', a, b);
    await b.leave();
    await expect(eve.open(invitation)).rejects.toEqual(refusal('refused', 'already begun'));
    expect(cardsOf(await sitDown(await ann.open(invitation)))).toEqual(['card of Ann']);
    expect(cardsOf(await sitDown(await bob.open(invitation)))).toEqual(['card of Bob']);
  });

  test('of several who use an invitation at once, one gets the last seat', async () => {
    const { guests } = await startLobby();
    const [ann, ...others] = await guests('Ann', 'Bob', 'Cy', 'Di', 'Ed');
    const { links } = await ann.createRoom();
    const outcomes = await Promise.allSettled(others.map((one) => one.open(links.invitation)));
    expect(outcomes.flatMap(({ reason }) => reason ?? [])).toEqual(Array(3).fill(refusal('refused', 'full')));
  });

  test('a spectator takes no seat, learns no invitation, and sees no hand', async () => {
    const { guests } = await startLobby({ host: { record: true } });
    const [ann, bob, eve] = await guests('Ann', 'Bob', 'Eve');
    const a = await ann.createRoom({ public: true });
    const watching = await eve.open(a.links.spectator);
    expect([watching.me, namesIn(watching)]).toEqual([undefined, ['Ann']]);
    expect(watching.links).toEqual({
      room: a.links.spectator,
      spectator: a.links.spectator,
      invitation: undefined,
    });
    for (const call of [watching.say('hi'), watching.setReady(true), watching.addBot()])
      await expect(call).rejects.toEqual(refusal('refused', 'only watching'));

    const b = await bob.open(a.id);
    await Promise.all([a.setReady(true), b.setReady(true)]);
    await inPhase('playing', a, b, watching);
    expect(cardsOf(await sitDown(watching))).toEqual([]);
    await playToEnd(a, b);
    const replays = [a, b, watching].map((room) =>
      replayMatch(room.connection(), { definitions: guessing.shared }),
    );
    expect((await Promise.all(replays)).map(({ replica }) => cardsOf(replica))).toEqual([
      ['card of Ann'],
      ['card of Bob'],
      [],
    ]);
    expect(await eve.listMatches()).toEqual([]);
  });
});

describe('the end, and rematches', { tags: 'long' }, () => {
  const withResult = game({
    ...guessing,
    result: (world) => guessing.score(world) && new Map([['deck', 7]]),
  });

  test.each([
    [false, undefined],
    [true, new Map([['deck', 7]])],
  ])('with shareResult %s, viewers get the scores, and the result is %s', async (shareResult, result) => {
    const onEnd = vi.fn();
    const { guests, host } = await startLobby({ game: withResult, shareResult, host: { onEnd } });
    const [ann, bob] = await guests('Ann', 'Bob');
    await (await ann.createRoom()).leave();
    const [a, b] = await begin(ann, bob);
    await playToEnd(a, b);
    const match = {
      id: a.state.match.id,
      players: ['Ann', 'Bob'],
      ended: true,
      scores: { Ann: 1, Bob: 0 },
      result,
    };
    expect(b.state.match).toEqual(match);
    expect(await bob.listMatches()).toEqual([{ ...match, room: a.id, seat: 'Bob' }]);
    expect([await host.list(), onEnd.mock.calls.flat()]).toMatchObject([
      [{ id: match.id }],
      [{ id: match.id }],
    ]);
  });

  test('a result that cannot be shared is reported, and the room still ends', async () => {
    const rules = game({ ...guessing, result: (world) => guessing.score(world) && Stakes });
    const { guests, errors } = await startLobby({ game: rules, shareResult: true });
    const rooms = await begin(...(await guests('Ann', 'Bob')));
    await playToEnd(...rooms);
    expect([rooms[0].state.match.result, errors]).toMatchObject([
      undefined,
      [{ code: 'unknown-definition' }],
    ]);
  });

  test('each rematch rotates the seats, and a player lists and opens all their matches', async () => {
    const { guests } = await startLobby({ game: forFour });
    const [ann, ...others] = await guests('Ann', 'Bob', 'Cy');
    const rooms = await begin(ann, ...others);
    await expect(rooms[0].askRematch()).rejects.toEqual(refusal('refused', 'once the match has ended'));
    for (const _ of [1, 2]) await playToEnd(...rooms).then(() => rematch(...rooms));
    const listed = await ann.listMatches();
    expect(listed.map(({ players, ended }) => `${players} ${ended}`)).toEqual([
      'Cy,Ann,Bob false',
      'Bob,Cy,Ann true',
      'Ann,Bob,Cy true',
    ]);
    expect(await ann.listMatches({ after: listed[0].id, limit: 1 })).toEqual([listed[1]]);
    const first = await sitDown(await ann.open(listed[2].room), listed[2].id);
    expect([first.viewer, cardsOf(first)]).toEqual(['Ann', ['card of Ann']]);
  });

  test('a rematch can be called off or declined, lapses, and does not wait for someone who has left', async () => {
    const { guests, clock } = await startLobby();
    const [ann, bob] = await guests('Ann', 'Bob');
    const [a, b] = await begin(ann, bob);
    await playToEnd(a, b);
    await a.askRematch();
    expect(a.state.rematch).toEqual([ann.me.id]);
    await a.declineRematch();
    expect(a.state).toMatchObject({ rematch: [], declinedBy: undefined });
    await a.askRematch();
    await b.declineRematch();
    expect(b.state).toMatchObject({ rematch: [], declinedBy: bob.me.id });
    await a.askRematch();
    expect(a.state.declinedBy).toBeUndefined();
    await clock.advance(300_000);
    await until(a, ({ rematch }) => rematch.length === 0);

    await a.askRematch();
    await b.leave();
    await until(a, ({ declinedBy }) => declinedBy === bob.me.id);
    await expect(a.askRematch()).rejects.toEqual(refusal('refused', 'Bob has left'));
    await rematch(a, await bob.open(a.id));
  });

  test('options that JSON cannot hold reach setup and the list unchanged', async () => {
    const options = z.object({ stakes: z.string().transform(BigInt) });
    const [ann] = await (await startLobby({ options })).guests('Ann');
    const a = await ann.createRoom({ public: true, options: { stakes: '7' } });
    expect((await ann.listRooms())[0].options).toEqual({ stakes: 7n });
    await Promise.all([a.addBot(), a.setReady(true)]);
    await inPhase('playing', a);
    expect((await sitDown(a)).resource(Stakes)).toBe(7n);
  });
});

describe('chat', { tags: 'long' }, () => {
  test('works before, during and after a match, and keeps the last 100 lines as clean text', async () => {
    const { guests } = await startLobby({
      limits: { chatLinesPerMinute: 200 },
      serve: { maxMessagesPerSecond: 10_000 },
    });
    const [ann] = await guests('Ann');
    const a = await ann.createRoom();
    await a.say(' <b>hi</b>\n\u001b[31m\u202eyou ');
    await Promise.all([a.addBot(), a.setReady(true)]);
    await inPhase('playing', a);
    await a.say('<'.repeat(500));
    await playToEnd(a);
    expect(a.state.chat).toEqual([
      { id: 1, from: ann.me.id, name: 'Ann', text: '<b>hi</b> [31myou' },
      { id: 2, from: ann.me.id, name: 'Ann', text: '<'.repeat(500) },
    ]);
    for (const length of [501, 50_000])
      await expect(a.say('x'.repeat(length))).rejects.toEqual(refusal('refused', '500'));
    await expect(a.say('😀'.repeat(501))).rejects.toEqual(refusal('refused', '500'));
    await expect(a.say(' \u200b')).rejects.toEqual(refusal('refused'));
    for (let line = 3; line <= 105; line++) await a.say(`${line}`.padEnd(line === 3 ? 999 : 0, '😀'));
    const { chat } = (await ann.open(a.id)).state;
    expect([chat.length, chat[0].text, chat.at(-1).text]).toEqual([100, '6', '105']);
  });

  test('a member has a limit by the minute, which leaving does not reset', async () => {
    const { guests, clock } = await startLobby({ limits: { chatLinesPerMinute: 1 } });
    const [ann, bob] = await guests('Ann', 'Bob');
    const a = await ann.createRoom();
    const first = await bob.open(a.links.invitation);
    await first.say('one');
    await first.leave();
    const second = await bob.open(a.links.invitation);
    await expect(second.say('two')).rejects.toEqual(refusal('limit'));
    await a.say('mine');
    await clock.advance(60_000);
    await second.say('three');
    expect(second.state.chat.map(({ text }) => text)).toEqual(['one', 'mine', 'three']);
  });
});
