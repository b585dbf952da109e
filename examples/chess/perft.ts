import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseLine, readLines } from './epd';
import { createGame } from './game';
import { perft } from './search';

function quit(message: string): never {
  console.error(message);
  process.exit(2);
}

function readFile(file: string): string[] {
  try {
    // npm runs a script from the package's folder, and says in INIT_CWD where the user was.
    return readLines(readFileSync(resolve(process.env.INIT_CWD ?? '', file)));
  } catch (error) {
    return quit(`Could not read ${file}: ${error instanceof Error ? error.message : error}`);
  }
}

/** Rewrites the present line of a terminal. */
function progress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

const [file, ...extra] = process.argv.slice(2);
if (!file || extra.length > 0) quit('Usage: npm run -s perft -- FILE.epd\nTry examples/chess/perft.epd.');

const tally = { passed: 0, failed: 0, malformed: 0 };

function checkLine(line: string, where: string): void {
  const parsed = parseLine(line);
  if (!parsed) return;
  const world = createGame(parsed.fen);
  for (const { depth, expected } of parsed.counts) {
    const label = `${where}, depth ${depth}`;
    const count = perft(world, depth, (soFar) => progress(`${label}: ${soFar} of ${expected}`));
    progress('');
    tally[count === expected ? 'passed' : 'failed']++;
    console.log(
      count === expected ? `ok    ${label}: ${count}` : `FAIL  ${label}: ${count}, expected ${expected}`,
    );
  }
}

readFile(file).forEach((line, at) => {
  try {
    checkLine(line, `line ${at + 1}`);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    tally.malformed++;
    console.error(`Line ${at + 1} is malformed. ${error.message}`);
  }
});

if (tally.passed + tally.failed + tally.malformed === 0) console.error(`${file} has no counts to check.`);
console.log(`${tally.passed} passed, ${tally.failed} failed`);
if (tally.passed === 0 || tally.failed > 0 || tally.malformed > 0) process.exitCode = 1;
