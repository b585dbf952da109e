import { Spawn } from 'knockon';
import { when } from 'knockon/testing';
import { expect, test } from 'vitest';
import { runExample } from '../run-example';
import { draw } from './draw';
import { Cell, PATTERNS, Ripple, createLife } from './world';

// The counts are those that LifeWiki gives.
test.each([
  ['r-pentomino', 1103, 116],
  ['diehard', 129, 2],
  ['diehard', 130, 0],
  ['acorn', 5206, 633],
])('%s at generation %i has %i cells', { tags: 'long', timeout: 300_000 }, (name, generations, cells) => {
  const world = createLife(PATTERNS[name].cells);
  for (let generation = 0; generation < generations; generation++) world.tick();
  expect(world.query(Cell).size).toBe(cells);
});

test('a still life does no work, even beside a blinker', () => {
  const world = createLife('oo....ooo/oo');
  world.tick();
  expect(Array.from(world.query(Ripple), ([, { x }]) => x).sort()).toEqual([6, 7, 7, 8]);
  const still = createLife('oo/oo');
  still.tick();
  when(still, () => still.tick())
    .thenNoEvent(Spawn)
    .thenCheck(() => still.query(Ripple).size === 0);
});

test.each([
  '.o./..o/ooo',
  '.O./..O/OOO',
  '.o.\n..o\nooo\n',
  '.o./\n..o/\nooo',
  '\n  .*.\n  ..*\n  ***\n',
  '\uFEFF!Name: a/b glider\r\n.O\r\n..O\r\nOOO\r\n',
])('the pattern %j is a glider', (pattern) => {
  const cells = Array.from(createLife(pattern).query(Cell), ([, { x, y }]) => `${x},${y}`);
  expect(cells).toEqual(['1,0', '2,1', '0,2', '1,2', '2,2']);
});

test('a pattern with any other character is refused', () => {
  expect(() => createLife('ooo/bo$2bo')).toThrow('Row 2 of the pattern has "b"');
  expect(() => createLife('o o')).toThrow('Row 1 of the pattern has " "');
});

test('a drawing has two cells to a character', () => {
  const world = createLife('ooo');
  expect(draw(world, 6, 2)).toBe('\n   ▀▀▀');
  world.tick();
  expect(draw(world, 6, 2)).toBe('    ▄\n    █');
});

test('with no terminal, the program prints the last generation', { tags: 'program' }, () => {
  expect(runExample('life/main.ts', 'diehard').stdout).toContain('diehard: 0 cells at generation 130');
  expect(runExample('life/main.ts', 'oak')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('acorn'),
  });
});
