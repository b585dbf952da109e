import { afterAll, beforeAll, expect, it } from 'vitest';
import { largeOutbreakCurve } from '../../../examples/epidemic/curve';
import { screenshot, serve, soon, useChromium } from './chromium';

// The usual policy demands trusted types, and the address of a worker is a plain URL.
const POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:";

const newPage = useChromium();
let site;
beforeAll(
  async () => void (site = await serve('examples/playground', { 'content-security-policy': POLICY })),
);
afterAll(() => site?.close());

async function open(viewport?) {
  const page = await newPage(viewport);
  await page.goto(`${site.url}#epidemic`);
  const [outbreak, sweep] = [0, 1].map((at) => () => page.locator('.caption').nth(at).textContent());
  const finished = () => page.getByText('60 of 60 runs').waitFor({ timeout: 120_000 });
  return { page, outbreak, sweep, finished };
}

it('plots the outbreak that Node gives, and final sizes that agree with the formula', async () => {
  const { page, outbreak, sweep, finished } = await open();
  const [, , , cases] = largeOutbreakCurve({ people: 2000, contacts: 8 }, 0.08, 'playground').at(-1);
  await soon(outbreak).toContain(`R0 is 1.75. This outbreak infected ${cases.toLocaleString('en')} of 2,000`);
  await finished();

  // The legend gives the values under the pointer. The axis runs from 0 to 0.155.
  const chart = page.locator('.chart').last();
  const { width } = await chart.locator('.u-over').boundingBox();
  await chart.locator('.u-over').hover({ position: { x: (width * 0.1) / 0.155, y: 20 } });
  const values = async () => (await chart.locator('.u-value').allTextContents()).map(Number);
  await soon(async () => (await values())[0]).toBe(0.1);
  const [, formula, simulated] = await values();
  expect(formula).toBeCloseTo(79.68, 1);
  expect(Math.abs(simulated - formula)).toBeLessThan(2);
  await screenshot(page, 'epidemic');

  await page.getByLabel('Rate').fill('0.02');
  await soon(outbreak).toMatch(/R0 is 0\.64\. This outbreak infected \d\d? of/);
  expect(await sweep()).toContain('60 of 60');
});

it('answers during a long sweep, and stops its workers when the page is left', async () => {
  const { page, outbreak, sweep } = await open();
  await page.getByLabel('People').selectOption('20,000');
  await page.getByLabel('Contacts').fill('0');
  await soon(outbreak).toMatch(/^contacts: /);
  await page.getByLabel('Contacts').fill('4');
  await soon(sweep).toMatch(/^\d of 60/);
  await soon(async () => page.workers().length).toBe(2);
  await page.getByRole('link', { name: 'Dungeon' }).click();
  await soon(async () => [page.workers().length, await page.locator('.uplot').count()]).toEqual([0, 0]);
});

it('fits the width of a phone, with all of each legend in view', async () => {
  const { page, finished } = await open({ width: 360, height: 960 });
  await page.getByLabel('People').selectOption('500');
  await finished();
  await screenshot(page, 'epidemic-phone');
  const overflows = (all) =>
    all.filter((each) => each.scrollWidth > each.clientWidth || each.scrollHeight > each.clientHeight + 1)
      .length;
  expect(await page.locator('body, .chart').evaluateAll(overflows)).toBe(0);
});
