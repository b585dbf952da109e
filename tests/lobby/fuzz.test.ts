import { Client } from '@colyseus/sdk';
import fc from 'fast-check';
import { encodeValue } from 'knockon';
import { colyseusConnection } from 'knockon/colyseus';
import { answer, prompts } from 'knockon/flow';
import { game } from 'knockon/server';
import { describe, expect, onTestFinished, test } from 'vitest';
import { guessing } from './guessing';
import { bearer, begin, cardsOf, playToEnd, post, refusal, sitDown, startLobby } from './support';

const ROUTES = ['hello', 'rename', 'create-room', 'quick-play', 'open', 'list-rooms', 'list-matches'];
const FIELDS = ['name', 'stored', 'public', 'options', 'room', 'invite', 'watch', 'after', 'limit'];

describe('bad input', { tags: 'long' }, () => {
  test('random requests get an answer or a refusal, and none gets into a private room', async () => {
    const { url, guests, errors } = await startLobby();
    const [ann, bob, eve] = await guests('Ann', 'Bob', 'Eve');
    const [a, b] = await begin(ann, bob);
    const waiting = await ann.createRoom();
    const value = fc.oneof(
      fc.jsonValue({ maxDepth: 3, stringUnit: 'binary' }),
      fc.constantFrom(
        a.id,
        waiting.id,
        a.state.match.id,
        eve.token,
        '__proto__',
        1,
        true,
        { stakes: 2 },
        { toString: 1 },
      ),
    );
    const body = fc.oneof(
      {
        weight: 8,
        arbitrary: fc.dictionary(fc.constantFrom(...FIELDS), value, { maxKeys: 3 }).map(JSON.stringify),
      },
      fc.json(),
      fc.string({ unit: 'binary' }),
      fc.constantFrom(
        `{"options":${'['.repeat(2000)}${']'.repeat(2000)}}`,
        '{"options":{"__proto__":{"stakes":1}}}',
      ),
    );
    const route = fc.constantFrom(...ROUTES, ...ROUTES, '', 'constructor', 'open/x', '%');
    const token = fc.constantFrom(eve.token, eve.token, eve.token, 'a.b.c', '');
    const statuses = new Set();
    for (const request of fc.sample(fc.record({ route, body, token }), { seed: 23, numRuns: 600 })) {
      const answer = await post(url, request.route, request.body, bearer(request.token));
      expect(answer.status, JSON.stringify(request)).toBeLessThan(500);
      expect(JSON.stringify(answer.body)).not.toMatch(new RegExp(`${a.id}|${waiting.id}|Ann`));
      statuses.add(answer.status);
    }
    expect([...statuses]).toEqual(expect.arrayContaining([200, 400, 401, 404]));
    await playToEnd(a, b);
    expect([waiting.state.members.length, errors]).toEqual([1, []]);
  });

  test('a long body and a wrong method are refused', async () => {
    const { url } = await startLobby();
    const name = 'x'.repeat(5000);
    expect((await post(url, 'hello', { name })).body).toEqual(refusal('bad-request', '4096 bytes'));
    const chunked = { method: 'POST', body: new Blob([JSON.stringify({ name })]).stream(), duplex: 'half' };
    expect(await (await fetch(`${url}/knockon/lobby/hello`, chunked)).json()).toEqual(
      refusal('bad-request', '4096 bytes'),
    );
    expect((await fetch(`${url}/knockon/lobby/hello`)).status).toBe(405);
  });

  test("a member's random commands change nothing of the others, and cannot send the server's events", async () => {
    const { url, guests, errors } = await startLobby({ serve: { maxMessagesPerSecond: 10_000 } });
    const [ann, eve] = await guests('Ann', 'Eve');
    const a = await ann.createRoom();
    await eve.open(a.links.invitation);
    const client = new Client(url);
    client.auth.token = eve.token;
    const { rooms } = (await post(url, 'hello')).body;
    const outcomes = [];
    const channel = await colyseusConnection(client, { game: rooms, match: a.id }).open({
      send: (text) => text.startsWith('{"type":"outcome"') && outcomes.shift()(JSON.parse(text).outcome),
      close() {},
    });
    onTestFinished(() => channel.close());
    channel.send('{"type":"hello","protocol":1,"session":"s"}\n');

    const type = fc.constantFrom(
      'setReady',
      'addBot',
      'removeBot',
      'say',
      'rename',
      'askRematch',
      'declineRematch',
      'settle',
      'begin',
      'constructor',
    );
    const action = fc.record({
      type,
      value: fc.oneof(
        fc.anything({ maxDepth: 1 }),
        fc.boolean(),
        fc.constantFrom(ann.me.id, 'easy', undefined),
      ),
    });
    const name = fc.constantFrom(...Array(6).fill('Act'), 'Arrive', 'Begun', 'Ended', 'Seated', 'Undo');
    const reasons = new Set();
    for (const [at, command] of fc
      .sample(fc.record({ name, action }), { seed: 23, numRuns: 400 })
      .entries()) {
      const header = JSON.stringify({ type: 'command', id: at + 1, name: `knockon/${command.name}` });
      const outcome = new Promise((resolve) => outcomes.push(resolve));
      channel.send(`${header}\n${encodeValue({ action: command.action, player: ann.me.id })}`);
      const { ok, reason } = await outcome;
      expect(ok && command.name !== 'Act').toBe(false);
      reasons.add(reason);
    }
    expect([...reasons]).toEqual(
      expect.arrayContaining([undefined, 'knockon:invalid', 'knockon:unknown-command']),
    );
    await a.say('still here');
    expect([a.state.phase, a.state.members.length, errors]).toEqual(['waiting', 2, []]);
    expect(a.me).toEqual({ ...ann.me, ready: false, online: true, left: false });
  });

  test.each([1, 2, 3])(
    'whatever four visitors do in turn, each sees only their own hand (seed %s)',
    async (seed) => {
      const rules = game({ ...guessing, players: { min: 2, max: 3 } });
      const { guests, clock, errors } = await startLobby({
        game: rules,
        serve: { maxMessagesPerSecond: 10_000 },
      });
      const visitors = await guests('Ann', 'Ann', 'Bob', 'Cy');
      const rooms = [];
      const links = [];
      const switchTo = async (who, opening) => {
        const room = await opening;
        rooms[who]?.close();
        rooms[who] = room;
        links.push(room.links.spectator, room.links.room, room.links.invitation ?? room.id);
      };
      let hands = 0;
      const steps = {
        create: (who, n) => switchTo(who, visitors[who].createRoom({ public: n % 2 === 0 })),
        quick: (who) => switchTo(who, visitors[who].quickPlay()),
        open: (who, n) => switchTo(who, visitors[who].open(links.at(-1 - (n % 6)) ?? '')),
        ready: (who, n) => rooms[who]?.setReady(n % 5 > 0),
        bot: (who) => rooms[who]?.addBot(),
        ask: (who) => rooms[who]?.askRematch(),
        decline: (who) => rooms[who]?.declineRematch(),
        leave: (who) => rooms[who]?.leave(),
        close: (who) => rooms[who]?.close(),
        wait: (_, n) => clock.advance(n * 333.3),
        async play(who) {
          if (!rooms[who]?.state.match) return;
          const replica = await sitDown(rooms[who]);
          const { me } = rooms[who];
          expect(cardsOf(replica)).toEqual(me ? [`card of ${me.seat}`] : []);
          hands++;
          for (const prompt of prompts(replica)) await answer(replica, prompt, 'stay');
          replica.close();
        },
      };
      const step = fc.constantFrom(
        ...Object.keys(steps),
        'open',
        'ready',
        'ready',
        'ask',
        'play',
        'play',
        'play',
      );
      for (const [name, who, n] of fc.sample(fc.tuple(step, fc.nat(3), fc.nat(99)), {
        seed,
        numRuns: 200,
        unbiased: true,
      })) {
        await Promise.resolve(steps[name](who, n)).catch((error) => {
          if (!/^lobby\/(refused|bad-link)$/.test(error.code)) throw error;
        });
      }
      expect([hands > 0, errors]).toEqual([true, []]);
    },
  );
});
