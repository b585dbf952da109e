import type { Replica } from 'knockon/client';
import { answer } from 'knockon/flow';
import { plan } from './plan';
import { Winner } from './state';

/** Plays a seat until the duel is won or the replica closes. It waits `pause` milliseconds before each move. */
export async function playSeat(replica: Replica, pause = 0): Promise<void> {
  const player = replica.viewer!;
  let wake = (): void => {};
  const stops = [replica.onCommit(() => wake()), replica.onStatus(() => wake())];
  try {
    while (replica.status !== 'closed' && !replica.hasResource(Winner)) {
      if (pause > 0) await new Promise((resolve) => setTimeout(resolve, pause));
      const { frame } = replica;
      const move = plan(replica, player);
      if (move && (await answer(replica, move.prompt, ...move.picks)).ok) continue;
      const idle = replica.frame === frame && !replica.hasResource(Winner);
      if (idle && (replica as Replica).status !== 'closed')
        await new Promise<void>((resolve) => (wake = resolve));
    }
  } catch (error) {
    if (replica.status !== 'closed') throw error;
  } finally {
    for (const stop of stops) stop();
  }
}
