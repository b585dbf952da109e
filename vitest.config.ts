import { join } from 'node:path';
import { configDefaults, defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';
import { aliases, root } from './scripts/entries.ts';

const sources = aliases((entry) => entry.source);
const built = aliases((entry) => join(root, 'dist', `${entry.stem}.js`));
/** Node loads the built files itself, untouched by Vite, as it does for users. */
const server = { deps: { external: [join(root, 'dist/')] } };

const tests = ['tests/**/*.test.{ts,tsx}', 'property-tests/**/*.test.ts'];
const examples = 'examples/**/*.test.{ts,tsx}';
const manual = 'tests/docs/docs.test.ts';
const slow = '{tests,property-tests,examples}/**/*.slow.test.ts';
const except = (...folders: string[]): string[] => [
  ...configDefaults.exclude,
  slow,
  manual,
  ...['services', ...folders].map((folder) => `tests/${folder}/**`),
];

/** `npm test` tries only a few random inputs. The other projects try as many as each test asks for. */
const { PROPERTY_RUNS = '4' } = process.env;

function project(
  test: TestProjectInlineConfiguration['test'],
  alias = sources,
): TestProjectInlineConfiguration {
  return {
    resolve: { alias },
    test: {
      // No test measures time, so the limit only has to catch a hang, even on a busy machine.
      testTimeout: 120_000,
      hookTimeout: 120_000,
      // Test files share a process, so that the library is loaded once.
      isolate: false,
      setupFiles: ['tests/restore-globals.ts'],
      tags: [
        { name: 'long', description: 'Takes over a quarter of a second. test:long runs it.' },
        { name: 'program', description: 'Runs an example or a block of the manual. test:programs runs it.' },
      ],
      ...test,
    },
  };
}

export default defineConfig({
  test: {
    // The main process has little to do, so it needs no core of its own.
    maxWorkers: '100%',
    coverage: { include: ['src/**'] },
    projects: [
      project({
        name: 'compiled',
        include: [...tests, examples],
        exclude: except(),
        env: { PROPERTY_RUNS },
        pool: 'threads',
      }),
      project({
        name: 'types',
        typecheck: {
          enabled: true,
          only: true,
          include: ['tests/**/*.test-d.ts'],
          tsconfig: 'tests/tsconfig.json',
        },
      }),
      project({ name: 'programs', include: [manual, examples], exclude: [...configDefaults.exclude, slow] }),
      project({ name: 'slow', include: [slow], isolate: true, testTimeout: 300_000 }),
      project(
        // The pages are not exported, so their tests import the source, and cannot use the build with it.
        { name: 'long', include: [...tests, examples], exclude: except('pages'), server, pool: 'threads' },
        built,
      ),
      project(
        {
          name: 'plain',
          include: tests,
          exclude: except(...'server client colyseus react inspector pages api docs tooling'.split(' ')),
          execArgv: ['--disallow-code-generation-from-strings'],
          server,
        },
        built,
      ),
      project({
        name: 'services',
        include: ['tests/services/**/*.test.{ts,tsx}'],
        isolate: true,
        fileParallelism: false,
        testTimeout: 300_000,
      }),
    ],
  },
});
