import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checksum } from 'knockon';
import { expect, onTestFinished, test } from 'vitest';
import { runExample } from '../run-example';
import { createSession } from './session';
import { createDungeon } from './world';

function scratchFile() {
  const folder = mkdtempSync(join(tmpdir(), 'dungeon-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, 'save.json');
}

function start(file = scratchFile(), seed = 1) {
  const world = createDungeon({ seed });
  const press = createSession(world, file);
  return { world, file, type: (keys) => Array.from(keys, press).at(-1) };
}

test('undo takes back a turn, random numbers included, and redo brings it back', () => {
  const { world, type } = start();
  expect(type('u')).toBe('There is nothing to undo.');
  type('ll');
  const before = checksum(world);
  const news = type('l');
  const after = checksum(world);
  type('u');
  expect(checksum(world)).toBe(before);
  type('r');
  expect(checksum(world)).toBe(after);
  expect(type('ul')).toBe(news);
});

test('a saved game goes on in another session just as it would have', () => {
  const first = start();
  expect(first.type('llls')).toBe('Saved.');
  const second = start(first.file, 2);
  expect(second.type('o')).toBe('Loaded.');
  for (const { type } of [first, second]) type('llp');
  expect(checksum(second.world)).toBe(checksum(first.world));
});

test.each([
  ['empty', () => ''],
  ['cut short', (text) => text.slice(0, 200)],
  ['of another kind', () => '{"hello":1}'],
])('a save that is %s gets a message, and the game goes on', (_, damage) => {
  const { world, file, type } = start();
  type('sl');
  writeFileSync(file, damage(readFileSync(file, 'utf8')));
  const before = checksum(world);
  expect(type('o')).toContain(`Could not open ${file}, so the game goes on as it was.\n`);
  expect(checksum(world)).toBe(before);
});

test('a missing save, or a place that cannot be written, gets a message', () => {
  expect(start().type('o')).toMatch(/^There is no save at .*save.json/);
  expect(start(join(scratchFile(), 'nowhere.json')).type('s')).toMatch(/^Could not save/);
});

test('explain shows the causes of the last turn, even a rejected one, but not of one undone', () => {
  const { type } = start();
  expect(type('ke')).toContain('bump rejected it: A wall is in the way.');
  expect(type('lle')).toMatch(/Hit .* on hero.*absorb replaced it/s);
  expect(type('ue')).toBe('Take a turn first.');
});

test(
  'with no terminal, the program plays a scripted game that shows each kind of rule',
  { tags: 'program' },
  () => {
    const { status, stdout } = runExample('dungeon/main.ts');
    expect(stdout).toMatch(
      /A wall.*poisoned.*absorb.*spider dies.*picks up.*Undone.*Loaded.*blocks with a shield/s,
    );
    expect(status).toBe(0);
  },
);
