// What undo, animation and recording add to an answer in the duel.
// Alone, for a profiler: node --cpu-prof online.js FEATURES MATCHES, where FEATURES is such as undo,record
import { createDisplay } from 'knockon/client';
import { game } from 'knockon/server';
import { answerParent } from './child';
import { GAMES, type Measured } from './games';
import { playMatches } from './hosted';
import { liveMatchBytes } from './live-memory';

const features = process.argv[2].split(',');
const { duel } = GAMES;

const measured: Measured = {
  ...duel,
  game: game({
    ...duel.game,
    undo: features.includes('undo') && duel.game.undo,
    shares: duel.game.shares.map((share) =>
      features.includes('animate') ? share : { ...share, animate: false },
    ),
  }),
  record: features.includes('record'),
  wrap: features.includes('display') ? (replica) => createDisplay(replica, { animate() {} }) : undefined,
};

if (process.send)
  answerParent({
    playMatches: playMatches.bind(null, measured),
    liveMatchBytes: () => liveMatchBytes(measured),
  });
else {
  const { answers, answerTime } = await playMatches(measured, 0, Number(process.argv[3] ?? 30));
  console.log(`${answers} answers, each ${(answerTime / answers).toFixed(0)} µs.`);
}
