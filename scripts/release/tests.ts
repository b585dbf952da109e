import assert from 'node:assert/strict';
import { cpSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Reporter, createVitest } from 'vitest/node';
import { check } from '../outside';
import { LATEST, checkOut, entriesIn } from './builds';
import { corrected } from './corrected';
import { unchangedTests } from './unchanged';

/** These test the repository or the inside of the source, not the product. */
const LEFT_OUT = [
  'tests/docs',
  'tests/tooling',
  'tests/projects.test.ts',
  'tests/server/visibility/model.test.ts',
];

/** The same, for single tests. */
const ABOUT_THE_SOURCE = [
  'tests/server/host/flows.test.ts > a server or a client that uses no flow does not bundle the code that runs them',
  // It makes a test for every export, and cannot know what those that came after it accept.
  ...['knockon, > edge', 'knockon/flow, > preempted', 'knockon/flow, > waitFor'].map(
    (name) =>
      `tests/api/wrong-arguments.test.ts > given wrong arguments, in ${name} throws no error but a KnockonError`,
  ),
];

interface Choices {
  /** Adds the tests that need PostgreSQL, Redis and Chromium. */
  readonly services: boolean;
  /** Leaves out the test files that today's suite still holds. Type tests always run, on the built declarations. */
  readonly changed: boolean;
}

const progress: Reporter = {
  onTestModuleEnd: (module) => console.log(`      ${module.state()} ${module.relativeModuleId}`),
};

/** A copy of the release in which each entry only exports today's. */
function releaseOn(today: string, { changed }: Choices): string {
  const folder = checkOut(LATEST, 'tests');
  const unchanged = changed ? unchangedTests(folder) : [];
  if (changed) console.log(`      ${unchanged.length} test files are unchanged, and run in today's suite`);
  for (const path of [...unchanged, ...LEFT_OUT])
    rmSync(join(folder, path), { recursive: true, force: true });
  cpSync(today, join(folder, 'node_modules/knockon-today'), { recursive: true });
  for (const { specifier, source } of entriesIn(folder)) {
    writeFileSync(source, `export * from '${specifier.replace('knockon', 'knockon-today')}';\n`);
  }
  // A test looks for this file in a bundle, before it checks that no server package is there.
  renameSync(join(folder, 'src/colyseus/index.ts'), join(folder, 'src/colyseus/connection.ts'));
  writeFileSync(join(folder, 'src/colyseus/index.ts'), "export * from './connection';\n");
  return folder;
}

/** Runs the tests in a folder. Returns how many passed, and the errors by the name of what failed. */
async function runTests(folder: string, project: string[]) {
  const [cwd, exitCode] = [process.cwd(), process.exitCode];
  process.chdir(folder);
  const vitest = await createVitest('test', { root: folder, project, watch: false, reporters: [progress] });
  const { testModules, unhandledErrors } = await vitest.start();
  await vitest.close();
  process.chdir(cwd);
  // Vitest sets it for any failure, even a listed one.
  process.exitCode = exitCode;

  let passed = 0;
  const failures = new Map<string, string>();
  const note = (name: string, errors: readonly unknown[]): void => {
    if (errors.length > 0) failures.set(name, errors.map((error) => (error as Error).message).join('\n'));
  };
  note('outside any test', unhandledErrors);
  for (const module of testModules) {
    const file = module.relativeModuleId;
    note(file, module.errors());
    for (const suite of module.children.allSuites()) note(`${file} > ${suite.fullName}`, suite.errors());
    for (const test of module.children.allTests()) {
      const { state, errors = [] } = test.result();
      if (state === 'passed') passed++;
      else note(`${file} > ${test.fullName}`, state === 'pending' ? [new Error('It did not end.')] : errors);
    }
  }
  return { passed, failures };
}

/** Runs the release's own tests and type tests on today's package. */
export async function checkTests(today: string, choices: Choices): Promise<void> {
  const projects = ['compiled', 'types', 'slow', ...(choices.services ? ['services'] : [])];
  const { passed, failures } = await runTests(releaseOn(today, choices), projects);
  check(`the tests of ${LATEST} pass (${passed}), except for corrected results`, () => {
    const broken = [...failures].filter(([name]) => !(name in corrected || ABOUT_THE_SOURCE.includes(name)));
    assert.ok(broken.length === 0, broken.map(([name, errors]) => `${name}\n  ${errors}`).join('\n\n'));
    assert.ok(passed > 0, 'No test ran.');
  });
  check('each test in scripts/release/corrected.ts still fails', () => {
    const stale = Object.keys(corrected)
      .filter((name) => choices.services || !name.startsWith('tests/services/'))
      .filter((name) => !failures.has(name));
    assert.ok(stale.length === 0, `Remove these from the list:\n${stale.join('\n')}`);
  });
}
