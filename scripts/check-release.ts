import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { check, run } from './outside';
import { checkApi } from './release/api';
import { LATEST, buildRelease, buildToday, sideOf } from './release/builds';
import { checkTests } from './release/tests';

// Both promises of CONTRIBUTING.md, checked against the releases' own code.

const flag = { type: 'boolean', default: false } as const;
const { values: flags } = parseArgs({ options: { services: flag, changed: flag } });

const today = buildToday();
const builds = { '0.1.0': buildRelease('0.1.0'), '0.2.0': buildRelease('0.2.0') };

/** Each runs in its own process, because Colyseus allows only one server in a process. */
function program(title: string, name: string, ...args: string[]): void {
  const file = join(import.meta.dirname, 'release', `${name}.ts`);
  check(title, () => run(import.meta.dirname, [process.execPath, '--import', 'tsx', file, ...args]));
}

check(`the API of ${LATEST} is still offered`, () => checkApi(builds[LATEST], today));

const current = sideOf(today, 'side');
for (const [version, build] of Object.entries(builds)) {
  const released = sideOf(build, 'side');
  for (const transport of ['in-process', 'colyseus']) {
    program(
      `a client of ${version} plays on today's server (${transport})`,
      'play',
      current,
      released,
      transport,
    );
    program(
      `today's client plays on a server of ${version} (${transport})`,
      'play',
      released,
      current,
      transport,
    );
  }
  program(`the saves, recordings and stored matches of ${version} open`, 'open', released, current);
}

const oldest = sideOf(builds['0.1.0'], 'side');
program('a client of 0.1.0 follows a game with flows', 'flows', oldest);
program('0.1.0 works beside seats, presence and history', 'life', oldest);

const [then, now] = [sideOf(builds['0.2.0'], 'side-flows'), sideOf(today, 'side-flows')];
program('the running flows of 0.2.0 go on today, with its clients', 'auction', then, now, then);
program("today's running flows go on in 0.2.0, with today's clients", 'auction', now, then, now, 'back');
program("a client of 0.2.0 answers today's prompts (colyseus)", 'auction', now, now, then, 'colyseus');
program("today's client answers the prompts of 0.2.0 (colyseus)", 'auction', then, then, now, 'colyseus');

await checkTests(today, flags);
