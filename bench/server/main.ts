// Plays duels through real Colyseus clients against a server in another process. See README.md.
import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import type { Replica } from 'knockon/client';
import { joinDuel } from '../../examples/duel/join';
import { movesOf, sendMove } from '../../examples/duel/moves';
import { Turn, Winner } from '../../examples/duel/state';
import type { Question } from './server';

const { values } = parseArgs({
  options: {
    matches: { type: 'string', default: '500' },
    seconds: { type: 'string', default: '10' },
    rate: { type: 'string', default: '1000' },
    postgres: { type: 'string' },
  },
});
const [matches, seconds, rate] = [values.matches, values.seconds, values.rate].map(Number);
if (!(Number.isInteger(matches) && matches > 0 && seconds > 0 && rate > 0))
  throw new Error('--matches, --seconds and --rate take numbers above 0.');

// Beside the project, since the system's temporary folder may be in memory, where a sync costs nothing.
const scratch = join(import.meta.dirname, '../../.tmp');
mkdirSync(scratch, { recursive: true });
const folder = mkdtempSync(join(scratch, 'bench-'));
const secret = randomUUID();
const server = fork(
  join(import.meta.dirname, 'server.js'),
  [values.postgres ?? join(folder, 'duels.db'), secret],
  {
    execArgv: [...process.execArgv, '--expose-gc'],
    env: { ...process.env, NODE_ENV: 'production' },
  },
);
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
server.on('exit', () => {
  throw new Error('The server ended before the benchmark did.');
});

const waiting = new Map<number, (answer: never) => void>();
const answerTo = <T>(id: number): Promise<T> => new Promise((resolve) => waiting.set(id, resolve));
server.on('message', ([id, answer]: [number, never]) => waiting.get(id)!(answer));
function ask<T>(question: Question): Promise<T> {
  const id = waiting.size;
  server.send([id, question]);
  return answerTo(id);
}
const url = await answerTo<string>(0);

interface Table {
  match: string;
  seats: Replica[];
}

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
      const moves = movesOf(seat, seat.viewer!);
      // The turn ends when nothing else is left, or one time in ten.
      const last = moves.at(-1)?.kind === 'end' && Math.random() > 0.1 ? moves.length - 1 : moves.length;
      if (moves.length === 0) continue;
      const sent = performance.now();
      const { ok } = await sendMove(seat, moves[Math.floor(Math.random() * last)]);
      if (ok) latencies.push(performance.now() - sent);
      return ok;
    }
    // One player has ended their turn, and the other has yet to hear of it.
    await new Promise<void>((resolve) => {
      const stops = table.seats.map((seat) =>
        seat.onCommit(() => (stops.forEach((stop) => stop()), resolve())),
      );
    });
  }
}

let latencies: number[] = [];

/** Each table moves once a `period`, or as soon as it can if it is behind. Returns a row of the report. */
async function run(tables: Table[], label: string, period: number, length: number): Promise<string> {
  latencies = [];
  let rejected = 0;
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
  const percentile = (share: number): string =>
    latencies[Math.ceil(share * latencies.length) - 1]?.toFixed(1);
  return `| ${label} | ${Math.round(latencies.length / taken)} | ${percentile(0.5)} | ${percentile(0.99)} | ${rejected} |`;
}

const tables = [await newTable()];
await run(tables, 'warm-up', 50, 2);
const withOne = await ask<number>({ ask: 'memory' });
while (tables.length < matches)
  tables.push(
    ...(await Promise.all(Array.from({ length: Math.min(20, matches - tables.length) }, newTable))),
  );

const period = (1000 * matches) / rate;
await run(tables, 'warm-up', period, Math.min(seconds, 3));
const paced = await run(tables, `${rate} a second`, period, seconds);
const perMatch = ((await ask<number>({ ask: 'memory' })) - withOne) / (matches - 1);
const flatOut = await run(tables, 'flat out', 0, seconds);

for (const { match, seats } of tables) {
  const seen = Math.max(...seats.map((seat) => seat.resource(Turn).number));
  if ((await ask<number>({ ask: 'turn', match })) < seen)
    throw new Error(`The store is behind the players of ${match}.`);
}

console.log(`${matches} duels on ${values.postgres ? 'PostgreSQL' : 'SQLite'}, ${seconds} s for each load.`);
console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}.\n`);
console.log('| Load | Durable commands a second | Median, ms | 99th percentile, ms | Rejected |');
console.log(`| --- | --: | --: | --: | --: |\n${paced}\n${flatOut}\n`);
if (matches > 1)
  console.log(`Server memory for a match and its two sockets: ${Math.round(perMatch / 1024)} KB.`);
console.log(`Reconnects: ${drops}.`);
process.exit();
