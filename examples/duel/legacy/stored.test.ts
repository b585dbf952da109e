import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { acceptDuel, joinDuel, openDuels, rematchDuel, replayDuel } from '../join';
import { playAtRandom } from '../play-at-random';
import { serveDuel } from '../server';
import { Card, Challenger, Closed, Health, Logged, Seats, Turn, Winner } from '../state';
import { restore } from './stored';

const soon = (read) => expect.poll(read, { timeout: 20_000 });

function seenBy(replica) {
  const resource = (one) => (replica.hasResource(one) ? replica.resource(one) : undefined);
  const sorted = (component) => [...replica.query(component)].sort(([a], [b]) => a - b);
  return {
    viewer: replica.viewer,
    turn: resource(Turn),
    winner: resource(Winner),
    closed: resource(Closed),
    challenger: resource(Challenger),
    names: Object.values<any>(replica.resource(Seats)).flatMap(({ name }) => name ?? []),
    cards: sorted(Card),
    health: sorted(Health),
    log: replica.history().flatMap(({ event, payload }) => (event === Logged ? payload.kind : [])),
  };
}

// Each file was written by that release's own server. Never write one again with newer code.
describe.each(['0.1.0', '0.2.0', 'before-lobby'])('the database of %s', { tags: 'long' }, (release) => {
  let folder, server, duels, clock;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'knockon-duel-'));
    const file = join(folder, 'duel.db');
    const stored = restore(release, file);
    duels = stored.duels;
    // The turns that were running would long since have timed out.
    clock = vi.spyOn(Date, 'now').mockReturnValue(stored.now);
    server = await serveDuel({ file, port: 0, botDelay: 0 });
  });
  afterAll(async () => {
    await server.close();
    clock.mockRestore();
    rmSync(folder, { recursive: true });
  });

  async function enter({ match, tokens }, seat = 'you') {
    const replica = await joinDuel(server.url, match, tokens[seat]);
    onTestFinished(() => replica.close());
    return replica;
  }

  test('shows the holder of each token what they last saw', async () => {
    for (const duel of Object.values<any>(duels))
      for (const [seat, seen] of Object.entries<any>(duel.seen))
        expect(seenBy(await enter(duel, seat))).toMatchObject(seen);
  });

  test('plays on to the end, against a friend and against the bot', async () => {
    const seats = [
      await enter(duels.running),
      await enter(duels.running, 'friend'),
      await enter(duels['against the bot']),
    ];
    await Promise.all(seats.map(playAtRandom));
    expect(seats[0].resource(Winner)).toBe(seats[1].resource(Winner));
    // The clock stands still, so only the bot can have ended its turn.
    expect(seats[2].resource(Turn).number).toBeGreaterThan(duels['against the bot'].seen.you.turn.number + 1);
  });

  test('has the replay of a finished duel', async () => {
    const { match, tokens, seen } = duels.finished;
    const { replica, seek, length } = await replayDuel(server.url, match, tokens.you);
    seek(length);
    expect(seenBy(replica).cards).toEqual(seen.you.cards);
    seek(0);
    // The releases did not record, so their replays start at the end.
    expect(replica.hasResource(Winner)).toBe(release !== 'before-lobby');
  });

  test('gives a finished duel its rematch', async () => {
    const { match, tokens } = duels.finished;
    const next = await rematchDuel(server.url, match, tokens.friend);
    const north = await enter(next);
    await enter(duels['waiting for a rematch'] ?? (await rematchDuel(server.url, match, tokens.you)));
    await soon(() => north.hasResource(Turn)).toBe(true);
  });

  // Release 0.1.0 dealt every duel at once.
  test.skipIf(release === '0.1.0')('deals a waiting duel when the second player comes', async () => {
    const [friendly, open] = [duels['waiting for a friend'], duels['waiting for anyone']];
    const waiting = [await enter(friendly), await enter(open)];
    await soon(() => openDuels(server.url)).toEqual([{ match: open.match, name: 'Cy' }]);
    await enter(friendly, 'friend');
    await enter(await acceptDuel(server.url, open.match));
    await soon(() => waiting.map((seat) => seat.hasResource(Turn))).toEqual([true, true]);
  });
});
