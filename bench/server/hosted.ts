// Plays seeded matches on a host. The host, a memory store and every player's client share this process.
import { setImmediate as nextTask } from 'node:timers/promises';
import { type Replica, connect } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { type Host as HostOf, type MatchStore, createHost, memoryStore } from 'knockon/server';
import { processorTime } from './child';
import type { Measured } from './games';
import { pickAnswer, seeded } from './picks';

export type Host = HostOf<number | undefined>;

export function fail(error: unknown): never {
  console.error(error);
  process.exit(1);
}

/** A match's past is the last argument of a write. */
function countingStore(totals: { stored: number; past: number }): MatchStore {
  const store = memoryStore();
  const counting =
    (method: 'append' | 'replace'): MatchStore['append'] =>
    (...write) => {
      totals.stored += write[2].length;
      totals.past += write[4]?.length ?? 0;
      return store[method](...write);
    };
  return { ...store, append: counting('append'), replace: counting('replace') };
}

export function hostOf({ game, record }: Measured, store: MatchStore): Host {
  // Release 0.2.0 does not know the option `record`.
  return createHost(game, { store, onError: fail, ...(record && { record }) });
}

export async function open(
  { game, players, wrap = (replica) => replica }: Measured,
  host: Pick<Host, 'create' | 'connection'>,
  seed: number,
): Promise<Replica[]> {
  await host.create(`m${seed}`, { players, seed, options: seed });
  const seats = [];
  for (const player of players)
    seats.push(wrap(await connect(host.connection(`m${seed}`, player), { definitions: game.shared })));
  return seats;
}

/** Plays until the match ends or has had `most` answers, and gives their number. */
export async function play(
  { ending }: Measured,
  seats: Replica[],
  seed: number,
  most = Infinity,
): Promise<number> {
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
export async function playMatches(measured: Measured, firstSeed: number, matches: number) {
  const { ending } = measured;
  const totals = { matches, answers: 0, answerTime: 0, otherTime: 0, stored: 0, past: 0, endings: '' };
  const host = hostOf(measured, countingStore(totals));
  const start = processorTime();
  for (let seed = firstSeed; seed < firstSeed + matches; seed++) {
    const seats = await open(measured, host, seed);
    const opened = processorTime();
    const answers = await play(measured, seats, seed);
    totals.answerTime += processorTime() - opened;
    totals.answers += answers;
    totals.endings += JSON.stringify([answers, ending(seats[0])]);
    for (const seat of seats) seat.close();
  }
  await host.close();
  totals.otherTime = processorTime() - start - totals.answerTime;
  return totals;
}
