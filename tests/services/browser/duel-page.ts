import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll } from 'vitest';
import { root } from '../../../scripts/entries';

/** Runs what `npm run duel` runs. */
async function startServer(file: string, port = '0') {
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

/** Runs the duel's server for a test file. `prepare` may put a database in its place first. */
export function useDuelServer(prepare?: (file: string) => void) {
  const folder = mkdtempSync(join(tmpdir(), 'knockon-duel-'));
  const file = join(folder, 'duel.db');
  let running;
  beforeAll(async () => {
    prepare?.(file);
    running = await startServer(file);
  });
  afterAll(async () => {
    await running?.kill();
    rmSync(folder, { recursive: true });
  });
  return {
    file,
    get url(): string {
      return running.url;
    },
    kill: () => running.kill(),
    restart: async () => void (running = await startServer(file, new URL(running.url).port)),
  };
}

export const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();
export const hand = (page: Page) =>
  page.getByRole('group', { name: 'Your hand' }).locator('.title').allTextContents();
export const felt = (page: Page) => page.locator('.felt .title, .felt .gem, .felt .deck').allTextContents();
/** Newest first. */
export const logOf = (page: Page) => page.getByRole('log', { name: 'Log' }).locator('p').allTextContents();

/** Waits until there is a table, the server has answered every move, and the animations are over. */
export const settled = (page: Page) => page.locator('.board[data-busy=false]').waitFor({ state: 'attached' });

export const invitationOn = (page: Page) => page.getByLabel('Send this link to your friend').inputValue();

/** Opens the lobby, gives a name, and presses a button there. */
export async function start(page: Page, url: string, name: string, button: string) {
  await page.goto(url);
  await page.getByLabel('Your name').fill(name);
  await press(page, button);
}

/** South invites North, and both sit down. Gives the invitation. */
export async function meet(url: string, south: Page, north: Page) {
  await start(south, url, 'South', 'Play a friend');
  const invitation = await invitationOn(south);
  await start(north, invitation, 'North', 'Ready');
  for (const page of [south, north]) await settled(page);
  return invitation;
}

export async function concede(page: Page) {
  page.once('dialog', (dialog) => dialog.accept());
  await press(page, 'Menu');
  await press(page, 'Concede');
}

/** Gives a function that sets the speed of a page's animations. At 0 they stand still. */
export async function speedOf(page: Page) {
  const session = await page.context().newCDPSession(page);
  await session.send('Animation.enable');
  return (playbackRate: number) => session.send('Animation.setPlaybackRate', { playbackRate });
}
