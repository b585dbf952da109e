// What a hosted answer costs. The host, a memory store and every player's replica share this process.
// Alone, for a profiler: node --cpu-prof answers.js GAME MATCHES
// With `local` in place of MATCHES, `run.js` gets the figures for a world with no host.
import { setImmediate as nextTask, setTimeout as sleep } from 'node:timers/promises';
import { type Channel, type Replica, connect } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { type Host as HostOf, type MatchStore, createHost, memoryStore } from 'knockon/server';
import { answerParent, processorTime } from './child';
import { GAMES } from './games';
import { pickAnswer, seeded } from './picks';

type Host = HostOf<number | undefined>;

const { game, players, ending, local } = GAMES[process.argv[2]];

/** Memory is measured in this many matches, each after this many answers. */
const [LIVE_MATCHES, LIVE_ANSWERS] = [300, 20];

function fail(error: unknown): never {
  console.error(error);
  process.exit(1);
}

function countingStore(count: (characters: number) => void): MatchStore {
  const store = memoryStore();
  return {
    ...store,
    append: (id, version, record, summary) => (
      count(record.length),
      store.append(id, version, record, summary)
    ),
    replace: (id, version, record, summary) => (
      count(record.length),
      store.replace(id, version, record, summary)
    ),
  };
}

async function open(host: Pick<Host, 'create' | 'connection'>, seed: number): Promise<Replica[]> {
  await host.create(`m${seed}`, { players, seed, options: seed });
  const seats = [];
  for (const player of players)
    seats.push(await connect(host.connection(`m${seed}`, player), { definitions: game.shared }));
  return seats;
}

/** Plays until the match ends or has had `most` answers, and gives their number. */
async function play(seats: Replica[], seed: number, most = Infinity): Promise<number> {
  const draw = seeded(seed);
  let answers = 0;
  for (; answers < most && ending(seats[0]) === undefined; answers++) {
    const seat = seats.find((seat) => prompts(seat).length > 0) ?? fail('Nobody has a prompt.');
    const outcome = await answer(seat, ...pickAnswer(prompts(seat), draw));
    if (!outcome.ok) fail(`An answer was rejected: ${outcome.reason}.`);
    // By then, every replica has its update.
    await nextTask();
  }
  return answers;
}

/** Plays whole matches, one for each seed. Times are in microseconds. */
async function playMatches(firstSeed: number, matches: number) {
  const totals = { matches, answers: 0, answerTime: 0, otherTime: 0, stored: 0, endings: '' };
  const host = createHost(game, { store: countingStore((count) => (totals.stored += count)), onError: fail });
  const start = processorTime();
  for (let seed = firstSeed; seed < firstSeed + matches; seed++) {
    const seats = await open(host, seed);
    const opened = processorTime();
    const answers = await play(seats, seed);
    totals.answerTime += processorTime() - opened;
    totals.answers += answers;
    totals.endings += JSON.stringify([answers, ending(seats[0])]);
    for (const seat of seats) seat.close();
  }
  await host.close();
  totals.otherTime = processorTime() - start - totals.answerTime;
  return totals;
}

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
    const seats = await open({ create: host.create, connection }, seed);
    await play(seats, seed, LIVE_ANSWERS);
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
  answerParent({ playMatches: process.argv[3] === 'local' ? playLocally : playMatches, liveMatchBytes });
else {
  const { answers, answerTime, stored } = await playMatches(0, Number(process.argv[3] ?? 30));
  const each = (total: number): string => (total / answers).toFixed(0);
  console.log(`${answers} answers, each ${each(answerTime)} µs and ${each(stored)} stored characters.`);
}
