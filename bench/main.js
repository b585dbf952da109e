import { USAGE, parseOptions } from './harness/options.js';
import { prepare } from './harness/prepare.js';
import { report } from './harness/report.js';
import { runAlone, runInterleaved } from './harness/rounds.js';
import { loadWorkloads } from './workloads/index.js';

function quit(message) {
  console.error(message);
  process.exit(2);
}

let options;
try {
  options = parseOptions(process.argv.slice(2));
} catch (error) {
  quit(`${error.message}\n\n${USAGE}`);
}
if (options.help) {
  console.log(USAGE);
  process.exit();
}

await prepare(options.beside);
// The workloads import the build, so they cannot be loaded sooner.
const workloads = await loadWorkloads();

function isAvailable(workload, name) {
  const reason = workload.optional?.[name]?.();
  if (reason !== undefined) console.error(`${workload.name}/${name} is skipped. ${reason}`);
  return reason === undefined;
}

/** The contenders that run for this one. `npm run check:size` measures only today's bundle. */
function runsOf(workload, name) {
  if (options.beside === undefined) return isAvailable(workload, name) ? [name] : [];
  return name.startsWith('knockon') && workload.name !== 'bundle' ? [name, `${name}@${options.beside}`] : [];
}

const chosen = workloads
  .map((workload) => ({
    workload,
    names: Object.keys(workload.contenders)
      .filter((name) => options.selects(`${workload.name}/${name}`))
      .flatMap((name) => runsOf(workload, name)),
  }))
  .filter(({ names }) => names.length > 0);
const ids = chosen.flatMap(({ workload, names }) => names.map((name) => `${workload.name}/${name}`));

if (ids.length === 0) quit('No contender matches. Use --list to see their names.');
if (options.list) {
  console.log(ids.join('\n'));
  process.exit();
}
if (options.alone && ids.length > 1) quit(`--alone takes one contender, and these match:\n${ids.join('\n')}`);

const run = options.alone ? runAlone : runInterleaved;
const results = [];
let failed = 0;
for (const { workload, names } of chosen) {
  console.error(`${workload.name}: ${names.join(', ')}`);
  const contenders = await run(workload, names, options);
  results.push({ workload, contenders });
  for (const [name, { error }] of contenders) {
    if (error === undefined) continue;
    console.error(`\n${workload.name}/${name} failed. ${error}\n`);
    failed++;
  }
}

console.log(options.check ? `${ids.length - failed} passed, ${failed} failed` : report(results, options));
if (failed > 0) process.exitCode = 1;
