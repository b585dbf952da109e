import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { createHost, game, manualClock, memoryStore, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { guessing } from './guessing';
import {
  begin,
  cardsOf,
  eventually,
  inPhase,
  namesIn,
  playToEnd,
  rematch,
  sitDown,
  startLobby,
  until,
} from './support';

/** Plays a match to its end on a host that has no lobby. */
async function finishElsewhere({ store, clock }, { id, players }) {
  const host = createHost(guessing, { store, clock });
  for (const player of players) {
    const replica = await connect(host.connection(id, player), { definitions: guessing.shared });
    await answer(replica, prompts(replica)[0], 'stay');
  }
  await host.close();
}

describe('restarts and crashes', { tags: 'long' }, () => {
  test('guests, rooms, chat and a match go on across a restart on SQLite', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'knockon-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const [before, after] = [0, 1].map(() => new Database(join(folder, 'game.db')));
    onTestFinished(() => void after.close());
    const first = await startLobby({ store: sqliteStore(before) });
    const [ann, bob] = await first.guests('Ann', 'Bob');
    const [a, b] = await begin(ann, bob);
    await a.say('before');
    const waiting = await ann.createRoom({ public: true });
    await first.close();
    before.close();
    await eventually(() => expect(a.status).toBe('reconnecting'));

    const said = b.say('meanwhile');
    const second = await startLobby({
      store: sqliteStore(after),
      serve: { port: Number(new URL(first.url).port) },
    });
    await said;
    await playToEnd(a, b);
    await rematch(a, b);
    expect(a.state.chat.map(({ text }) => text)).toEqual(['before', 'meanwhile']);
    await eventually(async () => expect(await bob.listRooms()).toMatchObject([{ id: waiting.id }]));
    expect(namesIn(await (await second.visit('Cy')).open(waiting.links.invitation))).toEqual(['Ann', 'Cy']);
    expect([first.errors, second.errors]).toEqual([[], []]);
  });

  // The writes are: ready, the claim, the match, its seats, and the room's note that it has begun.
  test.each([1, 2, 3, 4])(
    'a process that dies %s writes after all are ready leaves one match, with nobody connected',
    async (writes) => {
      const [store, clock] = [memoryStore(), manualClock()];
      let left = Infinity;
      const untilDead =
        (call, cost) =>
        async (...args) => {
          if (left <= 0) throw new Error('The process has died.');
          left -= cost;
          return call(...args);
        };
      const dying = Object.fromEntries(
        Object.entries(store).map(([name, call]) => [
          name,
          untilDead(call, /append|replace/.test(name) ? 1 : 0),
        ]),
      );
      const setup = vi.fn(guessing.setup);
      const rules = game({ ...guessing, setup });
      const first = await startLobby({ game: rules, store: dying, clock });
      const [ann, bob] = await first.guests('Ann', 'Bob');
      const a = await ann.createRoom();
      const b = await bob.open(a.links.invitation);
      await b.setReady(true);
      left = writes;
      a.setReady(true).catch(() => {});
      await eventually(() => expect(first.errors).not.toEqual([]));
      for (const lobby of [ann, bob]) lobby.close();
      await first.close();

      const second = await startLobby({ game: rules, store, clock });
      const again = await second.visit({ token: ann.token });
      await clock.advance(40_000);
      await eventually(async () => expect(await again.listMatches()).toHaveLength(1));
      const room = await again.open(a.id);
      await inPhase('playing', room);
      expect(cardsOf(await sitDown(room))).toEqual(['card of Ann']);
      expect([(await second.host.list()).length, setup.mock.calls.length, second.errors]).toEqual([1, 1, []]);
    },
  );

  test('the end of a match in a process with no lobby is noticed by the list, on opening, and in an open room', async () => {
    const server = await startLobby();
    const [ann, bob] = await server.guests('Ann', 'Bob');
    const [closed, open] = [await begin(ann, bob), await begin(ann, bob)];
    for (const room of closed) room.close();
    await finishElsewhere(server, open[0].state.match);
    await server.clock.advance(15_000);
    await inPhase('ended', ...open);

    await finishElsewhere(server, closed[0].state.match);
    const ended = { ended: true, scores: { Ann: 1, Bob: 0 } };
    expect(await ann.listMatches()).toMatchObject([
      { room: open[0].id, ...ended },
      { room: closed[0].id, ...ended },
    ]);
    expect((await bob.open(closed[0].id)).state.match).toMatchObject(ended);
  });

  test('a match that was removed from the store has ended, and is not made again', async () => {
    const { guests, store, host } = await startLobby();
    const [a] = await begin(...(await guests('Ann', 'Bob')));
    await store.remove(a.state.match.id);
    await a.say('where is it?');
    await until(a, ({ match }) => match.ended);
    expect(await host.list()).toEqual([]);
  });

  test('what a lobby stored in format 1 opens and goes on', async () => {
    const read = (name) => readFileSync(new URL(`../fixtures/lobby-1/${name}`, import.meta.url), 'utf8');
    const { now, tokens, invitation, spectator } = JSON.parse(read('keys.json'));
    const database = new Database(':memory:');
    database.exec(read('store.sql'));
    const { visit, errors } = await startLobby({ store: sqliteStore(database), clock: manualClock(now) });
    const [ann, bob, cy] = await Promise.all([...tokens.map((token) => visit({ token })), visit('Cy')]);

    const listed = await bob.listMatches();
    expect(listed).toMatchObject([
      { players: ['Bob', 'Ann'], seat: 'Bob', ended: false },
      { players: ['Ann', 'Bob'], ended: true, scores: { Ann: 1, Bob: 0 } },
    ]);
    const rooms = [await ann.open(listed[0].room), await bob.open(listed[0].room)];
    expect((await cy.open(spectator)).state.chat).toMatchObject([{ name: 'Ann', text: 'good game' }]);
    await playToEnd(...rooms);
    await rematch(...rooms);
    expect(rooms[0].state.match.players).toEqual(['Ann', 'Bob']);

    const invited = await cy.open(invitation);
    expect([namesIn(invited), invited.state.options.stakes]).toEqual([['Ann', 'Cy'], 3]);
    await inPhase('playing', await cy.quickPlay(), await ann.quickPlay());
    expect(errors).toEqual([]);
  });
});
