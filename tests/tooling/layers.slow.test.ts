import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { root } from '../../scripts/entries';

const eslint = new ESLint({ cwd: root });
const LAYER = 'import-x/no-restricted-paths';
const NODE = 'import-x/no-nodejs-modules';

/** The rules that a file in src/ would break if it held this code. */
async function brokenRules(file, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath: `src/${file}` });
  return messages.map(({ ruleId }) => ruleId);
}

test.each([
  ['define/a.ts', '../common/errors'],
  ['store/deep/a.ts', '../table'],
  ['timers/a.ts', '../world/internals'],
  ['persistence/a.ts', '../world/world'],
  ['dispatch/a.ts', 'mitt'],
  ['index.ts', './persistence/save'],
  ['react/a.tsx', '../index'],
  ['server/match-stores/a.ts', '../../common/checks'],
  ['server/a.ts', '../protocol/messages'],
  ['server/a.ts', 'node:crypto'],
  ['colyseus/a.ts', '../server/index'],
  ['bots/a.ts', '../client/index'],
])('%s may import %s', async (file, specifier) => {
  expect(await brokenRules(file, `import '${specifier}';`)).toEqual([]);
});

test.each([
  ['common/a.ts', '../define/event', LAYER],
  ['store/deep/a.ts', '../../query/query', LAYER],
  ['dispatch/a.ts', '../context/context', LAYER],
  ['timers/a.ts', '../world/world', LAYER],
  ['history/a.ts', '../index', LAYER],
  ['history/a.ts', '..', LAYER],
  ['history/a.ts', '../../tests/support', LAYER],
  ['blueprints/a.ts', '../react/index', LAYER],
  ['server/a.ts', '../world/world', LAYER],
  ['server/a.ts', '../client/index', LAYER],
  ['client/a.ts', '../server/index', LAYER],
  ['flow/a.ts', '../client/index', 'no-restricted-imports'],
  ['react/a.ts', 'knockon', 'no-restricted-imports'],
  ['world/a.ts', 'node:fs', NODE],
  ['world/a.ts', 'fs', NODE],
  ['client/a.ts', 'node:events', NODE],
])('%s may not import %s', async (file, specifier, rule) => {
  expect(await brokenRules(file, `import '${specifier}';`)).toEqual([rule]);
});

test.each([
  ["import type { B } from '../world/world'; export type A = B;", LAYER],
  ["export type { B } from '../world/world';", LAYER],
  ["export * from '../world/world';", LAYER],
  ["await import('../world/world');", LAYER],
  ["export type A = import('../world/world').B;", 'no-restricted-syntax'],
])('a lower layer may not say %s', async (code, rule) => {
  expect(await brokenRules('store/a.ts', code)).toEqual([rule]);
});

test('flow may import the types of the client', async () => {
  expect(await brokenRules('flow/a.ts', "export type { Replica } from '../client/index';")).toEqual([]);
});

test('a cycle through several files is caught, unless only types close it', async () => {
  const file = 'dispatch/deliver.ts';
  expect(await brokenRules(file, "export { call } from './transaction';")).toEqual(['import-x/no-cycle']);
  expect(await brokenRules(file, "export type { TransactionGroup } from './transaction';")).toEqual([]);
});

test.each([
  ['export const a = process.env;', 'no-restricted-globals'],
  ['export const a = globalThis.Buffer;', 'no-restricted-globals'],
  ['export type A = NodeJS.Timeout;', 'no-restricted-syntax'],
])('the server may say "%s", and the core may not', async (code, rule) => {
  expect(await brokenRules('server/a.ts', code)).toEqual([]);
  expect(await brokenRules('world/a.ts', code)).toEqual([rule]);
});

test.each([
  ["import { expectTypeOf } from 'vitest'; expectTypeOf(1).toBeNumber();", 'no-restricted-imports'],
  ["import { assertType as check } from 'vitest'; check<number>(1);", 'no-restricted-imports'],
  ['// @ts-expect-error It is no string.\nexport const a: string = 1;', 'ban-ts-comment'],
])('only a type test may say %j', async (code, rule) => {
  expect(await brokenRules('../tests/types/a.test-d.ts', code)).toEqual([]);
  const unchecked = ['tests/a.test.ts', 'tests/a.test.tsx', 'tests/support.ts', 'property-tests/a.test.ts'];
  for (const file of [...unchecked, 'examples/a/a.test.ts', 'examples/a/a.test-d.ts'])
    expect(await brokenRules(`../${file}`, code), file).toEqual([`@typescript-eslint/${rule}`]);
});
