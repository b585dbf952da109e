import { copyFileSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Page } from 'playwright-core';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { markdown } from '../../../scripts/docs/page';
import { root } from '../../../scripts/entries';
import { pack, run, scratch } from '../../../scripts/outside';
import { terminal } from '../../../scripts/terminal';
import { screenshot, useChromium } from './chromium';

// Follows the README as a new user would, in an empty folder beside the packed library. The tests run in order.

const newPage = useChromium();
const folder = join(scratch, 'my-game');
const NPM = { npm_config_audit: 'false', npm_config_fund: 'false', npm_config_prefer_offline: 'true' };

const [installLibrary, init, ...installPeers] = markdown
  .parse(readFileSync(join(root, 'README.md'), 'utf8'), {})
  .find(({ info }) => info === 'sh')!
  .content.trim()
  .split('\n');

const shell = (line: string) => run(folder, ['sh', '-ec', line], NPM);
const button = (page: Page, name: string | RegExp) => page.getByRole('button', { name, exact: true });

async function start(line: string) {
  const server = terminal(folder, line);
  onTestFinished(() => server.stop());
  const [url, port] = await server.prints(/(http:\/\/127\.0\.0\.1:(\d+))/);
  return { ...server, url, port };
}

async function visit(url: string) {
  const page = await newPage();
  page.setDefaultTimeout(90_000);
  await page.goto(url);
  return page;
}

beforeAll(() => {
  const tarball = pack();
  for (const name of ['knockon', 'my-game']) mkdirSync(join(scratch, name));
  copyFileSync(tarball, join(scratch, 'knockon', basename(tarball)));
}, 300_000);

test("the README's lines install it, and are those that init prints", () => {
  shell(installLibrary);
  const installed = readdirSync(join(folder, 'node_modules')).filter((name) => !name.startsWith('.'));
  expect(installed.sort()).toEqual(['@standard-schema', 'devalue', 'knockon', 'mitt']);
  expect(shell(init).match(/npm install .*/g)).toEqual(installPeers);
  expect(() => shell('npm run check')).toThrow(/\n {2}npm install vite@8/);
  expect(() => shell('npm run serve')).toThrow(installPeers[0]);
  installPeers.forEach(shell);
});

test('check and the test of the first game pass', () => {
  expect(shell('npm run check')).toContain('Hands');
  expect(shell('npm test')).toMatch(/Tests +3 passed/);
});

test('dev shows all the seats, and an edit to the rules takes effect', async () => {
  const page = await visit((await start('npm run dev -- --port 0')).url);
  const seat = (name: string) => page.getByRole('region', { name: `Seat ${name}` });
  await page.getByRole('region', { name: 'Spectator' }).getByText('Points').waitFor();
  for (const name of ['ann', 'bob'])
    await seat(name)
      .getByRole('button', { name: /^Play \d/ })
      .first()
      .click();
  await page.getByRole('heading', { name: 'Move 2 of 2' }).waitFor();

  const file = join(folder, 'game.ts');
  const rules = readFileSync(file, 'utf8');
  onTestFinished(() => writeFileSync(file, rules));
  writeFileSync(file, rules.replace('] += 1;', '] += 700;'));
  for (const name of ['ann', 'bob']) await seat(name).getByText('700').waitFor();
  await screenshot(page, 'first-game-dev');
});

test('under serve, two browsers meet by a link, add a bot, play across a restart, chat and play again', async () => {
  const server = await start('npm run serve -- --port 0');
  const ann = await visit(server.url);
  await ann.getByLabel('Your name').fill('Ann');
  await button(ann, 'Make a private room').click();
  const bob = await visit(await ann.getByRole('textbox', { name: 'Invitation link' }).inputValue());
  await button(bob, 'Ready').waitFor();
  await button(ann, /^Add a bot/).click();
  await bob.getByText('random bot').first().waitFor();
  const both = (act: (page: Page) => Promise<unknown>) => Promise.all([ann, bob].map(act));
  await both((page) => button(page, 'Ready').click());

  const cards = (page: Page) => button(page, /^Play \d+$/);
  const handOf = async (page: Page, size: number) => {
    await expect.poll(() => cards(page).count(), { timeout: 90_000 }).toBe(size);
    return cards(page).allTextContents();
  };
  async function playRound(size: number) {
    await both((page) => handOf(page, size));
    await both((page) => cards(page).first().click());
  }
  const dealt = await both((page) => handOf(page, 5));
  expect(new Set(dealt.flat()).size).toBe(10);
  for (const size of [5, 4]) await playRound(size);
  const before = await both((page) => handOf(page, 3));

  await server.stop();
  await both((page) => page.getByText('The connection is lost').first().waitFor());
  await start(`npm run serve -- --port ${server.port}`);
  await both((page) => page.getByText('The connection is lost').first().waitFor({ state: 'hidden' }));
  await bob.reload();
  expect(await both((page) => handOf(page, 3))).toEqual(before);
  for (const size of [3, 2, 1]) await playRound(size);

  await button(ann, 'Rematch').waitFor();
  await ann.getByRole('textbox', { name: 'Message' }).fill('<b>Again?</b>');
  await ann.keyboard.press('Enter');
  await bob.getByText('Ann <b>Again?</b>').waitFor();
  await screenshot(bob, 'first-game-end');
  await button(ann, 'Rematch').click();
  await button(bob, 'Accept rematch').click();
  await both((page) => handOf(page, 5));
  await screenshot(bob, 'first-game-rematch');
});
