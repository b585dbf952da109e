import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const script = fileURLToPath(new URL('many-tables-process.ts', import.meta.url));

test.each([
  'with an undo history',
  'in one transaction that is observed',
  'in one simulation',
  'in the simulations of one system',
  'with tags, for entities that are all alive at once',
])('tens of thousands of tables that are made %s fit in 128 MB, and are freed', async (way) => {
  const flags = ['--max-old-space-size=128', '--import', 'tsx'];
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, script, way]);
  const [kept, size] = stdout.split(' ').map(Number);
  expect(kept).toBeLessThan(10e6);
  expect(size).toBe(0);
});
