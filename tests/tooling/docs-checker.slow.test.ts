import { afterAll, beforeAll, expect, test } from 'vitest';
import { brokenLinks } from '../../scripts/docs/links';
import { readPage } from '../../scripts/docs/page';
import { Workspace } from '../../scripts/docs/workspace';

const fence = (language, code, marker = '') =>
  `${marker && `<!-- ${marker} -->`}\n\`\`\`${language}\n${code}\n\`\`\`\n`;
const ts = (code, marker = '') => fence('ts', code, marker);
const output = (text) => fence('text', text, 'output');
const vitest = (sum) =>
  ts(`import { expect, test } from 'vitest'; test('sum', () => expect(2).toBe(${sum}));`);

// Each one-line block takes four lines, so the fences are on lines 2, 6, 10 and so on.
const texts = {
  good: [
    fence('json', '{ "gold": 1 }', 'file: start.json'),
    ts("import start from './start.json'; export const gold: number = start.gold;", 'file: rules.ts'),
    ts("import { gold } from './rules'; console.log({ gold });"),
    output('{ gold: 1 }'),
    ts('console.log(await Promise.resolve(gold + 1));', 'continues'),
    output('2'),
    ts('document.title = String(gold);', 'continues -->\n<!-- services'),
    fence('js', "console.log(require('node:path').extname('a.b'));"),
    output('.b'),
    fence('tsx', 'export const title = <h1>Hello</h1>;'),
    vitest(2),
  ],
  mistyped: [ts('const gold = 1;'), ts('const name: string = gold;', 'continues -->\n<!-- services')],
  separate: [ts('const gold = 1;'), fence('js', 'void gold;', 'services')],
  wrong: [ts('console.log(1);'), output('1'), ts('console.log(2);', 'continues'), output('1\n2')],
  unstated: [ts('console.log(1);')],
  noisy: [ts('console.error(1);')],
  throws: [ts('const gold = 1;'), ts('throw new Error(`only ${gold}`);', 'continues')],
  failing: [vitest(3)],
};
const pages = Object.fromEntries(
  Object.entries(texts).map(([name, parts]) => [name, readPage(`${name}.md`, parts.join(''))]),
);

let workspace;
beforeAll(() => {
  workspace = new Workspace(Object.values(pages));
});
afterAll(() => workspace?.dispose());

test('a page that uses every marker rightly passes', async () => {
  expect(pages.good.faults).toEqual([]);
  expect(pages.good.programs).toHaveLength(5);
  expect(await workspace.runFaults(pages.good)).toEqual([]);
});

test('type errors name their page and line, even in blocks that are not run', () => {
  expect(workspace.typeFaults()).toEqual([
    "mistyped.md:8: Type 'number' is not assignable to type 'string'.",
    "separate.md:7: Cannot find name 'gold'.",
  ]);
});

test.each([
  ['wrong', /^wrong.md:10: This block should print:\n1\n2\nbut prints:\n2\n$/],
  ['unstated', /^unstated.md:2: This block states no output/],
  ['noisy', /^noisy.md:2: This program writes to stderr/],
  ['throws', /^throws.md:6: This block fails:.*only 1.*throws.md:7/s],
  ['failing', /^failing.md:2: This block fails:.*expected 2 to be 3/s],
])('the %s page fails, at the block that caused it', async (name, fault) => {
  expect(await workspace.runFaults(pages[name])).toEqual([expect.stringMatching(fault)]);
});

test.each([
  [ts('1;', 'continue'), 'a.md:1: "continue" is not a marker.'],
  [ts('1;', 'continues'), 'a.md:2: There is no block before'],
  [output('1'), 'a.md:2: This output has no block'],
  [ts('1;', 'services') + output('1'), 'a.md:6: This output cannot be checked'],
  [ts('1;', 'file: a.ts') + ts('2;', 'file: a.ts'), 'a.md:6: This page already has a file'],
  ['<!-- output -->\n\nProse.', 'a.md:1: "output" must come just before'],
])('a misplaced marker is reported: %#', (text, fault) => {
  expect(readPage('a.md', text).faults).toEqual([expect.stringContaining(fault)]);
});

test('links to a missing file or heading are reported', () => {
  const text = [
    '# The `ctx` object',
    '[a](../LICENSE) [b](#the-ctx-object) [c](https://example.com/gone) `[d](code)`',
    '[e](gone.md) [f](#gone)',
    '![g](gone.png)',
    '<img src="lost.png">',
  ].join('\n\n');
  expect(brokenLinks('docs/a.md', text)).toEqual([
    'docs/a.md:5: The link to gone.md leads nowhere.',
    'docs/a.md:5: The link to #gone leads nowhere.',
    'docs/a.md:7: The link to gone.png leads nowhere.',
    'docs/a.md:9: The link to lost.png leads nowhere.',
  ]);
});
