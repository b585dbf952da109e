import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'knockon-heap-'));
const program = join(folder, 'small-heap.mjs');
afterAll(() => rmSync(folder, { recursive: true }));
beforeAll(() => {
  buildSync({
    entryPoints: [join(import.meta.dirname, 'small-heap.ts')],
    alias: { knockon: join(import.meta.dirname, '../../src/index.ts') },
    outfile: program,
    bundle: true,
    format: 'esm',
    platform: 'node',
  });
});

/** The outcome of each case in one process with a heap of so many megabytes. It rejects if the heap runs out. */
async function outcomes(heap: number, ...cases: string[]) {
  const flags = [`--max-old-space-size=${heap}`, '--max-semi-space-size=16'];
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, program, ...cases]);
  return stdout.trim().split('\n');
}

test('with a heap of 256 MB, data that would fill it is refused', async () => {
  const cases = [
    // Each of these files is within the limit on length.
    'blueprints blueprints 1500000',
    'blueprints objects 2300000',
    'blueprints lists 4100000',
    'decodeValue objects 2000000',
    'load maps 1000000',
    'applyPatches maps 1000000',
    'replay keys 700000',
    'encodeValue shared 1000',
    'save shared 1000',
    'save long 1000',
    'checksum points 400000',
  ];
  expect(await outcomes(256, ...cases)).toEqual(cases.map((name) => `${name} too-large`));
}, 300_000);

test('with a heap of 256 MB, the sizes that the manual states fit', async () => {
  const cases = ['save points 100000', 'save packed 1000000', 'blueprints monsters 70000'];
  expect(await outcomes(256, ...cases)).toEqual(cases.map((name) => `${name} done`));
}, 300_000);

test('a save that is too large for one heap loads with a larger one', async () => {
  expect(await outcomes(256, 'load text 1000000')).toEqual(['load text 1000000 too-large']);
  expect(await outcomes(1024, 'load text 1000000')).toEqual(['load text 1000000 done']);
}, 300_000);
