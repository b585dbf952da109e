import { describe } from '../common/checks';
import { KnockonError } from '../index';

/** How well each player did, from 0 for a loss to 1 for a win. A player who is left out has 0. */
export type Scores = { readonly [player: string]: number | undefined };

export function scoreOf(scores: Scores, player: string): number {
  return Object.hasOwn(scores, player) ? (scores[player] ?? 0) : 0;
}

/** Checks what a user's function gave, and copies it, since it may be an object that is used again. */
export function checkScores(from: 'score' | 'evaluate', scores: unknown): Scores {
  const refuse = (got: string): never => {
    const wanted = 'a number from 0 to 1 for each player, such as { ann: 1, bob: 0 }';
    throw new KnockonError('bots/bad-score', `${from} must give ${wanted}, but gave ${got}.`);
  };
  const isRecord = typeof scores === 'object' && scores && !(Symbol.iterator in scores);
  if (!isRecord || scores instanceof Promise) return refuse(describe(scores));
  for (const [player, score] of Object.entries(scores)) {
    if (score !== undefined && !(typeof score === 'number' && score >= 0 && score <= 1))
      refuse(`${describe(score)} for ${player}`);
  }
  return { ...scores };
}
