import { join } from 'node:path';
import { check, run } from './outside';
import { checkApi } from './release/api';
import { buildRelease, buildToday, sideOf } from './release/builds';
import { checkTests } from './release/tests';

// Both promises of CONTRIBUTING.md, checked against the release's own code. `--services` adds its tests that need
// PostgreSQL, Redis and Chromium.

const release = buildRelease();
const today = buildToday();
const [released, current] = [sideOf(release), sideOf(today)];

/** Each runs in its own process, because Colyseus allows only one server in a process. */
function program(name: string, ...args: string[]): void {
  const file = join(import.meta.dirname, 'release', `${name}.ts`);
  run(import.meta.dirname, [process.execPath, '--import', 'tsx', file, ...args]);
}

check("the release's API is still offered", () => checkApi(release, today));
for (const transport of ['in-process', 'colyseus']) {
  check(`the release's client plays against today's server (${transport})`, () => {
    program('play', current, released, transport);
  });
  check(`today's client plays against the release's server (${transport})`, () => {
    program('play', released, current, transport);
  });
}
check("the release's client follows a game with flows", () => program('flows', released));
check('the release works beside seats, presence and history', () => program('life', released));
check("the release's saves, recordings and stored matches open", () => program('open', released, current));
await checkTests(today, process.argv.includes('--services'));
