import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { root } from '../../scripts/entries';

const eslint = new ESLint({ cwd: root });

async function faults(file, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath: `src/${file}` });
  return messages.map(({ ruleId, messageId }) => (ruleId?.startsWith('knockon/') ? messageId : ruleId));
}

test.each([
  ['define/a.ts', '../errors'],
  ['store/a.ts', './b'],
  ['store/deep/a.ts', '../b'],
  ['time/a.ts', '../world/world'],
  ['dispatch/a.ts', 'mitt'],
  ['index.ts', './time/save'],
  ['react/a.tsx', '../index'],
  ['server/stores/a.ts', '../../index'],
  ['server/a.ts', '../client/index'],
  ['server/a.ts', 'node:crypto'],
  ['colyseus/a.ts', '../server/index'],
  ['colyseus/a.ts', '../client/index'],
])('%s may import %s', async (file, specifier) => {
  expect(await faults(file, `import '${specifier}';`)).toEqual([]);
});

test.each([
  ['errors.ts', './define/a', 'direction'],
  ['define/a.ts', '../store/b', 'direction'],
  ['store/deep/a.ts', '../../query/b', 'direction'],
  ['query/a.ts', '../dispatch/b', 'direction'],
  ['dispatch/a.ts', '../world/b', 'direction'],
  ['world/a.ts', '../time/b', 'direction'],
  ['time/a.ts', '../index', 'direction'],
  ['time/a.ts', '..', 'direction'],
  ['time/a.ts', '../../tests/b', 'direction'],
  ['index.ts', './server/index', 'direction'],
  ['server/a.ts', '../world/world', 'direction'],
  ['server/a.ts', '../errors', 'direction'],
  ['client/a.ts', '../server/index', 'direction'],
  ['server/a.ts', '../colyseus/index', 'direction'],
  ['react/a.ts', 'knockon', 'byName'],
  ['world/a.ts', 'node:fs', 'node'],
  ['world/a.ts', 'fs', 'node'],
  ['client/a.ts', 'node:events', 'node'],
  ['misc/a.ts', '../errors', 'unplaced'],
])('%s may not import %s', async (file, specifier, fault) => {
  expect(await faults(file, `import '${specifier}';`)).toEqual([fault]);
});

test.each([
  "import type { B } from '../world/b'; export type A = B;",
  "export type { B } from '../world/b';",
  "export * from '../world/b';",
  "export type A = import('../world/b').B;",
  "await import('../world/b');",
])('the direction holds for %s', async (code) => {
  expect(await faults('store/a.ts', code)).toEqual(['direction']);
});

test.each([
  ['export const a = process.env;', 'no-restricted-globals'],
  ['export const a = globalThis.Buffer;', 'no-restricted-globals'],
  ['export type A = NodeJS.Timeout;', 'no-restricted-syntax'],
])('the server may say "%s", and the core may not', async (code, rule) => {
  expect(await faults('server/a.ts', code)).toEqual([]);
  expect(await faults('world/a.ts', code)).toEqual([rule]);
});
