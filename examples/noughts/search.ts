import type { World } from 'knockon';
import { answer, prompts } from 'knockon/flow';
import { Result } from './rules';

/** Plays every game that can follow, and counts how they end for `player`. The world is left as it was. */
export function countEndings(world: World, player: string) {
  const endings = { wins: 0, losses: 0, draws: 0 };

  function visit(): void {
    const [prompt] = prompts(world);
    if (!prompt) {
      const { winner } = world.resource(Result);
      endings[winner === null ? 'draws' : winner === player ? 'wins' : 'losses']++;
      return;
    }
    for (const option of prompt.options) {
      world.simulate(() => {
        answer(world, prompt, option);
        visit();
      });
    }
  }

  visit();
  return endings;
}
