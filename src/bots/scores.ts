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

/** How much a longer game lowers a score. It is so little that it only decides between equal scores. */
const DELAY_COST = 1e-7;

/** What a score is worth if it comes after so many answers. */
export function discount(score: number, length: number): number {
  return score * (1 - DELAY_COST * Math.log(1 + length));
}

/** How the game ends with best play, and after how many answers. Only a line with no chance or secret has one. */
export interface Proof {
  readonly scores: Scores;
  readonly length: number;
}

export function valueOf({ scores, length }: Proof, player: string): number {
  return discount(scoreOf(scores, player), length);
}

/** A player's score, and then a number that is higher for a better length. */
export type Rank = readonly [score: number, timing: number];

/** A win should come soon, and anything else late, so that the others can still go wrong. */
export function rankOf({ scores, length }: Proof, player: string): Rank {
  const own = scoreOf(scores, player);
  const isAhead = Object.keys(scores).every((other) => other === player || scoreOf(scores, other) < own);
  return [own, own > 0.5 || (own > 0 && isAhead) ? -length : length];
}

export function outranks(one: Rank, other: Rank): boolean {
  return (one[0] - other[0] || one[1] - other[1]) > 0;
}
