import { join } from 'node:path';
import { configDefaults, defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';
import { aliases, root } from './scripts/entries.ts';

const sources = aliases((entry) => entry.source);
const built = aliases((entry) => join(root, 'dist', `${entry.stem}.js`));

const tests = ['tests/**/*.test.{ts,tsx}', 'property-tests/**/*.test.ts'];
const slow = '{tests,property-tests,examples}/**/*.slow.test.ts';
const except = (...folders: string[]): string[] => [
  ...configDefaults.exclude,
  slow,
  ...folders.map((folder) => `tests/${folder}/**`),
];
const core = {
  include: tests,
  exclude: [
    ...except('services', 'server', 'client', 'colyseus', 'react', 'inspector', 'api', 'docs', 'tooling'),
  ],
};

function project(
  test: TestProjectInlineConfiguration['test'],
  alias = sources,
): TestProjectInlineConfiguration {
  // No test measures time, so the limit only has to catch a hang, even on a busy machine.
  return { resolve: { alias }, test: { testTimeout: 60_000, hookTimeout: 60_000, ...test } };
}

export default defineConfig({
  test: {
    // The main process has little to do, so it needs no core of its own.
    maxWorkers: '100%',
    coverage: { include: ['src/**'] },
    projects: [
      project({
        name: 'compiled',
        include: [...tests, 'examples/**/*.test.{ts,tsx}'],
        exclude: except('services'),
      }),
      project({ name: 'plain', ...core, execArgv: ['--disallow-code-generation-from-strings'] }),
      project({
        name: 'types',
        typecheck: {
          enabled: true,
          only: true,
          include: ['tests/**/*.test-d.ts'],
          tsconfig: 'tests/tsconfig.json',
        },
      }),
      project({ name: 'slow', include: [slow], testTimeout: 300_000 }),
      // Node loads the built files itself, untouched by Vite, as it does for users.
      project({ name: 'dist', ...core, server: { deps: { external: [join(root, 'dist/')] } } }, built),
      project({
        name: 'services',
        include: ['tests/services/**/*.test.{ts,tsx}'],
        fileParallelism: false,
        testTimeout: 300_000,
        hookTimeout: 120_000,
      }),
    ],
  },
});
