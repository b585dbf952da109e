import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { STARTER, project } from './dev-support';

test('a missing file, a missing page and a busy port each end dev with the cause', async () => {
  const { run, start } = project({ 'game.ts': STARTER });
  const { port } = new URL((await start()).url);
  for (const [args, message] of [
    [['gmae.ts'], /There is no file gmae\.ts/],
    [['game.ts', '--ui', 'page'], /There is no page.index\.html/],
    [['game.ts', '--port', port], /Port \d+ is in use/],
  ] as const) {
    const dev = run(...args);
    await dev.prints(message);
    expect(await dev.exitCode()).toBe(1);
  }
});

test('with no page open, the terminal says what is wrong with the rules, and dev goes on', async () => {
  const rules = `import './cards';\n${STARTER}`;
  const { folder, write, start } = project({ 'game.ts': rules, 'cards.ts': 'export const a = ;' });
  const { url, prints, child } = await start();
  await prints(/game\.ts did not load[^]*cards\.ts/);
  write('cards.ts', "\nthrow new Error('no cards');");
  await prints(/at cards\.ts:2:\nno cards/);
  write('cards.ts', 'process.exit(3);');
  await prints(/did not finish loading/);
  write('game.ts', 'export const rules = 1;');
  await prints(/game\.ts has no game as its default export/);
  rmSync(join(folder, 'game.ts'));
  await prints(/There is no file game\.ts/);
  write('game.ts', STARTER);
  await prints(/game\.ts loads again/);
  expect([child.exitCode, (await fetch(url)).status]).toEqual([null, 200]);
  expect(readdirSync(folder).sort()).toEqual(['cards.ts', 'game.ts']);
});

test('the other files beside the rules are not served', async () => {
  const { folder, start } = project({
    'game.ts': STARTER,
    'knockon.db': 'the secret',
    'notes.ts': '"the secret"',
  });
  const { url } = await start();
  expect(await (await fetch(`${url}game.ts`)).text()).toContain('high-card');
  for (const path of ['knockon.db', 'notes.ts', `@fs${folder}/knockon.db`])
    expect(await (await fetch(url + path)).text()).not.toContain('the secret');
});
