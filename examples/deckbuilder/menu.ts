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
  Done: 'Nothing is on offer.',
};

/** One player's prompts as a numbered list. The number 0 picks nothing, or answers `Done`. */
export function menu(open: readonly Prompt[]) {
  const done = open.find(Done.is);
  const prompt = open.find((other) => other !== done) ?? done!;
  const options = prompt === done ? [] : prompt.options;
  const items = options.map((option, index) => `${bold(String(index + 1))} ${option}`);
  if (done || prompt.min === 0) items.push(`${bold('0')} ${done ? 'Done' : 'None'}`);

  return {
    text: `${questions[prompt.choice.name]}\n  ${items.join('   ')}`,
    deadline: prompt.deadline,
    /** What to type to take the first options. */
    first:
      options
        .slice(0, Math.max(1, prompt.min))
        .map((_, index) => index + 1)
        .join(' ') || '0',
    /** The prompt and the picks that a line means. The host judges whether they are allowed. */
    parse(line: string): [Prompt, ...unknown[]] {
      if (line.trim() === '0') return done ? [done, 'Done'] : [prompt];
      return [
        prompt,
        ...line
          .trim()
          .split(/[\s,]+/)
          .map((word) => options[Number(word) - 1] ?? word),
      ];
    },
  };
}
