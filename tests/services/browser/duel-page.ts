import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Page } from 'playwright-core';
import { root } from '../../../scripts/entries';

/** Runs what `npm run duel` runs. */
export async function startServer(file: string, port = '0') {
  const args = ['--import', 'tsx', 'examples/duel/main.ts', '--port', port, '--file', file];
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

export const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();
export const hand = (page: Page) =>
  page.getByRole('group', { name: 'Your hand' }).locator('.title').allTextContents();
export const felt = (page: Page) => page.locator('.felt .title, .felt .gem, .felt .deck').allTextContents();
/** Newest first. */
export const logOf = (page: Page) => page.getByRole('log').locator('p').allTextContents();

/** Waits until there is a table, the server has answered every move, and the animations are over. */
export const settled = (page: Page) => page.locator('.board[data-busy=false]').waitFor({ state: 'attached' });

/** Gives a function that sets the speed of a page's animations. At 0 they stand still. */
export async function speedOf(page: Page) {
  const session = await page.context().newCDPSession(page);
  await session.send('Animation.enable');
  return (playbackRate: number) => session.send('Animation.setPlaybackRate', { playbackRate });
}
