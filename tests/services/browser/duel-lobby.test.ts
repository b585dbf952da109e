import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { newDuel, joinDuel } from '../../../examples/duel/join';
import { restore } from '../../../examples/duel/legacy/stored';
import { Rename } from '../../../examples/duel/state';
import { screenshot, soon, useChromium } from './chromium';
import { concede, hand, invitationOn, logOf, meet, press, settled, start, useDuelServer } from './duel-page';

const PHONE = { width: 360, height: 640 };

const newPage = useChromium();
let stored;
const server = useDuelServer((file) => void (stored = restore('0.2.0', file).duels));

const heading = (page: Page, name: string) => page.getByRole('heading', { name }).waitFor();
const facesOn = (page: Page) => page.locator('.InHand .title').allTextContents();
const buttonsOfResult = (page: Page) => page.locator('.veil button').allTextContents();

async function pair() {
  const [south, north] = [await newPage(PHONE), await newPage(PHONE)];
  return { south, north, invitation: await meet(server.url, south, north) };
}

async function finishedPair() {
  const pages = await pair();
  await concede(pages.south);
  await heading(pages.north, 'You win');
  return pages;
}

it('never shows the friend’s hand to the inviter, or to anyone else who opens the invitation', async () => {
  const { south, north, invitation } = await pair();
  const [again, stranger] = [await south.context().newPage(), await newPage()];
  await again.goto(invitation);
  await settled(again);
  expect(await again.locator('.far .hero .title').textContent()).toBe('North');
  expect(await facesOn(again)).toEqual(await hand(south));

  for (const link of [invitation, north.url()]) {
    await stranger.goto('about:blank');
    await stranger.goto(link);
    await heading(stranger, 'That duel cannot be joined');
    await screenshot(stranger, 'duel-refused-link');
  }
});

it('gives a spectator link, which shows no hand, and has a chat that stays text and fits a phone', async () => {
  const { south, north } = await pair();
  await press(south, 'Menu');
  await screenshot(south, 'duel-menu');
  const fan = await newPage();
  await fan.goto(await south.getByLabel('Anyone with this link can watch').inputValue());
  await press(south, 'Back to the duel');
  await settled(fan);
  expect([await facesOn(fan), await fan.locator('.InHand .back').count()]).toEqual([[], 8]);

  const line = '<img src=x> good &amp; luck';
  await press(south, 'Chat');
  await south.getByLabel('Message').fill(line);
  await south.keyboard.press('Enter');
  await soon(() => south.getByLabel('Message').inputValue()).toBe('');
  await screenshot(south, 'duel-chat');
  await north.getByRole('button', { name: 'Chat, 1 unread' }).waitFor();
  for (const [width, height] of [
    [320, 568],
    [568, 320],
  ]) {
    await north.setViewportSize({ width, height });
    await screenshot(north, `duel-header-${width}x${height}`);
    const fits = ({ scrollWidth, scrollHeight }: Element) => [scrollWidth, scrollHeight];
    expect(await north.locator('html').evaluate(fits)).toEqual([width, height]);
  }
  for (const page of [north, fan]) {
    await press(page, 'Chat, 1 unread');
    expect(await page.getByRole('log', { name: 'Chat' }).textContent()).toBe(`South ${line}`);
    expect(await page.locator('img').count()).toBe(0);
  }
  expect(await fan.getByLabel('Message').count()).toBe(0);
  await screenshot(fan, 'duel-spectator');
});

it('pairs two who press "Play anyone" at once, and shows their names as text', async () => {
  const [ann, bob] = [await newPage(PHONE), await newPage(PHONE)];
  const name = '<img src=x>Ann&amp;';
  await Promise.all([
    start(ann, server.url, name, 'Play anyone'),
    start(bob, server.url, 'Bob', 'Play anyone'),
  ]);
  for (const page of [ann, bob]) await settled(page);
  expect(await bob.locator('.far .hero .title').textContent()).toBe(name);
  await concede(ann);
  await soon(async () => (await logOf(bob))[0]).toBe(`${name} gave up`);
  expect(await bob.locator('img').count()).toBe(0);
});

it('lists a player’s own duels, running and finished', async () => {
  const [ann, bob] = [await newPage(PHONE), await newPage(PHONE)];
  await start(ann, server.url, 'Ann', 'Play anyone');
  await heading(ann, 'Waiting for an opponent');
  await start(bob, server.url, 'Bob', 'Play anyone');
  await settled(bob);
  await bob.goBack();
  await ann.getByText('Bob is away.').waitFor();
  await bob.getByRole('button', { name: 'Go back to Ann' }).waitFor();
  await screenshot(bob, 'duel-lobby');
  await concede(ann);
  await press(bob, 'Won against Ann');
  await heading(bob, 'You win');
});

it('lets a rematch be called off, declined and accepted', async () => {
  const { south, north } = await finishedPair();
  const offer = north.getByText('South wants a rematch.');
  await press(south, 'Rematch');
  await offer.waitFor();
  await screenshot(north, 'duel-rematch');
  await press(south, 'Call it off');
  await offer.waitFor({ state: 'detached' });
  expect(await buttonsOfResult(north)).not.toContain('Decline');

  await press(south, 'Rematch');
  await press(north, 'Decline');
  await south.getByText('North declined the rematch.').waitFor();

  await press(north, 'Rematch');
  await south.getByText('North wants a rematch.').waitFor();
  await press(south, 'Rematch');
  for (const page of [south, north]) await page.getByRole('timer').waitFor();
});

it.each([
  ['goes to the lobby', (page: Page) => press(page, 'Back to the lobby')],
  ['closes the tab', (page: Page) => page.close()],
])('does not wait for a rematch with a player who %s', async (_, leave) => {
  const { south, north } = await finishedPair();
  await press(south, 'Rematch');
  await south.getByText('Waiting for North to answer').waitFor();
  await leave(north);
  await south.getByText('North has left.').waitFor();
  expect(await buttonsOfResult(south)).not.toContain('Rematch');
});

it('goes to the lobby on Back, also after coming by a link, and to the duel again on Forward', async () => {
  const [ann, bob] = [await newPage(PHONE), await newPage(PHONE)];
  await start(ann, server.url, 'Ann', 'Play a friend');
  const invitation = await invitationOn(ann);
  await screenshot(ann, 'duel-invitation');
  await bob.goto(invitation);
  for (const [page, title] of [
    [bob, 'A duel with Ann'],
    [ann, 'Waiting for'],
  ] as const) {
    await heading(page, title);
    await page.reload();
    await heading(page, title);
    await page.goBack();
    await page.getByRole('button', { name: 'Play the bot' }).waitFor();
    await page.goForward();
    await heading(page, title);
  }
  await screenshot(bob, 'duel-invited');
});

it('does not start the clock while the inviter is away', async () => {
  const [ann, bob] = [await newPage(), await newPage()];
  await start(ann, server.url, 'Ann', 'Play a friend');
  const invitation = await invitationOn(ann);
  await ann.goBack();
  await start(bob, invitation, 'Bob', 'Ready');
  await heading(bob, 'Waiting for Ann');
  await ann.goto(server.url);
  await press(ann, 'Go back to your invitation');
  for (const page of [ann, bob]) await settled(page);
});

it.each(['#match=gone&token=stale', '#room=gone'])('says that the link %s is no good', async (link) => {
  const page = await newPage();
  await page.goto(`${server.url}/${link}`);
  await heading(page, 'That duel cannot be joined');
  await press(page, 'Back to the lobby');
  await page.getByRole('button', { name: 'Play the bot' }).waitFor();
});

it('takes a seat by a link of release 0.2.0, keeps it through a reload, and starts its rematch', async () => {
  const { match, tokens } = stored.finished;
  const [south, north] = [await newPage(), await newPage()];
  await north.goto(`${server.url}/#match=${match}&token=${tokens.friend}`);
  await north.getByText('South wants a rematch.').waitFor();
  expect(north.url()).toBe(`${server.url}/`);
  await north.reload();
  await press(north, 'Rematch');
  await heading(north, 'Waiting for South');
  await south.goto(`${server.url}/#match=${match}&token=${tokens.you}`);
  await press(south, 'Rematch');
  for (const page of [south, north]) await page.getByRole('timer').waitFor();
});

it('goes on from what an older page left in the browser, and does not show the friend’s token', async () => {
  const { match, tokens } = stored['waiting for a friend'];
  const page = await newPage();
  await page.goto(`${server.url}/__healthcheck`);
  await page.evaluate(
    (seat) => {
      localStorage.setItem('duel-seat', JSON.stringify(seat));
      localStorage.setItem('duel-seats', JSON.stringify([{ ...seat, since: 0 }]));
      localStorage.setItem('duel-name', 'Ann');
    },
    { match, token: tokens.you, friend: tokens.friend },
  );
  await page.goto(server.url);
  await heading(page, 'Waiting for North');
  expect(await page.content()).not.toContain(tokens.friend);
  await page.goBack();
  expect(await page.getByLabel('Your name').inputValue()).toBe('Ann');
  await page.getByRole('button', { name: /^Go back to .*19/ }).click();
  await heading(page, 'Waiting for North');
});

it('lists a duel that a program has opened through the token API', async () => {
  const { match, tokens } = await newDuel(server.url, 'anyone');
  const program = await joinDuel(server.url, match, tokens.you);
  try {
    await program.send(Rename, { name: 'Robby' });
    const page = await newPage();
    await start(page, server.url, 'Ann', 'Join Robby');
    await settled(page);
    expect(await page.locator('.far .hero .title').textContent()).toBe('Robby');
  } finally {
    program.close();
  }
});
