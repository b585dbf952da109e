import { expect, test } from 'vitest';
import { runExample } from '../run-example';

test('--threads sets the number of threads, and does not change the checksum', { timeout: 120_000 }, () => {
  const lastLine = (...args) =>
    runExample('particles/main.ts', ...args)
      .stdout.trimEnd()
      .split('\n')
      .at(-1);
  const alone = lastLine();
  expect(alone).toMatch(/^Threads: 1\. .*: \w+$/);
  expect(lastLine('--threads', '2')).toBe(alone.replace('Threads: 1', 'Threads: 2'));
});
