import type { Picked } from './answers';
import { type Rank, discount, outranks } from './scores';
import type { Step } from './trail';
import type { Case } from './worst-case';

// What searches have found out about each answer, and which answer is then the best.

/** The reasons to avoid an answer, from the weakest to the strongest. */
export const AVOID = {
  none: 0,
  /** It repeats a position, which is allowed if every other answer is clearly worse. */
  unlessBetter: 1,
  /** It goes back to a position for no reason. Up to 1 is added, for how lately the bot gave this answer there. */
  wayBack: 2,
  /** The game comes back to the present position, and nothing has changed. */
  loop: 4,
  deadEnd: 5,
} as const;

/** "Clearly better" means by two standard errors, and by more than the length of a game can cause. */
const STANDARD_ERRORS = 2;
const LEAST_DIFFERENCE = 1e-4;
/** A worst case that rests on so many visits counts for more than a mean, which the player's own mistakes lower. */
const TRUSTED_VISITS = 6;

/** What a search found out about one answer. It is plain data, so it can come from another thread. */
export interface Finding {
  readonly key: string;
  /** The index of the prompt among the player's. */
  readonly at: number;
  readonly picked: Picked;
  readonly visits: number;
  /** The mean and the variance of the player's results. */
  readonly mean: number;
  readonly variance: number;
  /** The worst case that was seen, if the search has followed every case to its end. */
  readonly worstCase: Case | undefined;
  /** The player's result with best play, if it is known. */
  readonly proof: { readonly value: number; readonly rank: Rank } | undefined;
  /** From `AVOID`. It is `undefined` if the answer was not checked, because another was better. */
  readonly avoid: number | undefined;
  readonly step?: Step;
}

const worstValue = ({ worstCase }: Finding): number =>
  worstCase ? discount(worstCase.score, worstCase.length) : 0;

function add(a: Finding, b: Finding): Finding {
  const visits = a.visits + b.visits;
  const between = (one: number, other: number): number => one + ((other - one) * b.visits) / visits;
  const hasBetterProof = b.proof !== undefined && (!a.proof || outranks(b.proof.rank, a.proof.rank));
  return {
    ...a,
    visits,
    mean: between(a.mean, b.mean),
    variance: between(a.variance, b.variance),
    worstCase: worstValue(b) > worstValue(a) ? b.worstCase : a.worstCase,
    proof: hasBetterProof ? b.proof : a.proof,
    avoid: a.avoid === undefined ? b.avoid : Math.max(a.avoid, b.avoid ?? a.avoid),
    step: a.step ?? b.step,
  };
}

/** Adds up what several searches found about the same answers, and keeps those that any of them checked. */
export function merge(findings: readonly Finding[]): Finding[] {
  const byKey = new Map<string, Finding>();
  for (const found of findings) {
    const known = byKey.get(found.key);
    byKey.set(found.key, known ? add(known, found) : found);
  }
  return [...byKey.values()].filter(({ avoid }) => avoid !== undefined);
}

/** The best proven answer or the most visited one, whichever has the better result. */
function strongest(findings: readonly Finding[]): Finding | undefined {
  let proven: Finding | undefined;
  let likely: Finding | undefined;
  for (const found of findings) {
    if (found.proof === undefined) {
      if (!likely || (found.visits - likely.visits || found.mean - likely.mean) > 0) likely = found;
    } else if (!proven || outranks(found.proof.rank, proven.proof!.rank)) {
      proven = found;
    }
  }
  const sure = proven?.proof?.value ?? 0;
  return likely && (sure === 0 || likely.mean > sure + LEAST_DIFFERENCE) ? soonest(findings, likely) : proven;
}

/** In place of the most visited answer: one that has done as well even in its worst case, in the fewest answers. */
function soonest(findings: readonly Finding[], likely: Finding): Finding {
  const least = Math.max(0, likely.mean - LEAST_DIFFERENCE);
  return findings
    .filter((found) => worstValue(found) > least)
    .filter((found) => found.worstCase!.visits >= TRUSTED_VISITS || !isClearlyBetter(likely, found))
    .reduce((best, found) => (worstValue(found) > worstValue(best) ? found : best), likely);
}

function isClearlyBetter(one: Finding, other: Finding): boolean {
  const resultOf = ({ proof, mean }: Finding): number => proof?.value ?? mean;
  const doubtOf = ({ proof, variance, visits }: Finding): number => (proof ? 0 : variance / visits);
  const margin = STANDARD_ERRORS * Math.sqrt(doubtOf(one) + doubtOf(other)) + LEAST_DIFFERENCE;
  return resultOf(one) - resultOf(other) > margin;
}

/** The best answer. One that was not checked counts as one with nothing against it. */
export function bestOf(findings: readonly Finding[]): Finding | undefined {
  const bestAt = (level: number): Finding | undefined =>
    strongest(findings.filter(({ avoid = AVOID.none }) => avoid === level));
  const best = bestAt(findings.reduce((least, { avoid = AVOID.none }) => Math.min(least, avoid), Infinity));
  const repeating = bestAt(AVOID.unlessBetter);
  return best && repeating && isClearlyBetter(repeating, best) ? repeating : best;
}
