import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { until } from './until';

/** Runs a command line as if in a terminal of its own. */
export function terminal(folder: string, line: string) {
  const child = spawn('sh', ['-c', line], { cwd: folder, detached: true });
  let output = '';
  let ended = false;
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (bytes) => (output += bytes));
  child.on('close', () => (ended = true));
  // npx and tsx each start another process, so the signal goes to the whole group.
  const signal = (name: NodeJS.Signals): void => void (ended || process.kill(-child.pid!, name));
  process.on('exit', () => signal('SIGKILL'));

  return {
    type: (text: string): void => void child.stdin.write(`${text}\n`),
    async prints(pattern: RegExp): Promise<string[]> {
      await until(`\`${line}\` prints ${pattern}`, () => ended || pattern.test(output));
      assert.ok(!ended, `\`${line}\` has ended:\n${output}`);
      return pattern.exec(output)!.slice(1);
    },
    async stop(): Promise<void> {
      signal('SIGINT');
      await until(`\`${line}\` ends`, () => ended);
    },
  };
}
// The terminals are outside our process group, so Ctrl+C reaches them only through the `exit` listeners.
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => process.exit(1));
