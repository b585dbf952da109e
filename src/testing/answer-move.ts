import { printable } from '../common/format-value';
import { labelOf } from '../flow/choice';
import { type Prompt, prompts } from '../flow/prompts';
import { type World, equalValues } from '../index';
import { toCode } from '../common/to-code';

/** An answer as data. It names no prompt's id, so it keeps its meaning when earlier moves are left out. */
export interface AnswerMove {
  /** The player who answers. */
  readonly by: string;
  /** The name of the choice. */
  readonly answer: string;
  /** Which of the player's prompts for that choice, counted from 0. The default is the first. */
  readonly prompt?: number;
  /** The entities in them are the world's own, and not aliases. */
  readonly picks: readonly unknown[];
}

/** An answer to a prompt that is open now. */
export interface Answer {
  readonly prompt: Prompt;
  readonly picks: readonly unknown[];
}

const promptsFor = (world: World, by: string, name: string): Prompt[] =>
  prompts(world, by).filter(({ choice }) => choice.name === name);

export function toMove(world: World, { prompt: { id, by, choice }, picks }: Answer): AnswerMove {
  const place = promptsFor(world, by, choice.name).findIndex((one) => one.id === id);
  return { by, answer: choice.name, ...(place !== 0 && { prompt: place }), picks };
}

/** The option that a pick stands for. They differ if the option holds a definition, and the pick was pasted. */
function optionFor({ options }: Prompt, pick: unknown): unknown {
  if (typeof pick !== 'object' || options.some((option) => equalValues(option, pick))) return pick;
  const code = toCode(pick);
  return options.find((option) => toCode(option) === code) ?? pick;
}

/** What a move means in this world. It means nothing if the player is not asked that choice. */
export function toAnswer(world: World, move: AnswerMove): Answer | undefined {
  const prompt = promptsFor(world, move.by, move.answer)[move.prompt ?? 0];
  return prompt && { prompt, picks: move.picks.map((pick) => optionFor(prompt, pick)) };
}

export const labelsOf = (world: World, { prompt, picks }: Answer): string[] =>
  picks.flatMap((pick) => labelOf(prompt.choice, pick, world) ?? []);

/** It is one line, so that no label can become code. */
export const toComment = (text: string): string => `// ${printable(text.replace(/\s+/g, ' '))}`;
