import { mkdirSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/entries';
import { folderWith, knockon } from './run-command';

const filesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));

test('init writes the starter game, its test and the scripts, and a second run changes nothing', () => {
  const folder = folderWith();
  expect(knockon(folder, 'init')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('npm run dev'),
  });
  const files = filesIn(folder);
  expect(files).toMatchObject(filesIn(join(root, 'examples/starter')));
  expect(JSON.parse(files['package.json']).scripts).toEqual({
    dev: 'knockon dev game.ts',
    check: 'knockon check game.ts',
    serve: 'knockon serve game.ts',
    test: 'vitest run',
  });
  expect(knockon(folder, 'init').stdout).not.toContain('Added');
  expect(filesIn(folder)).toEqual(files);
});

test("init keeps a project's own files and scripts, and adds no test of a game that is not there", () => {
  const own = { 'game.ts': '// mine', '.gitignore': 'secrets' };
  const folder = folderWith({ ...own, 'package.json': '{ "name": "mine", "scripts": { "dev": "vite" } }' });
  const { stdout } = knockon(folder, 'init');
  const { 'package.json': manifest, ...others } = filesIn(folder);
  expect(others).toEqual(own);
  expect(JSON.parse(manifest)).toEqual({
    name: 'mine',
    scripts: expect.objectContaining({ dev: 'vite', check: 'knockon check game.ts' }),
  });
  expect(stdout).toContain('npx knockon dev game.ts');
});

test('package.json keeps its byte order mark, tabs and line ends', () => {
  const folder = folderWith({ 'package.json': '\uFEFF{\r\n\t"name": "mine"\r\n}\r\n' });
  knockon(folder, 'init');
  expect(filesIn(folder)['package.json']).toMatch(
    /^\uFEFF\{\r\n\t"name": "mine",\r\n\t"scripts": \{\r\n(\t\t.*\r\n){4}\t\}\r\n\}\r\n$/,
  );
});

test.each(['{ "name": }', '[]', '{ "scripts": "none" }'])(
  'init changes nothing if package.json is %s',
  (text) => {
    const folder = folderWith({ 'package.json': text });
    expect(knockon(folder, 'init')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^package\.json is not valid/),
    });
    expect(filesIn(folder)).toEqual({ 'package.json': text });
  },
);

test('a folder that init cannot use gives a message with no stack', () => {
  const folder = folderWith();
  mkdirSync(join(folder, 'package.json'));
  const { status, stderr } = knockon(folder, 'init');
  expect(status).toBe(1);
  expect(stderr).toMatch(/^knockon init could not use this folder: .*\n.*run it again\.\n$/);
});
