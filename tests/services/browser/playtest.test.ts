import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { root } from '../../../scripts/entries';
import { STARTER, project } from '../../cli/dev-support';
import { recordedMatch } from '../../pages/playtest-support';
import { screenshot, soon, useChromium } from './chromium';

const newPage = useChromium();

const GEMS = readFileSync(join(root, 'tests/pages/playtest-game.ts'), 'utf8');

const seat = (page: Page, name: string) => page.getByRole('region', { name: `Seat ${name}` });
const button = (page: Page, name: string | RegExp) => page.getByRole('button', { name, exact: true });
const atMove = (page: Page, played: number, all: number) =>
  page.getByRole('heading', { name: `Move ${played} of ${all}`, exact: true }).waitFor();
const moves = (page: Page) => page.getByRole('list', { name: 'Move list' }).getByRole('button');
const play = (page: Page, name: string, label: string | RegExp = /^Play /) =>
  seat(page, name).getByRole('button', { name: label }).first().click();

/** `loads` counts how often the whole page has loaded. */
async function open(url: string) {
  const page = await newPage({ width: 1280, height: 800 });
  page.setDefaultTimeout(90_000);
  const counts = { loads: 0 };
  page.on('load', () => counts.loads++);
  await page.goto(url);
  return { page, counts };
}

test('the moves outlast edits, mistakes in the rules, going back and a reload', async () => {
  const rules = `import { VERB } from './words';\n${STARTER.replace('`Play ${card}`', '`${VERB} ${card}`')}`;
  const { write, start } = project({ 'game.ts': rules, 'words.ts': 'export const VERB = ;' });
  const { url, prints } = await start();
  const { page, counts } = await open(url);
  const loadProblem = page.getByRole('alert', { name: 'The rules did not load' });
  await soon(() => loadProblem.textContent()).toContain('words.ts');

  write('words.ts', "export const VERB = 'Play';");
  for (const name of ['ann', 'bob', 'ann', 'bob']) {
    const count = (await moves(page).count()) || 1;
    await play(page, name);
    await atMove(page, count, count);
  }
  const spectator = page.getByRole('region', { name: 'Spectator' });
  expect(await seat(page, 'ann').textContent()).toContain('Hands');
  expect(await spectator.textContent()).not.toContain('Hands');
  await page.getByRole('region', { name: 'The whole world' }).getByText('Answer').first().waitFor();

  write('words.ts', "export const VERB = '<b>Lay</b>';");
  await soon(() => moves(page).nth(4).textContent()).toContain('bob Card: <b>Lay</b>');
  await seat(page, 'ann').getByRole('button', { name: '<b>Lay</b>' }).first().waitFor();

  write('game.ts', `${rules}\nthrow new Error('not yet');`);
  await soon(() => loadProblem.textContent()).toContain('not yet');
  await atMove(page, 4, 4);

  const broken = rules.replace(
    '  players.forEach(',
    "  if (hands.ann.length < 5) throw new Error('oops');\n$&",
  );
  const line = broken.split('\n').findIndex((one) => one.includes('oops')) + 1;
  write('game.ts', broken);
  await atMove(page, 3, 4);
  await soon(() => page.getByRole('alert', { name: 'Errors' }).textContent()).toMatch(`game.ts:${line}`);
  await prints(new RegExp(`game\\.ts:${line}: .*oops`));
  expect(await page.getByRole('status', { name: 'Position' }).textContent()).toContain(
    'Move 4 no longer fits',
  );
  await screenshot(page, 'playtest-misfit');

  write('game.ts', rules);
  await atMove(page, 4, 4);
  expect([await page.getByRole('alert').count(), counts.loads]).toEqual([0, 1]);

  await moves(page).nth(2).click();
  await atMove(page, 2, 4);
  await page.reload();
  await atMove(page, 2, 4);
  await play(page, 'bob', /Lay/);
  await atMove(page, 3, 3);

  const nodeBots = `import { cpus } from 'node:os';
    import { randomBot } from 'knockon/bots';
    export const bots = { big: randomBot({ seed: cpus().length }) };`;
  write('game.ts', `${rules}\n${nodeBots}`);
  await page.getByText('Your bots do not load in a browser').waitFor();

  await page.getByLabel('Players').fill('3');
  await button(page, 'Restart').click();
  for (const name of ['ann', 'bob', 'cat'])
    await page.getByLabel(`Who plays ${name}`).selectOption('Bot: random');
  await page.getByText('The match is over').waitFor();
  await atMove(page, 15, 15);
});

test('options, commands, the clock, latency, files and the test work from the page', async () => {
  const { url } = await project({ 'game.ts': GEMS }).start();
  const { page, counts } = await open(url);
  await page.getByLabel('Turns').fill('4');
  await page.getByLabel('Seed').fill('abc');
  await button(page, 'Restart').click();
  await page.getByLabel('Latency (ms)').fill('100');
  await play(page, 'ann', 'Take 3');
  await seat(page, 'ann').getByText('No undo: it drew a random number').waitFor();

  const form = page.getByRole('form', { name: 'Send a command' });
  await page.getByText('Send a command').click();
  await form.getByLabel('Seat').selectOption('bob');
  for (const [payload, outcome] of [
    ['{coins', 'not JSON'],
    ['{"coins": 99}', 'knockon:invalid'],
    ['{"coins": 7}', 'Accepted'],
  ]) {
    await form.getByLabel('Payload (JSON)').fill(payload);
    await form.getByRole('button', { name: 'Send' }).click();
    await soon(() => form.getByLabel('Outcome').textContent()).toContain(outcome);
  }

  const time = () => page.getByRole('timer', { name: 'Time', exact: true }).textContent();
  await button(page, /^Next timer/).click();
  await button(page, '+1 second').click();
  await soon(time).toBe('1:01.0');
  await button(page, 'Run clock').click();
  await soon(time).not.toBe('1:01.0');
  await button(page, 'Pause clock').click();
  await atMove(page, 3, 3);
  await screenshot(page, 'playtest-commands');

  await button(page, 'Copy as test').click();
  await soon(() => page.getByLabel('Test code').inputValue()).toContain("seed: 'abc', options: { turns: 4 }");
  await screenshot(page, 'playtest-test');
  await button(page, 'Close').click();

  const [download] = await Promise.all([
    page.waitForEvent('download'),
    button(page, 'Save position').click(),
  ]);
  const openFile = (name: string, text: string) =>
    page
      .getByLabel('File to open')
      .setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });
  await openFile('notes.txt', 'hello');
  await soon(() => page.getByRole('alert', { name: 'Errors' }).textContent()).toContain(
    'notes.txt was not opened',
  );
  await atMove(page, 3, 3);

  await openFile('match.json', (await recordedMatch()).text);
  await seat(page, 'late').getByText('Coins').first().waitFor();
  await moves(page).nth(2).click();
  await seat(page, 'Zoë').getByRole('button', { name: 'Take 1' }).waitFor();
  await button(page, 'Next move').click();
  await seat(page, 'max').getByRole('button', { name: 'Take 1' }).waitFor();

  await openFile('saved.json', `\uFEFF${readFileSync(await download.path(), 'utf8')}`);
  await atMove(page, 3, 3);
  expect([await page.getByLabel('Turns').inputValue(), counts.loads]).toEqual(['4', 1]);
  await page.setViewportSize({ width: 390, height: 1400 });
  await screenshot(page, 'playtest-phone');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});

const OWN_PAGE = `
import { connect, replayMatch } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { joinLobby } from 'knockon/lobby';
import game, { Hands } from '../game';

const lobby = await joinLobby(location.origin);
const room = location.hash.startsWith('#room=') ? await lobby.open(location.href) : await lobby.createRoom();
const replica = await connect(room.connection(), { definitions: game.shared });
function draw() {
  const { phase, chat } = room.state;
  const parts = ['Seat', room.me?.seat ?? 'none', phase, 'sees', ...Object.keys(replica.resource(Hands)), ...chat.map(({ text }) => text)];
  document.querySelector('p')!.textContent = parts.join(' ') + '.';
}
room.onChange(draw);
replica.onCommit(draw);
draw();
document.querySelector('button')!.onclick = async () => {
  const [prompt] = prompts(replica);
  await answer(replica, prompt, prompt.options[0]);
  const refusal = await room.say(' ').catch(({ code }) => code);
  const past = await replayMatch(room.connection(), { definitions: game.shared });
  await room.say(refusal + ' ' + past.length);
};`;

test("the author's own page is shown for each viewer, and follows edits", async () => {
  const { write, start } = project({
    'game.ts': STARTER,
    'ui/index.html':
      '<!doctype html><p></p><button>Go</button><script type="module" src="/main.ts"></script>',
    'ui/main.ts': OWN_PAGE,
  });
  const { url, prints } = await start('--ui', 'ui');
  const { page, counts } = await open(url);
  const frame = (name: string) => page.frameLocator(`[title="The page of ${name}"]`);
  await frame('ann').getByText('Seat ann playing sees ann.').waitFor();
  await frame('the spectator').getByText('Seat none playing sees.').waitFor();
  await frame('ann').getByRole('button').click();
  await frame('bob').getByText('Seat bob playing sees bob lobby/refused 1.').waitFor();
  await atMove(page, 1, 1);
  await screenshot(page, 'playtest-own-page');

  write('ui/main.ts', 'const a = ;');
  await prints(/main\.ts/);
  write('ui/main.ts', OWN_PAGE.replace("'sees'", "'holds'"));
  await frame('bob').getByText('holds bob').waitFor();
  write('game.ts', STARTER.replace('`Play ', '`Lay '));
  await soon(() => moves(page).nth(1).textContent()).toContain('Lay');
  await frame('bob').getByText('holds bob lobby/refused 1.').waitFor();
  for (const name of ['ann', 'bob']) await page.getByLabel(`Who plays ${name}`).selectOption('Bot: random');
  await frame('the spectator').getByText('Seat none ended').waitFor();
  expect(counts.loads).toBe(1);
});
