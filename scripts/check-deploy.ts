import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BAD_REQUESTS, sendRaw } from '../tests/colyseus/bad-requests';
import { markdown, readPage } from './docs/page';
import { root } from './entries';
import { pack, project, run } from './outside';
import { until } from './until';

// Follows "One machine" in docs/deploying.md as a reader would, in a new project that has the packed library.

const PAGE = 'docs/deploying.md';
const PORT = 2567;

const section = readFileSync(join(root, PAGE), 'utf8')
  .split(/^## /m)
  .find((text) => text.startsWith('One machine'))!;
const folder = project('deployed', [pack()]);

/** Runs a command line as if in a terminal of its own. */
function terminal(line: string) {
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

async function start() {
  const server = terminal(/start it with `(.+?)`/.exec(section)![1]);
  const [ann, bob] = (await server.prints(/^ann: (.+)\nbob: (.+)\n/m)).map(terminal);
  const bothSee = (text: RegExp) => Promise.all([ann.prints(text), bob.prints(text)]);
  const stop = () => Promise.all([ann, bob, server].map((each) => each.stop()));
  return { ann, bob, bothSee, stop };
}

for (const { info, content } of markdown.parse(section, {})) {
  if (info === 'sh') run(folder, ['sh', '-ec', content]);
}
for (const { file, blocks } of readPage(PAGE, section).programs) {
  writeFileSync(join(folder, file), blocks.map(({ code }) => code).join('\n'));
}
console.log('ok    the install lines work');

const { ann, bob, bothSee, stop } = await start();
await bothSee(/10 left, ann to move/);
bob.type('1');
await bob.prints(/not your turn/);
ann.type('3');
await bothSee(/7 left, bob to move/);
console.log('ok    two clients play');

for (const { name, text, status } of BAD_REQUESTS) assert.equal(await sendRaw(PORT, text), status, name);
bob.type('2');
await bothSee(/5 left, ann to move/);
console.log(`ok    the server outlives ${BAD_REQUESTS.length} bad requests`);

await stop();
const again = await start();
await again.bothSee(/5 left, ann to move/);
await again.stop();
console.log('ok    the match goes on after a restart');
