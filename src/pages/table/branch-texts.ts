import type { Entity } from '../../index';
import { type Named, entitiesIn, withAliases } from './aliases';
import {
  type Branch,
  type Option,
  type Pick,
  type Question,
  branchesOf,
  isLast,
  isOffered,
} from './question';
import type { Scene } from './scene';
import { Ref, textOf } from './text';

/** The words that all the labels start with, such as "b2 to". */
function commonStart(options: readonly Option[]): string {
  if (!options.every(({ hasLabel }) => hasLabel)) return '';
  const [first, ...others] = options.map(({ text }) => text.split(/(?=[\s–→-])/));
  const end = first.findIndex((word, at) => others.some((other) => other[at] !== word));
  return first.slice(0, Math.max(0, end)).join('');
}

function repeatsIn(texts: readonly string[]): Set<string> {
  const seen = new Set<string>();
  return new Set(texts.filter((text) => seen.has(text) || !seen.add(text)));
}

/** The text of each branch's button. One that sends an option shows all that the player has not yet picked. */
export function branchTexts(
  scene: Scene,
  branches: readonly Branch[],
  picks: readonly Pick[],
): Map<Branch, Named> {
  // A game's own name for a cell is better than its row and column.
  const starts = branches.map(({ shown, options }) =>
    shown instanceof Ref && shown.entity === undefined ? commonStart(options) : '',
  );
  const unclear = repeatsIn(starts).add('');
  const texts = branches.map((branch, at) => {
    const { options, shown, field } = branch;
    const isLastField = typeof field === 'string' && picks.length > 0 && isLast(branch, picks);
    if (options.length === 1 && (options[0].hasLabel || !isLastField)) return options[0].text;
    if (!unclear.has(starts[at])) return starts[at];
    return shown === undefined ? 'None' : textOf(shown);
  });
  const named = withAliases(
    scene,
    branches.map(({ shown }, at) => ({ text: texts[at], entities: entitiesIn(shown) })),
  );
  return new Map(
    branches.map((branch, at) => {
      const leadsOn = branch.options.length > 1 && isOffered(branch.options[0]);
      return [branch, { ...named[at], text: `${named[at].text}${leadsOn ? '…' : ''}` }];
    }),
  );
}

/** The entities that the buttons of a question call by their aliases. */
export const aliasesInButtons = (scene: Scene, question: Question, picks: readonly Pick[]): Entity[] =>
  [...branchTexts(scene, branchesOf(question, picks), picks).values()].flatMap(({ entities }) => entities);
