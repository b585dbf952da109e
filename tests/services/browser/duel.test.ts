import { decodeValue } from 'knockon';
import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { runExample } from '../../../examples/run-example';
import { CARDS } from '../../../examples/duel/cards';
import { screenshot, soon, useChromium } from './chromium';
import { concede, felt, hand, logOf, meet, press, settled, speedOf, start, useDuelServer } from './duel-page';

const newPage = useChromium();
const server = useDuelServer();

const namesIn = (text: string) =>
  Object.keys(CARDS).filter((name) => new RegExp(`(?<![A-Za-z])${name}`).test(text));
const isMyTurn = async (page: Page) => (await page.locator('header h1').textContent()) === 'Your turn';

/** What all may see of the far side and of the near one. */
async function sides(page: Page) {
  await settled(page);
  return page.evaluate(() =>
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
}

/** A browser context of its own, with all that its sockets have received. */
async function player(viewport?: { width: number; height: number }) {
  const page = await newPage(viewport);
  await page.emulateMedia({ reducedMotion: 'reduce' });
  await (
    await speedOf(page)
  )(100);
  const frames: string[] = [];
  page.on('websocket', (socket) =>
    socket.on('framereceived', ({ payload }) => frames.push(payload.toString())),
  );
  return { page, frames, seen: new Set<string>() };
}

const PHONE = { width: 375, height: 667 };

async function pair(viewport?: typeof PHONE) {
  const [south, north] = [await player(viewport), await player(viewport)];
  await meet(server.url, south.page, north.page);
  return [south, north];
}

/** Makes one move by clicking what glows, always at the other hero if it can, and waits for the result. */
async function move(page: Page) {
  const state = () => page.locator('.felt .pile, .hero, .round').allTextContents();
  await settled(page);
  const before = await state();
  const ready = page.locator('[data-glow=ready]');
  if ((await ready.count()) === 0) await page.getByRole('button', { name: 'End turn' }).click();
  // By the keyboard, since the cards of a large hand overlap.
  else await ready.last().press('Enter');
  if ((await page.locator('.play').count()) > 0) await press(page, 'Play');
  const targets = page.locator('[data-glow=target]');
  if ((await targets.count()) > 0) {
    await screenshot(page, 'duel-aiming');
    await targets.first().click();
  }
  await soon(async () => (await page.locator('[data-glow=selected]').count()) === 0 && state()).not.toEqual(
    before,
  );
  await settled(page);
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
      for (const line of await logOf(page))
        if (line.includes(' played ')) played.add(namesIn(line.split(' on ')[0])[0]);
    }
    for (const [{ page, frames, seen }, other] of [players, players.toReversed()]) {
      const isSecret = (name: string) => !seen.has(name) && !played.has(name);
      const theirs = await hand(other.page);
      secrets += theirs.filter(isSecret).length;
      expect(namesIn(frames.join(' ')).filter(isSecret)).toEqual([]);
      expect(namesIn(await page.content()).filter(isSecret)).toEqual([]);
      const backs = await page.locator('.far .InHand').innerHTML();
      expect(backs.replaceAll(/ data-entity="\d+"/g, '')).toBe(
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

it('fits a phone with ten cards in hand, and lets each be read without playing it', async () => {
  const pages = (await pair(PHONE)).map(({ page }) => page);
  const [waiter, mover] = (await isMyTurn(pages[0])) ? pages.toReversed() : pages;
  await waiter.locator('.near .card').first().click();
  await waiter.getByText('It is not your turn.').waitFor();
  await press(waiter, 'Cancel');
  while ((await hand(mover)).length < 10) {
    for (const page of [mover, waiter]) await press(page, 'End turn');
    await soon(() => isMyTurn(mover)).toBe(true);
    await settled(mover);
  }

  const names = await hand(mover);
  for (const [at, name] of names.entries()) {
    await mover.locator('.near .card').nth(at).click();
    expect(await mover.getByRole('region', { name: 'Selected card' }).textContent()).toContain(
      `${CARDS[name].cost} mana`,
    );
    await mover
      .locator('.reading')
      .getByText(CARDS[name].text || name)
      .waitFor();
    if (CARDS[name].text.length > 30) await screenshot(mover, 'duel-phone');
  }
  expect(await hand(mover)).toEqual(names);

  const faults = await mover.evaluate(() => {
    const { scrollWidth, scrollHeight } = document.documentElement;
    const buttons = [...document.querySelectorAll('.felt button')].filter((button) => {
      const { left, top, right, bottom, width, height } = button.getBoundingClientRect();
      const isOnTop = (x: number, y: number) => button.contains(document.elementFromPoint(x, y));
      return Math.min(width, height) < 44 || !isOnTop(left + 8, top + 8) || !isOnTop(right - 8, bottom - 8);
    });
    const titles = [...document.querySelectorAll('.card .title')].filter(
      (title) => parseFloat(getComputedStyle(title).fontSize) < 12 || title.scrollWidth > title.clientWidth,
    );
    return {
      width: scrollWidth,
      height: scrollHeight,
      hardToUse: [...buttons, ...titles].map((part) => part.textContent),
    };
  });
  expect(faults).toEqual({ ...PHONE, hardToUse: [] });
  await press(mover, 'Cancel');
  for (let moves = 0; moves < 8; moves++) {
    await settled(mover);
    const page = (await isMyTurn(mover)) ? mover : waiter;
    if (await page.getByRole('group', { name: 'On offer' }).isVisible())
      await screenshot(page, 'duel-phone-offer');
    await move(page);
  }
  await screenshot(mover, 'duel-phone-minions');
});

it('is played by keyboard: Escape cancels, and the focus is never lost', async () => {
  const pages = (await pair()).map(({ page }) => page);
  const focusIs = (page: Page, selector: string) =>
    page.evaluate((selector) => document.activeElement!.matches(selector), selector);
  async function tabTo(page: Page, selector: string) {
    for (let tabs = 0; !(await focusIs(page, selector)); tabs++) {
      expect(tabs).toBeLessThan(60);
      await page.keyboard.press('Tab');
    }
  }

  for (let plays = 0; plays < 4;) {
    const page = (await isMyTurn(pages[0])) ? pages[0] : pages[1];
    await soon(() => isMyTurn(page)).toBe(true);
    await settled(page);
    const before = await felt(page);
    const canPlay = (await page.locator('[data-glow=ready]').count()) > 0;
    await tabTo(page, canPlay ? '[data-glow=ready]' : '.end');
    if (canPlay && !(await focusIs(page, '.OnOffer *'))) {
      await page.keyboard.press('Enter');
      await soon(() => focusIs(page, '.play, [data-glow=target]')).toBe(true);
      await page.keyboard.press('Escape');
      await soon(() => focusIs(page, '[data-glow=ready]')).toBe(true);
      expect(await felt(page)).toEqual(before);
      await page.keyboard.press('Enter');
      await soon(() => focusIs(page, '.play, [data-glow=target]')).toBe(true);
      await screenshot(page, 'duel-keyboard');
      plays++;
    }
    await page.keyboard.press('Enter');
    await soon(() => felt(page)).not.toEqual(before);
    await soon(() => sides(pages.find((other) => other !== page)!)).toEqual((await sides(page)).toReversed());
    await soon(() => focusIs(page, '.felt button')).toBe(true);
  }
});

it('plays against the bot, and keeps the seat and the log through a closed tab and the death of the server', async () => {
  let { page } = await player();
  await start(page, server.url, 'Ann', 'Play the bot');
  async function playRound() {
    await soon(() => isMyTurn(page)).toBe(true);
    const turn = Number((await page.locator('.round').textContent())!.slice('Turn '.length));
    await press(page, 'End turn');
    await page.getByText(`Turn ${turn + 2}`, { exact: true }).waitFor();
    await settled(page);
  }
  await playRound();
  const shown = async () => [await felt(page), await logOf(page)];
  const before = await shown();
  expect(before[1]).toContain('Duel bot’s turn');
  await page.reload();
  await soon(shown).toEqual(before);
  await page.close();
  page = await page.context().newPage();
  await page.goto(server.url);
  await press(page, 'Go back to Duel bot');
  await soon(shown).toEqual(before);

  await page.getByRole('button', { name: 'End turn' }).focus();
  await server.kill();
  await page.getByText('Reconnecting…').waitFor();
  expect(await page.locator('.felt button:enabled').count()).toBe(0);
  await server.restart();
  await page.getByText('Reconnecting…').waitFor({ state: 'detached' });
  await soon(() => page.evaluate(() => document.activeElement!.textContent)).toBe('End turn');
  await playRound();

  await concede(page);
  await page.getByRole('heading', { name: 'Duel bot wins' }).waitFor();
  await press(page, 'Rematch');
  await page.getByRole('timer').waitFor();
});

it('explains its flags, a wrong port and a busy one', () => {
  const { port } = new URL(server.url);
  expect(runExample('duel/main.ts', '--help').stdout).toContain('--host');
  expect(runExample('duel/main.ts', '--port', 'many').stderr).toContain('--port takes a number');
  expect(
    runExample('duel/main.ts', '--port', port, '--host', '127.0.0.1', '--file', ':memory:'),
  ).toMatchObject({
    status: 1,
    stderr: `Port ${port} is in use. Stop the program that has it, or choose another with --port.\n`,
  });
});
