import { type Picks, onlyAnswer, promptsForBots, toPicks, tryAnswer } from './answers';
import type { Decision } from './bot';
import { AVOID, type Finding, bestOf } from './findings';
import type { Lines } from './lines';
import { Loops } from './loops';
import { digestOf } from './position';
import { FIXED_SEEDS, type Setting } from './setting';
import type { Slices } from './slices';
import { type Past, type Step, avoidStep, nameOfAnswer } from './trail';
import { unavoidableLosses } from './unavoidable-losses';

// After a search: does its best answer only go round in a loop, or back to where the player came from?

/** The most prompts with only one option that a step may pass through. A bot does not search those. */
const MAX_FORCED = 8;

/** A first move of a search, with some of its playouts. */
export interface Candidate {
  readonly finding: Finding;
  readonly lines: Lines;
}

/** The digest of the position that an answer leads to, if it is a step. */
function digestAfter(setting: Setting, at: number, picks: Picks): string | undefined {
  const { world, guesses, chance, player } = setting;
  return setting.inGuess(FIXED_SEEDS, () => {
    let next: Decision | undefined = { prompt: guesses.find(promptsForBots(world))[at]!, picks };
    for (let forced = 0; next !== undefined; forced++) {
      if (forced > MAX_FORCED || !tryAnswer(world, next.prompt, next.picks)) return undefined;
      const open = setting.goesOn() ? promptsForBots(world, player) : [];
      if (open.length === 0 || chance.rolled) return undefined;
      next = onlyAnswer(open);
    }
    return digestOf(world);
  });
}

/** Checks the best answer, and then the next best, until one has been checked and is still the best. */
export async function review(
  setting: Setting,
  candidates: readonly Candidate[],
  past: Past,
  slices: Slices,
): Promise<Finding[]> {
  const findings = candidates.map(({ finding }) => finding);
  const lost = unavoidableLosses(setting, findings);
  if (lost.length > 0) return lost.map((found) => ({ ...found, avoid: AVOID.none }));
  let from: string | undefined;
  const stepOf = (at: number, picks: Picks): Step | undefined => {
    const to = digestAfter(setting, at, picks);
    if (to !== undefined) from ??= setting.inGuess(FIXED_SEEDS, () => digestOf(setting.world));
    return from === undefined || to === undefined ? undefined : { from, to };
  };

  for (let best = bestOf(findings); best && best.avoid === undefined; best = bestOf(findings)) {
    const place = findings.indexOf(best);
    const loops = new Loops(setting, best);
    // Playouts of one answer are all loops, or none is.
    for (const line of candidates[place].lines.list().slice(0, setting.depth === 1 ? 1 : undefined)) {
      loops.check(line);
      if (slices.isOver) await slices.next();
    }
    const { avoid = AVOID.none, ...corrected } = loops.corrected();
    const prompt = setting.guesses.asked[best.at];
    const picks = toPicks(prompt, best.picked);
    const step = loops.hasHiddenEffect ? undefined : stepOf(best.at, picks);
    const wayBack = step ? avoidStep(past, step, nameOfAnswer(prompt, picks)) : AVOID.none;
    findings[place] = { ...corrected, step, avoid: Math.max(avoid, wayBack) };
  }
  return findings;
}
