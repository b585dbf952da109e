// Seeded legal answers. They use nothing of the library but `prompts`, so every build gets the same ones.
import type { Prompt } from 'knockon/flow';

/** Gives a whole number below `bound`. */
export type Draw = (bound: number) => number;

export function seeded(seed: number): Draw {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** `count` of the items, in a random order. */
export function sample<T>(items: readonly T[], count: number, draw: Draw): T[] {
  const left = [...items];
  return Array.from({ length: count }, () => left.splice(draw(left.length), 1)[0]);
}

/** An answer to one of a player's prompts. A prompt with more options is picked more often. */
export function pickAnswer(open: readonly Prompt[], draw: Draw): [Prompt, ...unknown[]] {
  // A `choose` whose options are all refused is listed only for their reasons.
  const weight = ({ kind, options }: Prompt): number => Math.max(kind === 'choose' ? 0 : 1, options.length);
  let point = draw(open.reduce((sum, prompt) => sum + weight(prompt), 0));
  const prompt = open.find((prompt) => (point -= weight(prompt)) < 0)!;
  const { kind, options, min, max } = prompt;
  if (kind === 'choose') return [prompt, options[draw(options.length)]];
  const number = min + draw(max - min + 1);
  return kind === 'chooseNumber' ? [prompt, number] : [prompt, ...sample(options, number, draw)];
}
