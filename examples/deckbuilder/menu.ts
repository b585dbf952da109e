import type { Prompt } from 'knockon/flow';
import { Done } from './state';
import { bold } from './view';

const questions: Record<string, string> = {
  Play: 'Play a card?',
  Buy: 'Buy a card?',
  Show: 'A Squall! Show an Anchor?',
  Discard: 'A Squall! Discard a card.',
  Repeat: 'Which card does the Parrot play twice?',
  Reorder: 'Put these in order, the top card first. For example: 2 3 1',
  Search: 'Take which card from your deck?',
  Done: 'You can do nothing more in this phase.',
};

/** One player's prompts as a numbered list. The number 0 picks nothing, or answers `Done`. */
export function menu(open: readonly Prompt[]) {
  const done = open.find(Done.is);
  const prompt = open.find((other) => other !== done) ?? done!;
  const options = prompt === done ? [] : prompt.options;
  const numbers = options.map((_, index) => String(index + 1));
  const items = options.map((option, index) => `${bold(numbers[index])} ${option}`);
  if (done || prompt.min === 0) items.push(`${bold('0')} ${done ? 'Done' : 'None'}`);
  const rows = items.map((item, index) => (index % 6 === 0 ? `\n  ${item}` : `   ${item}`));

  return {
    text: questions[prompt.choice.name] + rows.join(''),
    deadline: prompt.deadline,
    /** What to type to take the first options. */
    first: numbers.slice(0, Math.max(1, prompt.min)).join(' ') || '0',
    /** The prompt and the picks that a line means. The host decides whether they are allowed. */
    parse(line: string): [Prompt, ...unknown[]] {
      if (line.trim() === '0' || options.length === 0) return done ? [done, 'Done'] : [prompt];
      const words = line.trim().split(/[\s,]+/);
      return [prompt, ...words.map((word) => options[Number(word) - 1] ?? word)];
    },
  };
}
