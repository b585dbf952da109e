import { readFileSync } from 'node:fs';
import { checksum } from 'knockon';
import { answer, prompts } from 'knockon/flow';
import { game, share } from 'knockon/server';
import { expect, test } from 'vitest';
import { Add, Face, Owner, Score, add, toOwner } from '../table';
import { Hand, Log, beside, clubOf, presence, startHost, until } from './club';
import { CHECKSUM, LEDGER, Ledger, Stall, marketOf } from './market';

export const fixture = (format) =>
  readFileSync(new URL(`../../fixtures/match-store-${format}.sql`, import.meta.url), 'utf8');

const released = game({
  name: 'test',
  systems: [add],
  definitions: [Owner],
  setup() {},
  commands: [],
  shares: [share(Score), share(Face, { to: toOwner })],
  result: (world) => (world.resource(Score) > 100 ? world.resource(Score) : undefined),
});

/** `restore` puts a fixture in a new database, and gives a function that opens a store on it. */
export function upgradeContract(restore) {
  test('hosts that start together on a store of format 1 all list its match, wake it and report its end', async () => {
    const open = await restore(1);
    const ended = [];
    const hosts = [0, 1, 2].map(() =>
      startHost(released, { store: open(), wake: true, onEnd: (info) => ended.push(info) }),
    );
    const old = { id: 'old', players: ['ann', 'bob'], bots: {}, started: 0, result: undefined };
    const stranger = startHost(clubOf(), { store: open() });
    const lists = await Promise.all(
      [stranger, ...hosts].map((host) => host.list({ player: 'bob', ended: false })),
    );
    expect(lists).toEqual([[], [old], [old], [old]]);
    for (const { clock } of hosts) await clock.advance(0);
    await Promise.all(hosts.map(({ clock }) => clock.advance(60_000)));
    for (const host of hosts) await host.idle();
    expect([ended, await hosts[0].list()]).toEqual([[{ ...old, result: 103 }], [{ ...old, result: 103 }]]);
    expect([stranger, ...hosts].flatMap(({ errors }) => errors)).toEqual([]);
  });

  test('a store of format 2 opens, with its seats, presence, history, timers and results', async () => {
    const open = await restore(2);
    const ended = [];
    const host = startHost(clubOf({ ...presence, history: 2 }), {
      store: open(),
      onEnd: ({ id }) => ended.push(id),
    });
    expect(await host.list()).toEqual([
      { id: 'live', players: ['ann', 'cy'], bots: {}, started: 0, result: undefined },
      { id: 'over', players: ['ann'], bots: {}, started: 0, result: new Map([['score', 100]]) },
    ]);
    const cy = await host.join('cy', 'live');
    expect(cy.resource(Log)).toEqual(['+ann', '+bob', '-bob', '-ann', '+cy']);
    expect(cy.history().map(({ payload }) => payload.amount)).toEqual([2, 3]);
    await host.seat('live', 'bob');
    expect((await host.join('bob', 'live')).query(Hand).entities()).toEqual([2]);
    await host.clock.advance(60_000);
    await until(() => ended.length === 2);
    expect([ended, cy.resource(Score), host.errors]).toEqual([['over', 'live'], 106, []]);
  });

  test('a match that ended on a host that then crashed gets its onEnd at once, and its Disconnected later', async () => {
    const open = await restore(1);
    const host = startHost(clubOf(presence), { store: open() });
    await host.create('m', { players: ['ann'] });
    await (await host.join('ann')).send(Add, { amount: 100 });
    host.crash();
    const ended = [];
    const reporter = beside(host, { store: open(), onEnd: ({ id }) => ended.push(id) });
    await reporter.clock.advance(0);
    await reporter.idle();
    expect([ended, await reporter.stored(Log)]).toEqual([['m'], ['+ann']]);
    await beside(host, { store: open(), wake: true }).clock.advance(30_000);
    expect(await reporter.stored(Log)).toEqual(['+ann', '-ann']);
  });

  test('a store of format 3 opens, with all that its compact changes hold', async () => {
    const open = await restore(3);
    const host = startHost(marketOf(), { store: open(), now: 4000 });
    const world = await host.read('market');
    expect([checksum(world), world.resource(Ledger)]).toEqual([CHECKSUM, LEDGER]);
    const bob = await host.join('bob', 'market');
    expect(bob.history().map(({ payload }) => payload)).toEqual([39, 40]);
    expect([...bob.query(Stall)].map(([, { owner }]) => owner)).toEqual(['bob']);
    expect(await answer(bob, prompts(bob)[0], 'sell')).toEqual({ ok: true });
    await host.clock.advance(60_000);
    expect([bob.resource(Ledger).sales.length, bob.resource(Ledger).closed, host.errors]).toEqual([
      41,
      true,
      [],
    ]);
  });

  test('events from two other processes, amid commands, are each applied and shown once', async () => {
    const open = await restore(1);
    const host = startHost(clubOf({ ...presence, result: () => undefined }), { store: open() });
    await host.create('m', { players: ['ann'] });
    const ann = await host.join('ann');
    const seen = [];
    ann.on(Add, ({ amount }) => seen.push(amount));
    const lobbies = [0, 1].map(() => beside(host, { store: open() }));
    const senders = [
      (payload) => ann.send(Add, payload),
      ...lobbies.map((lobby) => (payload) => lobby.send('m', Add, payload)),
    ];
    await Promise.all(
      senders.map(async (send, at) => {
        for (let sent = 0; sent < 4; sent++)
          expect(await send({ amount: 20 + 4 * at + sent })).toEqual({ ok: true });
      }),
    );
    await ann.send(Add, { amount: 32 });
    expect(seen.sort()).toEqual(Array.from({ length: 13 }, (_, at) => 20 + at));
    expect([await host.stored(Score), ann.resource(Log), ann.wire.opened]).toEqual([338, ['+ann'], 1]);
  });
}
