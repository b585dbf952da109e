import { appendFileSync, writeFileSync } from 'node:fs';
import { SingleBar } from 'cli-progress';
import { erlang } from './erlang';
import { type Measures, confidenceInterval, replicate } from './measures';
import { help, readOptions } from './options';

const LABELS = [
  ['wait', 'Mean wait'],
  ['delayed', 'Share who wait'],
  ['left', 'Share who leave'],
] as const;

function readOrExit() {
  try {
    const options = readOptions(process.argv.slice(2));
    if (options.help) {
      console.log(help);
      process.exit(0);
    }
    // A file that cannot be written is found now, and not after a long run.
    if (options.csv !== undefined) writeFileSync(options.csv, 'replication,wait,delayed,left\n');
    return options;
  } catch (error) {
    console.error(`${(error as Error).message}\nUse --help to see the options.`);
    process.exit(2);
  }
}

const { run, replications, seed, csv } = readOrExit();

// The bar is drawn on stderr, and only in a terminal. Line wrapping is left on, so Ctrl+C leaves the terminal as it was.
const bar = new SingleBar({
  format: '{bar} {value}/{total} replications',
  clearOnComplete: true,
  linewrap: true,
});
const results: Measures[] = [];
bar.start(replications, 0);
for (let number = 1; number <= replications; number++) {
  const result = replicate(run, `${seed}/${number}`);
  results.push(result);
  if (csv !== undefined) appendFileSync(csv, `${number},${result.wait},${result.delayed},${result.left}\n`);
  bar.increment();
}
bar.stop();

const exact = erlang(run);
const printRow = (label: string, mean: string, interval: string, formula: string): void =>
  console.log(label.padEnd(16) + mean.padStart(10) + interval.padStart(22) + formula.padStart(11));

console.log(
  `Servers ${run.servers}, arrivals ${run.arrivalRate}, service ${run.serviceRate}, patience ${run.patience}`,
);
console.log(`${replications} replications of ${run.customers} customers\n`);
printRow('', 'Simulated', '95% interval', run.patience === Infinity ? 'Erlang C' : 'Erlang A');
for (const [key, label] of LABELS) {
  const { mean, low, high } = confidenceInterval(results.map((result) => result[key]));
  printRow(label, mean.toFixed(4), `${low.toFixed(4)} to ${high.toFixed(4)}`, exact[key].toFixed(4));
}
