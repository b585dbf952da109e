// Plays duels through real Colyseus clients against a server in another process. See README.md.
import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Replica } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { joinDuel } from '../../examples/duel/join';
import { Turn, Winner } from '../../examples/duel/state';
import { finish, startServer } from './child';
import type { Question } from './duel-server';
import { pickAnswer, seeded } from './picks';

const [matches, seconds, rate] = process.argv.slice(2, 5).map(Number);
const postgres = process.argv[5];

// Beside the project, since the system's temporary folder may be in memory, where a sync costs nothing.
const scratch = join(import.meta.dirname, '../..');
mkdirSync(scratch, { recursive: true });
const folder = mkdtempSync(join(scratch, 'bench-'));
const secret = randomUUID();
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const { url, ask } = await startServer<Question>('duel-server.js', [
  postgres || join(folder, 'duels.db'),
  secret,
]);

interface Table {
  match: string;
  seats: Replica[];
}

const draw = seeded(0);
let drops = 0;

async function newTable(): Promise<Table> {
  const match = randomUUID();
  await ask({ ask: 'create', match });
  const seats = [await joinDuel(url, match, `${secret}ann`), await joinDuel(url, match, `${secret}bob`)];
  for (const seat of seats) seat.onStatus((status) => (drops += Number(status === 'reconnecting')));
  return { match, seats };
}

/** Makes one legal move at random, and says whether it was accepted. A finished duel gives way to a new one. */
async function move(table: Table): Promise<boolean> {
  for (;;) {
    if (table.seats.some((seat) => seat.hasResource(Winner))) {
      for (const seat of table.seats) seat.close();
      Object.assign(table, await newTable());
    }
    for (const seat of table.seats) {
      const open = prompts(seat);
      if (open.length === 0) continue;
      const sent = performance.now();
      const { ok } = await answer(seat, ...pickAnswer(open, draw));
      if (ok) latencies.push(performance.now() - sent);
      return ok;
    }
    // One player has ended their turn, and the other has yet to learn of it.
    await new Promise<void>((resolve) => {
      const stops = table.seats.map((seat) =>
        seat.onCommit(() => (stops.forEach((stop) => stop()), resolve())),
      );
    });
  }
}

let latencies: number[] = [];

/** Each table moves once a `period`, or as soon as it can if it is behind. */
async function run(tables: Table[], period: number, length: number): Promise<object> {
  latencies = [];
  let rejected = 0;
  const used = await ask<number>({ ask: 'time' });
  const start = performance.now();
  const end = start + length * 1000;
  await Promise.all(
    tables.map(async (table, at) => {
      for (
        let due = start + (period * at) / tables.length;
        due < end && performance.now() < end;
        due += period
      ) {
        if (due > performance.now()) await sleep(due - performance.now());
        if (!(await move(table))) rejected++;
      }
    }),
  );
  const taken = (Math.max(performance.now(), end) - start) / 1000;
  latencies.sort((a, b) => a - b);
  const percentile = (share: number): number => latencies[Math.ceil(share * latencies.length) - 1];
  return {
    rate: latencies.length / taken,
    microseconds: ((await ask<number>({ ask: 'time' })) - used) / latencies.length,
    median: percentile(0.5),
    percentile99: percentile(0.99),
    rejected,
  };
}

const tables = [await newTable()];
await run(tables, 50, 2);
const withOne = await ask<number>({ ask: 'memory' });
while (tables.length < matches)
  tables.push(
    ...(await Promise.all(Array.from({ length: Math.min(20, matches - tables.length) }, newTable))),
  );

const period = (1000 * matches) / rate;
await run(tables, period, Math.min(seconds, 3));
const paced = await run(tables, period, seconds);
const memory = ((await ask<number>({ ask: 'memory' })) - withOne) / (matches - 1);
const flatOut = await run(tables, 0, seconds);

for (const { match, seats } of tables) {
  const seen = Math.max(...seats.map((seat) => seat.resource(Turn).number));
  if ((await ask<number>({ ask: 'turn', match })) < seen)
    throw new Error(`The store is behind the players of ${match}.`);
}

finish({ paced, flatOut, memory, reconnects: drops });
