// The README's first example, minified and gzipped, as `npm run check:size` reports it.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { root } from '../harness/prepare.js';

function measure() {
  // The script fails past its limit, which here is no error.
  const { stdout, stderr } = spawnSync('npm run -s check:size', { cwd: root, shell: true, encoding: 'utf8' });
  const size = /(\d+) bytes/.exec(stdout);
  assert.ok(size, `check:size printed no size.\n${stderr}`);
  return Number(size[1]);
}

export const bundle = {
  name: 'bundle',
  unit: 'bytes',
  once: true,
  contenders: { knockon: () => ({ measure }) },
  rows: [{ of: 'knockon' }],
};
