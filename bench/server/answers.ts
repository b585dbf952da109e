// What a hosted answer costs.
// Alone, for a profiler: node --cpu-prof answers.js GAME MATCHES
// With `local` in place of MATCHES, `run.js` gets the figures for a world with no host.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Channel } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { createHost, memoryStore } from 'knockon/server';
import { answerParent, processorTime } from './child';
import { GAMES } from './games';
import { type Host, fail, open, play, playMatches } from './hosted';
import { pickAnswer, seeded } from './picks';

const measured = GAMES[process.argv[2]];
const { game, ending, local } = measured;

/** Memory is measured in this many matches, each after this many answers. */
const [LIVE_MATCHES, LIVE_ANSWERS] = [300, 20];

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

async function bytesInUse(): Promise<number> {
  for (let pass = 0; pass < 3; pass++) {
    await sleep(20);
    globalThis.gc!();
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Opens matches and plays their first answers. Then the replicas close, but the host is not told. */
async function leaveConnected(host: Host): Promise<void> {
  const connection: Host['connection'] = (id, viewer) => ({
    async open(client) {
      const link: { client?: Channel } = { client };
      const server = await host.connection(id, viewer).open(forwardTo(link));
      return { send: (text) => server.send(text), close: () => delete link.client };
    },
  });
  for (let seed = 0; seed < LIVE_MATCHES; seed++) {
    const seats = await open(measured, { create: host.create, connection }, seed);
    await play(measured, seats, seed, LIVE_ANSWERS);
    for (const seat of seats) seat.close();
  }
}

const forwardTo = (link: { client?: Channel }): Channel => ({
  send: (text) => link.client?.send(text),
  close: () => link.client?.close(),
});

/** The bytes that a host holds for each live match, without the replicas and the store. */
async function liveMatchBytes(): Promise<number> {
  const store = memoryStore();
  const whileLive = async (): Promise<number> => {
    const host = createHost(game, { store, onError: fail });
    await leaveConnected(host);
    const bytes = await bytesInUse();
    await host.close();
    return bytes;
  };
  const live = await whileLive();
  const closed = await bytesInUse();
  if ((await store.read('m0')) === undefined) fail('The store has lost a match.');
  return (live - closed) / LIVE_MATCHES;
}

if (process.send)
  answerParent({
    playMatches: process.argv[3] === 'local' ? playLocally : playMatches.bind(null, measured),
    liveMatchBytes,
  });
else {
  const { answers, answerTime, stored } = await playMatches(measured, 0, Number(process.argv[3] ?? 30));
  const each = (total: number): string => (total / answers).toFixed(0);
  console.log(`${answers} answers, each ${each(answerTime)} µs and ${each(stored)} stored characters.`);
}
