import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { itemsOf, join, push } from '../colyseus/counter';

export const PLAYERS = ['ann', 'bob'];
export const until = (holds) => expect.poll(holds, { timeout: 90_000, interval: 10 }).toBeTruthy();

/** Players in several matches who each push 0, 1, 2 and so on, with a `pause` in milliseconds after each. */
export async function startPushing(host, urls, count, pause = 0) {
  const matches = Array.from({ length: count }, () => randomUUID());
  const seats = [];
  let running = true;
  for (const match of matches) {
    await host.create(match, { players: PLAYERS });
    for (const player of PLAYERS) {
      const replica = await join(urls, match, player, { retryDelay: () => 100 + Math.random() * 100 });
      onTestFinished(() => replica.close());
      seats.push({ match, player, replica, acknowledged: 0, drops: 0 });
    }
  }
  const loops = seats.map(async (seat) => {
    seat.replica.onStatus((status) => (seat.drops += Number(status === 'reconnecting')));
    for (; running; seat.acknowledged++) {
      expect(await push(seat.replica, seat.acknowledged)).toEqual({ ok: true });
      if (pause > 0) await sleep(pause);
    }
  });
  const finished = Promise.all(loops);
  finished.catch(() => {});
  return {
    matches,
    seats,
    /** Waits until every player has had more commands acknowledged. */
    async progress() {
      const before = seats.map(({ acknowledged }) => acknowledged);
      await Promise.race([
        finished,
        until(() => seats.every(({ acknowledged }, at) => acknowledged > before[at] + 1)),
      ]);
    },
    async expectEachOnce() {
      running = false;
      await finished;
      for (const { match, player, replica, acknowledged } of seats) {
        const sent = Array.from({ length: acknowledged }, (_, at) => at);
        expect(itemsOf(await host.read(match), player)).toEqual(sent);
        expect(itemsOf(replica, player)).toEqual(sent);
      }
    },
  };
}
