import { expect, it, onTestFinished } from 'vitest';
import { serve, useChromium } from './chromium';

const newPage = useChromium();

const POLICY = { 'content-security-policy': "default-src 'self'; img-src data:; worker-src 'self' blob:" };
const ISOLATED = {
  ...POLICY,
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
};
const ONE_THREAD = { threads: 1, errors: ['parallel/kernel-threw'], same: true };

async function open(headers) {
  const site = await serve('tests/services/browser/threads', headers);
  onTestFinished(site.close);
  const page = await newPage();
  await page.goto(site.url);
  return page;
}

it('with cross-origin isolation, uses threads from a worker, and one thread from the page', async () => {
  const page = await open(ISOLATED);
  expect(await page.evaluate('playInWorker()')).toEqual({
    threads: 3,
    errors: ['parallel/kernel-threw', 'parallel/timeout'],
    same: true,
  });
  expect(await page.evaluate('play()')).toEqual(ONE_THREAD);
});

it('without isolation, runs on the calling thread', async () => {
  const page = await open(POLICY);
  expect(await page.evaluate('playInWorker()')).toEqual(ONE_THREAD);
});
