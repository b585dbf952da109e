// What a hosted answer costs.
// Alone, for a profiler: node --cpu-prof answers.js GAME MATCHES
// With `local` in place of MATCHES, `run.js` gets the figures for a world with no host.
import { answer, prompts } from 'knockon/flow';
import { answerParent, processorTime } from './child';
import { GAMES } from './games';
import { fail, playMatches } from './hosted';
import { liveMatchBytes } from './live-memory';
import { pickAnswer, seeded } from './picks';

const measured = GAMES[process.argv[2]];
const { ending, local } = measured;

/** The same matches with the same answers, each in a local world. */
function playLocally(firstSeed: number, matches: number) {
  const totals = { answers: 0, answerTime: 0, endings: '' };
  for (let seed = firstSeed; seed < firstSeed + matches; seed++) {
    const world = local!(seed);
    const draw = seeded(seed);
    const start = processorTime();
    let answers = 0;
    for (; ending(world) === undefined; answers++)
      if (!answer(world, ...pickAnswer([prompts(world)[0]], draw)).ok) fail('An answer was rejected.');
    totals.answerTime += processorTime() - start;
    totals.answers += answers;
    totals.endings += JSON.stringify([answers, ending(world)]);
  }
  return totals;
}

if (process.send)
  answerParent({
    playMatches: process.argv[3] === 'local' ? playLocally : playMatches.bind(null, measured),
    liveMatchBytes: () => liveMatchBytes(measured),
  });
else {
  const { answers, answerTime, stored } = await playMatches(measured, 0, Number(process.argv[3] ?? 30));
  const each = (total: number): string => (total / answers).toFixed(0);
  console.log(`${answers} answers, each ${each(answerTime)} µs and ${each(stored)} stored characters.`);
}
