import type { Page } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { isInView, screenshot, serve, soon, useChromium, violations } from './chromium';

const newPage = useChromium();
const PHONE = { width: 320, height: 640 };
const OVER = /win|draw|over/;
let site: Awaited<ReturnType<typeof serve>>;

beforeAll(async () => void (site = await serve('tests/services/browser/table')));
afterAll(() => site?.close());

async function open(game: string, seats: string, viewport?: typeof PHONE) {
  const page = await newPage(viewport, { hasTouch: viewport === PHONE });
  await page.goto(`${site.url}#game=${game}&seats=${seats}`);
  await page.locator('.kt').first().waitFor();
  return page;
}

const status = async (page: Page, seat = 'ann') => (await page.locator(`#${seat} h2`).textContent())!;
const focused = (page: Page) => page.evaluate(() => document.activeElement!.className);

/** Makes moves as ann until the game is over. */
async function playOut(page: Page, move: () => Promise<unknown>) {
  const ready = page
    .locator('#ann .kt-option[aria-disabled=false]:visible')
    .or(page.locator('#ann h2', { hasText: OVER }));
  for (;;) {
    await ready.first().waitFor();
    if (OVER.test(await status(page))) return;
    expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBe(0);
    await move();
  }
}

test('two seats play noughts and crosses side by side, by mouse and by arrow keys', async () => {
  const page = await open('noughts', 'ann,bob,-', { width: 932, height: 720 });
  const cell = (seat: string, at: number) => page.locator(`#${seat} .kt-board button`).nth(at);
  for (const at of [0, 1]) {
    await cell('ann', at).click();
    await soon(() => status(page, 'bob')).toBe('Your move');
    await cell('bob', at).focus();
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
  }
  await cell('ann', 2).click();
  await soon(() => page.locator('h2').allTextContents()).toEqual(['You win', 'ann wins', 'ann wins']);
  expect((await page.locator('.kt-board').last().locator('button').allTextContents()).join()).toBe(
    'X,X,X,O,O,,,,',
  );
  await screenshot(page, 'table-noughts');
});

test('a game on 8 by 8 squares is played to its end by touch on a phone', async () => {
  const page = await open('pawns', 'ann', PHONE);
  await playOut(page, () => page.locator('.kt-board .kt-offered').first().tap());
  await screenshot(page, 'table-pawns');
});

test.each(['starter', 'duel', 'harbour'])(
  '%s is played to its end on a phone by keyboard alone',
  async (game) => {
    const page = await open(game, 'ann', PHONE);
    await page.locator('.kt-option:visible').first().waitFor();
    while (!(await page.locator('.kt-option[aria-disabled=false]:focus').count()))
      await page.keyboard.press('Tab');
    await playOut(page, async () => {
      expect(await focused(page)).toContain('kt-option');
      const isTicked = () => page.evaluate(() => document.activeElement!.ariaPressed === 'true');
      await page.keyboard.press((await isTicked()) ? 'Tab' : 'Enter');
    });
    expect(await focused(page)).toContain('kt-moves');
    // A replica's world tries once to compile its loops. Nothing else may be blocked.
    expect((await violations(page)).filter((one) => !one.startsWith('require-trusted-types-for'))).toEqual(
      [],
    );
    await screenshot(page, `table-${game}`);
  },
);

test('on a phone, the buttons for the squares leave the whole board in view, and the keyboard reaches them', async () => {
  const page = await open('field', 'ann', { width: 390, height: 560 });
  expect(await isInView(page.locator('.kt-board button').last())).toBe(true);
  const buttons = page.locator('.kt-option');
  await buttons.first().focus();
  for (let at = 1; at < 22; at++) await page.keyboard.press('Tab');
  expect(await page.locator(':focus').textContent()).toBe('Row 5, column 5');
  expect(await isInView(buttons.last())).toBe(true);
});

test('a short table shows its board, its own hand and its moves at once', async () => {
  const page = await open('field', 'ann', { width: 390, height: 540 });
  for (const part of ['.kt-board', '.kt-own .kt-cards', '.kt-moves'])
    expect(await isInView(page.locator(part)), part).toBe(true);
});

test("a cell's text keeps clear of its borders", async () => {
  const page = await open('field', 'ann', PHONE);
  const shares = await page.locator('.kt-board button:not(:empty)').evaluateAll((cells) =>
    cells.map((cell) => {
      const text = new Range();
      text.selectNodeContents(cell);
      return text.getBoundingClientRect().width / cell.clientWidth;
    }),
  );
  expect(shares).toHaveLength(3);
  expect(Math.max(...shares)).toBeLessThan(0.85);
});

test('a double click makes one move, even if the next prompt comes at once', async () => {
  const page = await open('crowd', 'ann');
  await page.locator('.kt-card button').first().dblclick({ delay: 200 });
  await page.locator('.kt-card button').nth(1).click();
  await soon(() => page.locator('[role=log] p').allTextContents()).toEqual([
    'Guest 1: Greeted',
    'Guest 0: Greeted',
  ]);
});

test('two quick taps on neighbouring squares both count', async () => {
  const page = await open('pawns', 'ann,bob', { width: 640, height: 640 });
  const cell = (at: number) => page.locator('#ann .kt-board button').nth(at);
  await cell(48).click();
  const { x, y } = (await cell(40).boundingBox())!;
  await page.mouse.move(x + 10, y + 10);
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  await soon(() => cell(40).textContent()).toBe('○');
});

test('a new prompt does not take the focus from another table', async () => {
  const page = await open('starter', 'ann,bob');
  for (const seat of ['ann', 'bob']) await page.locator(`#${seat} .kt-option`).first().press('Enter');
  await soon(() => page.locator('.kt-option').count()).toBe(8);
  expect(await page.locator('#bob .kt-option:focus').count()).toBe(1);
});
