import { afterAll, beforeAll, expect, it } from 'vitest';
import { screenshot, serve, soon, useChromium, violations } from './chromium';

const newPage = useChromium();
let site;
beforeAll(async () => void (site = await serve('examples/playground')));
afterAll(() => site?.close());

const picture = (page) => page.locator('canvas').evaluate((canvas) => canvas.toDataURL());

it('plays the dungeon, explains a fight, and draws the past without harming the game', async () => {
  const page = await newPage({ width: 1280, height: 640 });
  await page.goto(site.url);
  const start = await picture(page);
  for (const key of ['ArrowUp', 'ArrowRight', 'ArrowRight', 'w', 'd', 'u', 'ArrowRight']) {
    await page.keyboard.press(key);
  }
  const transactions = page.getByRole('listbox', { name: 'Transactions' }).getByRole('option');
  await soon(() => transactions.count()).toBe(8);
  expect(await transactions.nth(1).textContent()).toMatch(/north.*rejected/);
  expect(await page.getByRole('log').textContent()).toContain('A wall is in the way.');
  expect(await page.getByRole('tree').textContent()).toMatch(/spider#\d+ Health\.hp \d → \d/);
  await screenshot(page, 'dungeon');

  const [now, status] = [await picture(page), await page.locator('.status').textContent()];
  expect(now).not.toBe(start);
  await transactions.first().click();
  expect(await page.locator('.status').textContent()).toContain('Health 20/20');
  expect(await picture(page)).toBe(start);
  await page.getByRole('tab', { name: 'Entities' }).click();
  await page.getByRole('searchbox').pressSequentially('weapon');
  await page.getByRole('option', { name: 'spider' }).click();
  await screenshot(page, 'entities');
  await page.getByRole('button', { name: 'Live' }).click();
  expect([await picture(page), await page.locator('.status').textContent()]).toEqual([now, status]);
  await page.getByRole('tab', { name: 'Systems' }).click();
  expect(
    await page
      .getByRole('row', { name: /passTime/ })
      .getByRole('cell')
      .nth(4)
      .textContent(),
  ).toBe('5');
  await screenshot(page, 'systems');
});

it('takes capital letters, and takes back the lines of the log on Undo and Restart', async () => {
  const page = await newPage();
  await page.goto(site.url);
  const lines = () => page.getByRole('log').locator('p').allTextContents();
  const start = await lines();
  for (const key of ['ArrowRight', 'ArrowRight', 'W']) await page.keyboard.press(key);
  const before = await lines();
  await page.keyboard.press('ArrowRight');
  expect((await lines()).length).toBeGreaterThan(before.length);
  await page.keyboard.press('U');
  expect(await lines()).toEqual(before);
  expect(before).not.toEqual(start);
  await page.keyboard.press('R');
  expect(await lines()).toEqual(start);
});

it('takes the log back in time too, and plays on after as many steps forward', async () => {
  const page = await newPage();
  await page.goto(site.url);
  const lines = () => page.getByRole('log').locator('p').allTextContents();
  const start = await lines();
  for (const key of ['ArrowRight', 'ArrowRight', 'w']) await page.keyboard.press(key);
  const now = await lines();
  await page.getByRole('button', { name: 'Step back' }).click({ clickCount: 3 });
  expect([await lines(), await page.locator('.past').isVisible()]).toEqual([start, true]);
  await page.getByRole('button', { name: 'Step forward' }).click({ clickCount: 3 });
  expect([await lines(), await page.locator('.past').isVisible()]).toEqual([now, false]);
  await page.keyboard.press('w');
  expect((await lines()).length).toBeGreaterThan(now.length);
});

it('gives the queue units, and says when it stops for being overloaded', async () => {
  const page = await newPage();
  // Without the wait for each frame, the queue fills in a few seconds.
  await page.addInitScript(() => void (window.requestAnimationFrame = (draw) => window.setTimeout(draw)));
  await page.goto(`${site.url}#queue`);
  expect(await page.locator('form').textContent()).toMatch(
    /Arrivals\s+per minute.*Service\s+per minute.*5 minutes/s,
  );
  await page.getByLabel('Patience').selectOption('Endless');
  await page.getByLabel('Arrivals').fill('20');
  await page
    .getByRole('alert')
    .getByText('more than 5,000 customers are waiting')
    .waitFor({ timeout: 90_000 });
  await page.getByLabel('Arrivals').fill('1');
  expect(await page.getByRole('alert').count()).toBe(0);
}, 120_000);

it('plots the queue as it runs, beside the formula, and starts again when a setting changes', async () => {
  const page = await newPage();
  await page.goto(`${site.url}#queue`);
  const status = () => page.locator('.status').textContent();
  const numbers = async () => (await status()).match(/[\d.]+/g).map(Number);
  const charts = () => page.locator('canvas').evaluateAll((all) => all.map((canvas) => canvas.toDataURL()));
  await soon(status).toContain('Erlang A 0.394');
  const before = await charts();
  await soon(async () => (await numbers())[0]).toBeGreaterThan(800);
  await page.getByRole('button', { name: 'Pause' }).click();
  const [, simulated, exact] = await numbers();
  expect(Math.abs(simulated - exact)).toBeLessThan(0.15);
  expect((await charts()).map((chart, at) => chart === before[at])).toEqual([false, false]);
  await screenshot(page, 'queue');

  await page.getByLabel('Patience').selectOption('Endless');
  expect(await status()).toMatch(/^1 customer.*Erlang C 1\.079/);
  await page.getByLabel('Servers').fill('2');
  expect(await status()).toContain('grows for ever');
  await page.getByLabel('Servers').fill('0');
  expect(await status()).toMatch(/^servers: /);
  await page.getByRole('link', { name: 'Dungeon' }).click();
  await soon(() => page.locator('.uplot').count()).toBe(0);
});

it('moves the particles on a canvas, where code may not be generated', async () => {
  const page = await newPage();
  await page.goto(`${site.url}#particles`);
  await soon(() => page.locator('.status').textContent()).toMatch(/Frame \d\d+ · [1-9][\d,]* bounces/);
  await page.getByLabel('Inspect').check();
  const before = await picture(page);
  await page.getByRole('button', { name: 'Step', exact: true }).click();
  expect(await picture(page)).not.toBe(before);
  await soon(() => page.getByRole('tree').textContent()).toContain('Tick');
  await screenshot(page, 'particles');
  await page.getByRole('button', { name: 'Step back' }).click();
  expect(await picture(page)).toBe(before);
  // Each world tries once to compile a loop, and is refused.
  expect(new Set(await violations(page))).toEqual(new Set(['require-trusted-types-for trusted-types-sink']));
});
