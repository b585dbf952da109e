import { checkOptions } from '../common/checks';
import { failNoAnswer, findAnswer, tryAnswer } from './answers';
import { type Bot, checkSeed, isWorld, promptsToDecide } from './bot';
import { Rng, combineSeeds } from './rng';

/**
 * A bot that gives any answer that the rules accept. On a replica it cannot ask the rules, so it gives any answer
 * that is on offer. Two bots with the same `seed` make the same series of decisions.
 */
export function randomBot(options: { readonly seed?: string | number } = {}): Bot {
  checkOptions('randomBot', options, 'seed');
  const { seed } = options;
  checkSeed(seed);
  const series = new Rng(combineSeeds(seed));
  return {
    mayCheat: false,
    async decide(source, player, request = {}) {
      const open = promptsToDecide(source, player, request);
      if (open.length === 0) return undefined;
      const rng = request.seed === undefined ? series : new Rng(combineSeeds(seed, request.seed));
      const found = findAnswer(
        open,
        rng,
        (prompt, picks) =>
          !isWorld(source) ||
          source.simulate((world) => tryAnswer(world, prompt, picks), { seed: rng.word() }),
      );
      return found ?? failNoAnswer(open);
    },
  };
}
