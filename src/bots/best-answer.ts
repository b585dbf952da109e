import type { Prompt } from '../flow/index';
import { failNoAnswer } from './answers';
import type { Decision } from './bot';
import type { Finding } from './search';

/** Adds up what several searches found about the same answers. */
function merge(findings: readonly Finding[]): Finding[] {
  const byKey = new Map<string, Finding>();
  for (const found of findings) {
    const { visits = 0, total = 0, proof = found.proof } = byKey.get(found.key) ?? {};
    byKey.set(found.key, { ...found, visits: visits + found.visits, total: total + found.total, proof });
  }
  return [...byKey.values()];
}

/** The best result first. A win should come soon, and anything else late, so that the others can still go wrong. */
function byProof({ proof: a }: Finding, { proof: b }: Finding): number {
  return b!.score - a!.score || (a!.length - b!.length) * (a!.score === 1 ? 1 : -1);
}

const byVisits = (a: Finding, b: Finding): number => b.visits - a.visits || b.total - a.total;

/** The best answer that was found. */
export function bestAnswer(open: readonly Prompt[], findings: readonly Finding[]): Decision {
  const all = merge(findings);
  if (all.length === 0) failNoAnswer(open);
  const proven = all
    .filter(({ proof }) => proof !== undefined)
    .sort(byProof)
    .at(0);
  const likely = all
    .filter(({ proof }) => proof === undefined)
    .sort(byVisits)
    .at(0);
  const sure = proven?.proof?.score ?? 0;
  const { at, picked } = likely && (sure === 0 || likely.total / likely.visits > sure) ? likely : proven!;
  const prompt = open[at];
  return {
    prompt,
    picks: prompt.kind === 'chooseNumber' ? picked : picked.map((index) => prompt.options[index]),
  };
}
