import { randomUUID } from 'node:crypto';
import { createHost, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import type { Page } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { DECK } from '../../../examples/duel/cards';
import { type Side, stagedDuel } from '../../../examples/duel/staged';
import { screenshot, soon, useChromium } from './chromium';
import { felt, hand, logOf, press, settled, speedOf, useDuelServer } from './duel-page';
import { startSlowProxy } from './slow-proxy';

const LATENCY = 150;
const PHONE = { width: 360, height: 640 };

const newPage = useChromium();
const server = useDuelServer();

/** Puts a duel in the server's file. It is South's turn, which lasts longer than any test. A seat's token is its name. */
async function stage(South: Side, North: Side, bots = {}) {
  const [database, match] = [new Database(server.file, { timeout: 30_000 }), randomUUID()];
  const options = {
    store: sqliteStore(database),
    record: true,
    bots: { search: { decide: async () => undefined } },
  };
  const host = createHost(stagedDuel({ South, North }, 300), options);
  await host.create(match, { players: ['South', 'North'], bots });
  await host.close();
  for (const player of ['South', 'North'])
    database.prepare('INSERT INTO seats VALUES (?, ?, ?, 0)').run(player + match, match, player);
  database.close();
  return match;
}

/** Takes a seat, over a slow link. */
async function sit(match: string, player = 'South', viewport?: typeof PHONE) {
  const [page, proxy] = [
    await newPage(viewport, { hasTouch: viewport === PHONE }),
    await startSlowProxy(server.url),
  ];
  const setSpeed = await speedOf(page);
  // A display goes on after an animation that throws, and only logs the error.
  const errors: string[] = [];
  page.on('console', (message) => message.text().startsWith('Knockon') && errors.push(message.text()));
  onTestFinished(() => expect(errors).toEqual([]));
  await page.goto(`${proxy.url}/#match=${match}&token=${player}${match}`);
  await settled(page);
  proxy.slowDown(LATENCY);
  await setSpeed(4);
  return { page, proxy, setSpeed };
}

const card = (page: Page, pile: string, name: string) =>
  page.getByRole('group', { name: pile }).getByRole('button', { name }).first();
const minions = (page: Page, side: string) => page.locator(`.${side} .InPlay .title`).allTextContents();
const health = (page: Page, side: string) => page.locator(`.${side} .hero .health`).textContent();
const middle = (page: Page) => page.locator('.middle').textContent();

async function playMinion(page: Page, name: string) {
  await card(page, 'Your hand', name).click();
  await press(page, 'Play');
}

/** The Martyr and the Thornback kill each other, and both use their abilities. */
const CHAIN: [Side, Side] = [
  { hand: ['Squire', 'Fireball'], board: ['Martyr', 'Knight'], deck: ['Ogre'] },
  { hand: ['Gust', 'Spark', 'Scout'], board: ['Thornback', 'Captain'] },
];

async function setOffChain(page: Page) {
  await card(page, 'Your minions', 'Martyr').click();
  await card(page, 'North’s minions', 'Thornback').click();
}

/** Notes each number of damage, each change in the count of minions, and whether anything is moved. */
async function watchTable(page: Page) {
  await page.evaluate(() => {
    const seen = ((window as any).seen = { steps: [] as string[], hasMoved: false });
    const count = () => document.querySelectorAll('.InPlay .card').length;
    let last = count();
    new MutationObserver((changes) => {
      for (const node of changes.flatMap(({ addedNodes }) => [...addedNodes]))
        if (node instanceof Element && node.matches('.wound')) seen.steps.push(node.textContent!);
      if (count() !== last) seen.steps.push(`${(last = count())} minions`);
    }).observe(document.body, { childList: true, subtree: true });
    const { animate } = Element.prototype;
    Element.prototype.animate = function (keyframes, options) {
      seen.hasMoved ||= /"(transform|translate|scale|rotate)":/.test(JSON.stringify(keyframes));
      return animate.call(this, keyframes, options);
    };
  });
  return () => page.evaluate(() => (window as any).seen);
}

const CHAIN_STEPS = ['−2', '−1', '3 minions', '−2', '2 minions'];

it('shows a move before the server has answered, and takes it back for both players', async () => {
  const match = await stage({ hand: ['Knight', 'Fireball'] }, { board: ['Ogre'] });
  const [{ page, proxy }, north] = await Promise.all([sit(match), sit(match, 'North')]);
  await soon(() => middle(page)).not.toContain('away');
  const before = [await felt(page), await felt(north.page)];

  proxy.hold();
  await playMinion(page, 'Knight');
  await soon(() => minions(page, 'near')).toEqual(['Knight']);
  await page.getByRole('img', { name: 'mana 5 of 8' }).waitFor();
  expect(await minions(north.page, 'far')).toEqual([]);
  proxy.release();
  await soon(() => minions(north.page, 'far')).toEqual(['Knight']);

  await press(page, 'Undo');
  await soon(async () => [await felt(page), await felt(north.page)]).toEqual(before);
  expect(await logOf(north.page)).toEqual(['South took back a move', 'South played Knight']);
  expect(await page.getByRole('log').locator('s').allTextContents()).toEqual(['You played Knight']);
  expect(await page.getByRole('button', { name: 'Undo' }).isEnabled()).toBe(false);
});

it('makes quick moves in their order, and a double tap only once, with no false "Too late"', async () => {
  const { page, proxy } = await sit(await stage({ hand: ['Squire', 'Knight', 'Ogre'] }, {}));
  proxy.hold();
  await playMinion(page, 'Squire');
  await playMinion(page, 'Knight');
  await page.getByRole('button', { name: 'End turn' }).dblclick();
  proxy.release();
  await soon(() => logOf(page)).toEqual([
    'North drew a card',
    'North’s turn',
    'You played Knight',
    'You played Squire',
  ]);
  await settled(page);
  expect(await page.getByRole('alert').textContent()).toBe('');
  expect(await hand(page)).toEqual(['Ogre']);
});

it('makes a move that comes straight after an undo', async () => {
  const { page, proxy } = await sit(await stage({ hand: ['Squire', 'Knight'] }, {}));
  await playMinion(page, 'Squire');
  await settled(page);
  proxy.hold();
  await page.getByRole('button', { name: 'Undo' }).dblclick();
  await playMinion(page, 'Knight');
  proxy.release();
  await soon(() => logOf(page)).toEqual(['You played Knight', 'You took back a move', 'You played Squire']);
  expect(await page.getByRole('alert').textContent()).toBe('');
});

it('shows a chain of triggers step by step and once, and moves nothing for reduced motion', async () => {
  const match = await stage(...CHAIN);
  const [south, north] = await Promise.all([sit(match, 'South', PHONE), sit(match, 'North', PHONE)]);
  await north.page.emulateMedia({ reducedMotion: 'reduce' });
  const seen = await Promise.all([south, north].map(({ page }) => watchTable(page)));
  await setOffChain(south.page);
  await soon(() => hand(south.page)).toContain('Ogre');
  await soon(async () => (await logOf(north.page))[0]).toBe('South drew a card');
  for (const { page } of [south, north]) await settled(page);
  expect(await seen[0]()).toEqual({ steps: CHAIN_STEPS, hasMoved: true });
  expect(await seen[1]()).toEqual({ steps: CHAIN_STEPS, hasMoved: false });
  // The Martyr's draw showed a card.
  expect(await south.page.getByRole('button', { name: 'Undo' }).isEnabled()).toBe(false);
});

it('skips the animations', async () => {
  const { page, setSpeed } = await sit(await stage(...CHAIN));
  await setSpeed(0);
  await setOffChain(page);
  await page.locator('[data-glow=sent]').waitFor({ state: 'detached' });
  expect(await minions(page, 'near')).toEqual(['Martyr', 'Knight']);
  await press(page, 'Skip');
  await settled(page);
  expect([await minions(page, 'near'), await minions(page, 'far')]).toEqual([['Knight'], ['Captain']]);
  expect(await hand(page)).toContain('Ogre');
  expect(await page.locator('.effect').count()).toBe(0);
});

it('shows the bot’s turn move by move', async () => {
  const bot: Side = { hand: ['Fireball'], board: ['Knight'], deck: ['Ogre'], mana: 3 };
  const { page } = await sit(await stage({ health: 8 }, bot, { North: 'search' }), 'South', PHONE);
  const seen = await watchTable(page);
  await press(page, 'End turn');
  await page.getByRole('heading', { name: 'North wins' }).waitFor();
  expect((await seen()).steps.sort()).toEqual(['−3', '−5']);
});

it('says why a card or a target is not allowed, on hover, on focus and on a tap', async () => {
  const { page } = await sit(
    await stage({ hand: ['Ogre', 'Gust'], board: ['Knight'], mana: 2 }, { board: ['Squire'] }),
    'South',
    PHONE,
  );
  const [ogre, reason] = [card(page, 'Your hand', 'Ogre'), 'It costs 5 mana, and you have 2.'];
  expect(await ogre.getAttribute('aria-description')).toBe(reason);
  await ogre.hover();
  await soon(() => middle(page)).toBe(`Ogre: ${reason}`);
  await page.mouse.move(0, 0);
  await soon(() => middle(page)).not.toContain(reason);
  await page.locator('.near .hero').press('Tab');
  await soon(() => middle(page)).toBe(`Ogre: ${reason}`);
  await page.keyboard.press('Shift+Tab');

  await ogre.tap();
  await soon(() => page.locator('.reading .refusal').textContent()).toBe(reason);
  await screenshot(page, 'duel-refused-card');
  await card(page, 'Your hand', 'Gust').tap();
  await page.locator('.far .hero').tap();
  await soon(() => page.locator('.reading .refusal').textContent()).toBe('It needs a minion as its target.');
  await screenshot(page, 'duel-refused-target');
  expect(await logOf(page)).toEqual([]);
});

it('reads a minion’s present numbers, and asks before a spell at the player’s own side', async () => {
  const { page } = await sit(
    await stage({ hand: ['Fireball'], board: ['Knight', 'Captain'] }, {}),
    'South',
    PHONE,
  );
  await card(page, 'Your minions', 'Knight').click();
  await page.getByText('Knight 4 attack, 1 of 3 health.').waitFor();

  await card(page, 'Your hand', 'Fireball').click();
  await page.locator('.near .hero').dblclick();
  await page.getByText('Fireball on your own hero?').waitFor();
  await screenshot(page, 'duel-confirm');
  expect([await hand(page), await health(page, 'near')]).toEqual([['Fireball'], '20']);
  await press(page, 'Play');
  await soon(() => health(page, 'near')).toBe('15');
});

it('says why the duel ended, and shows it again move by move', async () => {
  const { page } = await sit(
    await stage({ hand: ['Squire', 'Fireball'], board: ['Knight'] }, { health: 8 }),
    'South',
    PHONE,
  );
  const shown = async () => (await settled(page), [await felt(page), await logOf(page)]);
  const positions = [await shown()];
  await playMinion(page, 'Squire');
  positions.push(await shown());
  for (const [pile, name] of [
    ['Your minions', 'Knight'],
    ['Your hand', 'Fireball'],
  ]) {
    await card(page, pile, name).click();
    await page.locator('.far .hero').click();
    positions.push(await shown());
  }
  await page.getByText('North’s hero lost its last health to your Fireball.').waitFor();
  await screenshot(page, 'duel-result');

  await press(page, 'Watch again');
  await page.getByText('Replay of 3 moves').waitFor();
  expect(await shown()).toEqual(positions[0]);
  const seen = await watchTable(page);
  for (const position of positions.slice(1)) {
    await press(page, 'Next move');
    await soon(shown).toEqual(position);
  }
  expect((await seen()).steps).toEqual(['2 minions', '−3', '−5']);
  await press(page, 'Previous move');
  await soon(shown).toEqual(positions[2]);
  await screenshot(page, 'duel-replay');
  await page.getByRole('slider', { name: 'Move' }).press('Home');
  await soon(shown).toEqual(positions[0]);
  await press(page, 'Play');
  await soon(shown).toEqual(positions[3]);
  await press(page, 'Close');
  await page.getByRole('heading', { name: 'You win' }).waitFor();
});

it('keeps a full table, the log and End turn on a small screen, upright and on its side', async () => {
  const board = ['Thornback', 'Captain', 'Martyr', 'Ogre', 'Scout'] as const;
  const cards = [...new Set(DECK), 'Spark' as const];
  const { page } = await sit(await stage({ hand: cards, board }, { hand: cards, board }));
  await card(page, 'Your hand', 'Spark').click();
  await page.locator('.far .hero').click();
  await settled(page);
  await card(page, 'Your hand', 'Gust').press('Enter');
  await card(page, 'Your minions', 'Thornback').click();
  await screenshot(page, 'duel-desktop');

  for (const [width, height] of [
    [320, 568],
    [360, 640],
    [568, 320],
    [844, 390],
  ]) {
    await page.setViewportSize({ width, height });
    await screenshot(page, `duel-${width}x${height}`);
    const faults = await page.evaluate(() => {
      const parts = [
        ...document.querySelectorAll('.table button:not(dialog *), .log p:first-child, .reading p'),
      ];
      const hidden = parts.filter((part) => {
        const { left, top, right, bottom } = part.getBoundingClientRect();
        const isOnTop = (x: number, y: number) => part.contains(document.elementFromPoint(x, y));
        return !isOnTop(left + 6, top + 6) || !isOnTop((left + right) / 2, bottom - 6);
      });
      const { scrollWidth, scrollHeight } = document.documentElement;
      return { width: scrollWidth, height: scrollHeight, hidden: hidden.map((part) => part.textContent) };
    });
    expect.soft(faults).toEqual({ width, height, hidden: [] });
  }
});
