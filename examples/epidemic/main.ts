import { appendFileSync, writeFileSync } from 'node:fs';
import { SingleBar } from 'cli-progress';
import { readFlags } from '../flags';
import { help, readOptions } from './options';
import { runOnThreads } from './pool';
import { formatCsv, formatTable } from './report';
import { summarize } from './summary';

/** Adds nothing to the file, so that its old results stay if this sweep is stopped. */
function checkWritable(file: string): void {
  try {
    appendFileSync(file, '');
  } catch (error) {
    throw new Error(`--csv names a file that cannot be written. ${(error as Error).message}`, {
      cause: error,
    });
  }
}

const { sweep, runs, workers, csv } = readFlags('epidemic', help, () => {
  const options = readOptions(process.argv.slice(2));
  if (options.csv !== undefined) checkWritable(options.csv);
  return options;
});

// The bar is drawn on stderr, and only in a terminal.
const bar = new SingleBar({ format: '{bar} {value}/{total} runs', clearOnComplete: true, linewrap: true });
bar.start(runs, 0);
try {
  const results = await runOnThreads(sweep, runs, workers, () => bar.increment()).finally(() => bar.stop());
  const summaries = summarize(sweep, results);
  console.log(`${sweep.people} people, with ${sweep.contacts} contacts each on average\n`);
  console.log(formatTable(summaries));
  if (csv !== undefined) writeFileSync(csv, formatCsv(summaries));
} catch (error) {
  console.error(`The sweep failed. ${(error as Error).message}`);
  process.exitCode = 1;
}
