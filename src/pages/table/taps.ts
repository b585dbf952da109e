import { getOrCreate } from '../../common/get-or-create';
import { type Branch, type Pick, type Question, branchesOf, isLast, isOffered, toggled } from './question';
import { Ref } from './text';

/** The picks so far, by the id of the prompt. */
export type Drafts = ReadonlyMap<number, readonly Pick[]>;

/** What tapping an entity or a cell does. It either sends an answer, or changes the drafts. */
export interface Tap {
  readonly isPicked: boolean;
  /** Whether it drops the picks so far, to start another move. */
  readonly restarts?: boolean;
  readonly answer?: { readonly question: Question; readonly value: unknown };
  readonly drafts?: Drafts;
}

type Offer = readonly [Question, Branch];

function offersByTarget(questions: readonly Question[], drafts: Drafts): Map<string, Offer[]> {
  const offers = new Map<string, Offer[]>();
  for (const question of questions)
    for (const branch of branchesOf(question, drafts.get(question.prompt.id) ?? []))
      if (branch.shown instanceof Ref && isOffered(branch.options[0]))
        getOrCreate(offers, branch.shown.target, () => []).push([question, branch]);
  return offers;
}

/** The drafts with the branch of each offer picked. */
function staged(offers: readonly Offer[], drafts: Drafts): Drafts {
  const next = new Map(drafts);
  for (const [question, branch] of offers) {
    const picks = drafts.get(question.prompt.id) ?? [];
    next.set(question.prompt.id, question.isMany ? toggled(question, picks, branch) : [...picks, branch]);
  }
  return next;
}

/** A tap sends a move only if it can mean just one. Otherwise it narrows the controls, and the player goes on there. */
function tapOf(offers: readonly Offer[], drafts: Drafts): Tap {
  const [[question, branch]] = offers;
  const picks = drafts.get(question.prompt.id) ?? [];
  const isKnown = [...picks, branch].every(({ shown }) => !(shown instanceof Ref && shown.isGuess));
  if (offers.length === 1 && !question.isMany && isKnown && isLast(branch, picks))
    return { isPicked: false, answer: { question, value: branch.options[0].value } };
  return {
    isPicked: picks.some(({ key }) => question.isMany && key === branch.key),
    drafts: staged(offers, drafts),
  };
}

/** The questions whose fields the player has begun to pick. */
export const begunIn = (questions: readonly Question[], drafts: Drafts): Question[] =>
  questions.filter(({ prompt, isMany }) => !isMany && drafts.get(prompt.id)?.length);

/** What each entity and cell does when tapped, by its target. */
export function tapsOf(questions: readonly Question[], drafts: Drafts): ReadonlyMap<string, Tap> {
  const taps = new Map<string, Tap>();
  const begun = begunIn(questions, drafts);
  if (begun.length > 0)
    for (const [target, offers] of offersByTarget(questions, new Map()))
      taps.set(target, { isPicked: false, restarts: true, drafts: staged(offers, new Map()) });
  for (const [target, offers] of offersByTarget(begun.length > 0 ? begun : questions, drafts))
    taps.set(target, tapOf(offers, drafts));
  // Tapping a pick again takes it back, even where it could also be the next one.
  for (const { prompt } of begun) {
    const picks = drafts.get(prompt.id)!;
    picks.forEach(({ shown }, at) => {
      if (!(shown instanceof Ref)) return;
      taps.set(shown.target, { isPicked: true, drafts: new Map([[prompt.id, picks.slice(0, at)]]) });
    });
  }
  return taps;
}
