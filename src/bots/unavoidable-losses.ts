import type { Prompt } from '../flow/index';
import { type Picks, findAnswer, promptsForBots, toPicks, tryAnswer } from './answers';
import type { Finding } from './findings';
import { isEndless } from './loops';
import { FIXED_SEEDS, type Setting } from './setting';
import { nameOfAnswer } from './trail';

/** A player who can give so many answers in a row, while nobody else is asked, could go on for ever. */
const ENDLESS = 500;

/** The answers that are proven to lose, or else those that were seen to lose soonest. */
function lossesOf(findings: readonly Finding[]): Finding[] {
  const proven = findings.filter(({ proof }) => proof !== undefined);
  if (proven.length > 0) return proven;
  const soonest = findings.reduce(
    (least, { worstCase }) => Math.min(least, worstCase?.length ?? least),
    Infinity,
  );
  return findings.filter(({ worstCase, avoid }) => worstCase?.length === soonest && avoid === undefined);
}

/**
 * The answers that lose, if all the others only put them off: no playout has scored, and without these answers the
 * player's turn never ends. This finds free moves that repeat no position, as in a game that counts them.
 */
export function unavoidableLosses(setting: Setting, findings: readonly Finding[]): Finding[] {
  const { world, guesses, player, playRng } = setting;
  if (findings.some(({ mean }) => mean > 0)) return [];
  const losses = lossesOf(findings);
  if (losses.length === 0 || losses.length === findings.length) return [];
  const names = new Set(
    losses.map(({ at, picked }) => nameOfAnswer(guesses.asked[at], toPicks(guesses.asked[at], picked))),
  );
  const putsOff = (prompt: Prompt, picks: Picks): boolean | undefined =>
    !names.has(nameOfAnswer(prompt, picks)) && tryAnswer(world, prompt, picks);
  const goesOnAlone = (): boolean => {
    for (let answers = 0; answers < ENDLESS; answers++) {
      const open = setting.goesOn() ? promptsForBots(world) : [];
      const isAlone = open.length > 0 && open.every(({ by }) => by === player);
      if (!isAlone || !findAnswer(open, playRng, putsOff)) return false;
    }
    return true;
  };
  return isEndless(setting, FIXED_SEEDS, goesOnAlone) ? losses : [];
}
