import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { type ThreadedBot, threadedBot } from 'knockon/bots';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root } from '../../scripts/entries';
import { begin, nim, pick, picksOf, range } from './support';

let folder: string;
let bot: ThreadedBot;
const start = () => threadedBot(pathToFileURL(join(folder, 'worker.mjs')), { threads: 2 });

beforeAll(async () => {
  mkdirSync(join(root, '.tmp'), { recursive: true });
  folder = mkdtempSync(join(root, '.tmp/bots-'));
  await build({
    entryPoints: [join(import.meta.dirname, 'worker.ts')],
    outfile: join(folder, 'worker.mjs'),
    bundle: true,
    format: 'esm',
    // So this also fails if the subpath imports anything from Node.
    platform: 'browser',
    tsconfig: join(root, 'tsconfig.json'),
  });
  bot = await start();
});

afterAll(async () => {
  await bot.close();
  rmSync(folder, { recursive: true });
});

test('a threaded bot finds a forced win, and says whether it may cheat', async () => {
  for (const sticks of [5, 6, 7]) expect(await picksOf(bot, nim(sticks))).toEqual([sticks % 4]);
  expect(bot.mayCheat).toBe(true);
});

test('its decisions are repeatable, even when several are asked for at once', async () => {
  const decide = () => Promise.all(range(6).map((seed) => bot.decide(nim(30), 'ann', { seed })));
  const first = await decide();
  expect(new Set(first.map((decision) => decision!.picks[0])).size).toBeGreaterThan(1);
  expect(await decide()).toEqual(first);
});

test('it can be aborted, and then still works', async () => {
  const controller = new AbortController();
  const deciding = bot.decide(nim(400), 'ann', { signal: controller.signal });
  controller.abort('enough');
  await expect(deciding).rejects.toBe('enough');
  expect(await picksOf(bot, nim(6))).toEqual([2]);
});

test('an error on a thread keeps its code', async () => {
  const other = begin(function* () {
    yield* pick('ann', 'a', 'b');
  });
  await expect(bot.decide(other, 'ann')).rejects.toMatchObject({
    name: 'KnockonError',
    code: 'flow/diverged',
  });
});

test('a module that is not a search worker is refused', async () => {
  writeFileSync(join(folder, 'other.mjs'), 'export default () => 1;');
  for (const name of ['other.mjs', 'absent.mjs'])
    await expect(threadedBot(join(folder, name), { threads: 1 })).rejects.toMatchObject({
      code: 'bots/bad-worker',
    });
});

test('it cannot decide after close', async () => {
  await bot.close();
  await expect(bot.decide(nim(5), 'ann')).rejects.toMatchObject({ code: 'disposed' });
});
