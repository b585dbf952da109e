import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decodeValue } from 'knockon';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { CARDS } from '../../../examples/duel/cards';
import { root } from '../../../scripts/entries';
import { screenshot, soon, useChromium } from './chromium';

const newPage = useChromium();
const folder = mkdtempSync(join(tmpdir(), 'knockon-table-'));

/** Runs what `npm run duel` runs. */
async function startServer(port: string) {
  const args = [
    '--import',
    'tsx',
    'examples/duel/main.ts',
    '--port',
    port,
    '--file',
    join(folder, 'duel.db'),
  ];
  const env = { ...process.env, NODE_ENV: undefined };
  const child = spawn(process.execPath, args, {
    cwd: root,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: 900_000,
  });
  const exited = once(child, 'exit');
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on('data', (text) => /http:\/\/127\.0\.0\.1:\d+/.exec(text)?.forEach(resolve));
    void exited.then(() => reject(new Error('The duel’s server ended before it listened.')));
  });
  return { url, kill: () => (child.kill('SIGKILL'), exited) };
}

let server;
beforeAll(async () => void (server = await startServer('0')));
afterAll(async () => {
  await server?.kill();
  rmSync(folder, { recursive: true });
});

const namesIn = (text: string) =>
  Object.keys(CARDS).filter((name) => new RegExp(`(?<![A-Za-z])${name}`).test(text));
const hand = (page: Page) =>
  page.getByRole('group', { name: 'Your hand' }).locator('.title').allTextContents();
const isMyTurn = async (page: Page) => (await page.locator('aside h1').textContent()) === 'Your turn';
const felt = (page: Page) => page.locator('.felt .title, .felt .gem, .felt .deck').allTextContents();

/** What all may see of the far side and of the near one. */
const sides = (page: Page) =>
  page.evaluate(() =>
    [0, 1].map((side) => {
      const [seat, minions] = ['.seat', '.InPlay'].map(
        (selector) => document.querySelectorAll(selector)[side],
      );
      const parts = [...seat.querySelectorAll('.hero .gem, .deck'), ...minions.querySelectorAll('.face')];
      const counts = [
        seat.querySelectorAll('.card, .full').length,
        minions.querySelectorAll('.tired').length,
      ];
      return [
        document.querySelector('.round')!.textContent,
        ...parts.map((part) => part.textContent),
        ...counts,
      ];
    }),
  );

/** A browser context of its own, with all that its sockets have received. */
async function player() {
  const page = await newPage();
  await page.emulateMedia({ reducedMotion: 'reduce' });
  const frames: string[] = [];
  page.on('websocket', (socket) =>
    socket.on('framereceived', ({ payload }) => frames.push(payload.toString())),
  );
  return { page, frames, seen: new Set<string>() };
}

async function start(page: Page, button: string) {
  await page.goto(server.url);
  await page.getByRole('button', { name: button }).click();
  await page.getByRole('group', { name: 'Your hand' }).waitFor();
}

async function pair() {
  const [south, north] = [await player(), await player()];
  await start(south.page, 'Play a friend');
  await north.page.goto((await south.page.getByRole('link', { name: 'other seat' }).getAttribute('href'))!);
  await north.page.getByRole('group', { name: 'Your hand' }).waitFor();
  return [south, north];
}

/** Makes one move by clicking what glows, always at the other hero if it can, and waits for the result. */
async function move(page: Page) {
  const state = () => page.locator('.felt, .round').allTextContents();
  const before = await state();
  const ready = page.locator('[data-glow=ready]');
  if ((await ready.count()) === 0) await page.getByRole('button', { name: 'End turn' }).click();
  // By the keyboard, since the cards of a large hand overlap.
  else await ready.last().press('Enter');
  const targets = page.locator('[data-glow=target]');
  if ((await targets.count()) > 0) {
    await screenshot(page, 'duel-aiming');
    await targets.first().click();
  }
  await soon(async () => (await page.locator('[data-glow=selected]').count()) === 0 && state()).not.toEqual(
    before,
  );
}

/** The owners of the cards whose faces came over a socket while those cards were not in play. */
function ownersOfHeldFaces(frames: string[]) {
  const [owners, found] = [new Map<number, string>(), new Set<string | undefined>()];
  for (const frame of frames.filter((frame) => namesIn(frame).length > 0 || frame.includes('Owner'))) {
    const body: any = decodeValue(frame.slice(frame.indexOf('}\n') + 2));
    const { spawn = body.entities ?? [], set = [], link = [] } = body.patch ?? {};
    const values = [...[...spawn].flatMap(([id, pairs]) => [...pairs].map((pair) => [id, ...pair])), ...set];
    const inPlay = [
      ...[...(body.links?.get('InPlay')?.values() ?? [])].flat(),
      ...link.filter(([, name]) => name === 'InPlay').map(([id]) => id),
    ];
    for (const [id, name, value] of values) if (name === 'Owner') owners.set(id, value);
    for (const [id, name] of values) if (name === 'Card' && !inPlay.includes(id)) found.add(owners.get(id));
  }
  return [...found];
}

it('lets two browsers play to the end, and neither’s page or socket ever holds the other’s hand', async () => {
  // The decks are alike, so a name is a secret only until the viewer has met a card of that name.
  let players = await pair();
  while (new Set([...(await hand(players[0].page)), ...(await hand(players[1].page))]).size < 5)
    players = await pair();
  const played = new Set<string>();
  let secrets = 0;

  async function audit() {
    for (const { page, seen } of players) {
      const own = await page.locator('.near .InHand .title, .OnOffer .title').allTextContents();
      for (const name of own) seen.add(name);
      for (const line of await page.getByRole('log').locator('p').allTextContents())
        if (line.includes(' played ')) played.add(namesIn(line.split(' on ')[0])[0]);
    }
    for (const [{ page, frames, seen }, other] of [players, players.toReversed()]) {
      const isSecret = (name: string) => !seen.has(name) && !played.has(name);
      const theirs = await hand(other.page);
      secrets += theirs.filter(isSecret).length;
      expect(namesIn(frames.join(' ')).filter(isSecret)).toEqual([]);
      expect(namesIn(await page.content()).filter(isSecret)).toEqual([]);
      expect(await page.locator('.far .pile').innerHTML()).toBe(
        '<div class="card back" role="img" aria-label="A card, face down"></div>'.repeat(theirs.length),
      );
    }
  }

  const [south, north] = players.map(({ page }) => page);
  while ((await south.getByRole('heading', { name: /wins?$/ }).count()) === 0) {
    await audit();
    const mover = (await isMyTurn(south)) ? south : north;
    if (await mover.getByRole('group', { name: 'On offer' }).isVisible())
      await screenshot(mover, 'duel-offer');
    await move(mover);
    await soon(() => sides(mover === south ? north : south)).toEqual((await sides(mover)).toReversed());
  }
  await screenshot(south, 'duel-over');
  const verdicts = await Promise.all(
    [south, north].map((page) => page.getByRole('heading', { name: /wins?$/ }).textContent()),
  );
  expect([
    ['You win', 'South wins'],
    ['North wins', 'You win'],
  ]).toContainEqual(verdicts);
  expect(secrets).toBeGreaterThan(0);
  expect(players.map(({ frames }) => ownersOfHeldFaces(frames))).toEqual([['South'], ['North']]);
});

it('shows the reason for a refused move, to its sender alone', async () => {
  const pages = (await pair()).map(({ page }) => page);
  const [mover, waiter] = (await isMyTurn(pages[0])) ? pages : pages.toReversed();
  const before = await felt(waiter);
  await waiter.locator('.near .card').first().click();
  await soon(() => waiter.getByRole('alert').textContent()).toBe('It is not your turn');
  await screenshot(waiter, 'duel-refused');
  expect(await felt(waiter)).toEqual(before);
  expect(await mover.getByRole('alert').textContent()).toBe('');
});

it('plays against the bot, and survives a reload and the death of the server', async () => {
  const { page } = await player();
  await start(page, 'Play the bot');
  async function playRound() {
    await soon(() => isMyTurn(page)).toBe(true);
    const turn = Number((await page.locator('.round').textContent())!.slice('Turn '.length));
    await page.getByRole('button', { name: 'End turn' }).click();
    await page.getByText(`Turn ${turn + 2}`, { exact: true }).waitFor();
  }
  await playRound();
  const before = await felt(page);
  await page.reload();
  await soon(() => felt(page)).toEqual(before);

  await server.kill();
  await page.getByText('Reconnecting…').waitFor();
  server = await startServer(new URL(server.url).port);
  await page.getByText('Reconnecting…').waitFor({ state: 'detached' });
  await playRound();
  await page.setViewportSize({ width: 390, height: 780 });
  await screenshot(page, 'duel-phone');

  page.on('dialog', (dialog) => dialog.accept());
  await page.getByRole('button', { name: 'Concede' }).click();
  await page.getByRole('heading', { name: 'Bot wins' }).waitFor();
});

it('goes back to the lobby, with the reason, from an invitation that is no good', async () => {
  const { page } = await player();
  await page.goto(`${server.url}/#match=gone&token=stale`);
  await soon(() => page.getByRole('alert').textContent()).toContain('That duel cannot be joined.');
  await page.reload();
  await page.getByRole('button', { name: 'Play the bot' }).waitFor();
  await screenshot(page, 'duel-lobby');
});
