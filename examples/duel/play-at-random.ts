import { randomBot } from 'knockon/bots';
import type { Replica } from 'knockon/client';
import { answer } from 'knockon/flow';
import { Winner } from './state';

/** For tests: plays a seat from its replica, until the duel is won. */
export async function playAtRandom(seat: Replica): Promise<void> {
  const bot = randomBot();
  let wake = (): void => {};
  const stop = seat.onCommit(() => wake());
  while (!seat.hasResource(Winner)) {
    const updated = new Promise<void>((resolve) => (wake = resolve));
    const decision = await bot.decide(seat, seat.viewer!);
    await (decision ? answer(seat, decision.prompt, ...decision.picks) : updated);
  }
  stop();
}
