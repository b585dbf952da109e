import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { screenshot, serve, soon, useChromium, violations } from './chromium';
import { play } from './page/script';

declare const knockon: any;
declare const window: any;

const newPage = useChromium();
let site;
beforeAll(async () => void (site = await serve('tests/services/browser/page')));
afterAll(() => site?.close());

async function open(viewport?) {
  const page = await newPage(viewport);
  await page.goto(site.url);
  return page;
}

/** A page with the inspector on `window.world`, which has `count` entities and one rule. */
async function inspect(count: number, viewport?) {
  const page = await open(viewport);
  await page.evaluate((count) => {
    const { World, component, entityEvent, mountInspector, mut, system } = knockon;
    const Health = (window.Health = component('Health'));
    const Damage = (window.Damage = entityEvent('Damage'));
    const run = (amount, _, health) => void (health.hp -= amount);
    const hurt = system({ name: 'hurt', on: Damage, target: [mut(Health)], run });
    window.world = new World({ systems: [hurt], compile: false });
    window.world.spawnMany(count, (at) => Health({ hp: at + 1_000_000 }));
    mountInspector(window.world);
    window.world.sendTo(1, Damage, 5);
  }, count);
  await soon(() => page.getByRole('option').count()).toBe(2);
  return page;
}

describe('the core, under a policy without unsafe-eval', () => {
  it('is refused its compiled loops, and gives the same result as in Node', async () => {
    const page = await open();
    await page.click('#compiled');
    expect(await page.textContent('output')).toBe(play({}));
    await soon(async () => (await violations(page)).length).toBeGreaterThan(0);
  });

  it('breaks no rule of the policy with compile off', async () => {
    const page = await open();
    await page.click('#plain');
    expect(await page.textContent('output')).toBe(play({}));
    expect(await violations(page)).toEqual([]);
  });
});

describe('the inspector', () => {
  it('works, with its styles, in a container in another window', async () => {
    const page = await open();
    const opened = page.waitForEvent('popup');
    await page.evaluate(() => {
      const { body } = window.open('', '', 'width=800,height=500').document;
      body.style.height = '400px';
      window.world = new knockon.World({ compile: false });
      knockon.mountInspector(window.world, { container: body });
      window.world.spawn(knockon.Name('knight'));
    });
    const popup = await opened;
    await soon(() => popup.getByRole('option').count()).toBe(2);
    expect(await popup.locator('.panel').evaluate((panel) => getComputedStyle(panel).display)).toBe('flex');
    await popup.getByRole('tab', { name: 'Entities' }).click();
    await soon(() => popup.getByRole('option', { name: 'knight' }).count()).toBe(1);
  });

  it('keeps its styles in and the page’s out, under that policy too', async () => {
    const page = await inspect(3, { width: 420, height: 640 });
    const style = (selector, ...names) =>
      page
        .locator(selector)
        .first()
        .evaluate((element, names) => names.map((name) => getComputedStyle(element)[name]), names);
    expect(await page.getByRole('tree').isVisible()).toBe(true);
    expect(await style('.row', 'fontSize', 'letterSpacing', 'position')).toEqual([
      '12px',
      'normal',
      'absolute',
    ]);
    expect(await style('#plain', 'borderRadius')).toEqual(['0px']);
    expect(await violations(page)).toEqual([]);
    await screenshot(page, 'narrow');
  });

  it('works from the keyboard alone, and keeps its keys from the page', async () => {
    const page = await inspect(3);
    await page.evaluate(() => addEventListener('keydown', ({ key }) => (window.keys ??= new Set()).add(key)));
    const press = async (keys: string) => {
      for (const key of keys.split(' ')) await page.keyboard.press(key);
    };
    const chosen = () => page.locator('.list [aria-selected=true]').last().textContent();
    await page.focus('#plain');
    await press('Tab Tab Tab Tab Tab Tab Tab Tab Tab Tab End');
    expect(await chosen()).toContain('Health.hp 1000000 → 999995');
    await press('Shift+Tab Home Shift+Tab Shift+Tab Shift+Tab Shift+Tab Shift+Tab Shift+Tab Shift+Tab');
    await press('ArrowRight Tab Tab Tab Tab Tab Tab h p Tab ArrowDown');
    expect(await chosen()).toContain('#1 Health { hp: 1000000 }');
    await page.getByRole('button', { name: 'Live' }).press('Enter');
    expect(await chosen()).toContain('#1 Health { hp: 999995 }');
    await page.getByRole('button', { name: 'Knockon inspector' }).press('Space');
    expect(await page.getByRole('tabpanel').isVisible()).toBe(false);
    expect(await page.evaluate(() => [...window.keys].sort())).toEqual(['Shift', 'Tab']);
  });

  it('scrolls and searches 100,000 entities with a screenful of elements', async () => {
    const page = await inspect(100_000);
    await page.getByRole('tab', { name: 'Entities' }).click();
    const [list, rows] = [page.getByRole('listbox'), page.getByRole('option')];
    await list.evaluate((element) => (element.scrollTop = element.scrollHeight / 2));
    await soon(() => rows.allTextContents()).toContainEqual(expect.stringContaining('#50001 '));
    await list.press('End');
    expect(await rows.last().textContent()).toContain('#100000 ');
    expect(await rows.count()).toBeLessThan(30);
    await screenshot(page, 'many');

    // The search has not finished when the keystroke's handler returns: the page gets turns meanwhile.
    const status = await page.getByRole('searchbox').evaluate((input: HTMLInputElement) => {
      input.value = 'hp: 1098765';
      input.dispatchEvent(new Event('input'));
      return input.nextElementSibling!.textContent;
    });
    expect(status).toBe('Searching…');
    await page.getByText('1 of 100,000 entities').waitFor();
    expect(await rows.textContent()).toContain('#98766 ');
  });

  it('settles a search among 100,000 entities that tick, and keeps it up to date', async () => {
    const page = await inspect(100_000);
    await page.evaluate(() => setInterval(() => window.world.sendTo(2, window.Damage, 1), 16));
    await page.getByRole('tab', { name: 'Entities' }).click();
    await page.getByRole('searchbox').fill('1098765');
    await page.getByText('1 of 100,000 entities').waitFor();
    await page.evaluate(() => {
      const status = document.querySelector('[data-knockon-inspector]')!.shadowRoot!.querySelector('.count')!;
      window.seen = new Set();
      new MutationObserver(() => window.seen.add(status.textContent)).observe(status, { childList: true });
      window.world.insert(3, window.Health({ hp: 1098765 }));
    });
    await page.getByText('2 of 100,000 entities').waitFor();
    expect(await page.evaluate(() => [...window.seen])).not.toContain('Searching…');
  });

  it('keeps its place in a list across tabs, and while transactions arrive', async () => {
    const page = await inspect(500);
    const tick = () => page.evaluate(() => Array.from({ length: 100 }, () => window.world.tick()));
    const list = page.getByRole('listbox');
    const scrolled = () => list.evaluate((element) => element.scrollTop);
    await tick();
    await page.getByRole('option', { name: '102 ' }).waitFor();
    await list.evaluate((element) => (element.scrollTop = 480));
    await page.getByRole('tab', { name: 'Entities' }).click();
    await list.evaluate((element) => (element.scrollTop = 2400));
    await page.getByRole('tab', { name: 'Timeline' }).click();
    await tick();
    await soon(() => page.getByRole('slider').inputValue()).toBe('202');
    expect(await scrolled()).toBe(480);
    await page.getByRole('tab', { name: 'Entities' }).click();
    expect(await scrolled()).toBe(2400);
    expect(await page.getByRole('option', { name: '#101 ' }).count()).toBe(1);
  });

  it('keeps the id of a long name in view, and follows links by pointer and by keyboard', async () => {
    const page = await inspect(0, { width: 420, height: 640 });
    await page.evaluate(() => {
      const lord = window.world.spawn(knockon.Name('Lord '.repeat(60)));
      window.world.spawn(knockon.Name('page'), knockon.relation('Serves')(lord));
    });
    await page.getByRole('tree').locator('a', { hasText: 'Lord' }).click();
    const row = page.getByRole('option', { selected: true });
    const end = await row.locator('.entity').evaluate((label) => {
      const range = document.createRange();
      range.selectNode(label.lastChild!);
      return [range.toString(), range.getBoundingClientRect().right < 408];
    });
    expect(end).toEqual(['#1', true]);
    const fields = page.getByRole('tree', { name: 'Fields' });
    await fields.press('End');
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    expect(await row.textContent()).toContain('page#2');
    expect(await violations(page)).toEqual([]);
    await screenshot(page, 'links');
  });

  it('holds bounded memory, however many and however large the transactions', async () => {
    const page = await inspect(500);
    const session = await page.context().newCDPSession(page);
    const megabytes = async () => {
      await session.send('HeapProfiler.collectGarbage');
      return (await session.send('Runtime.getHeapUsage')).usedSize / 2 ** 20;
    };
    const before = await megabytes();
    await page.evaluate(() => {
      const { world, Damage } = window;
      const [Text, Shout] = [knockon.component('Text'), knockon.globalEvent('Shout')];
      const all = world.query().entities();
      // 150 MB of payloads and values, and 50,000 events.
      for (let round = 0; round < 100; round++) {
        world.send(Shout, `${round}`.padEnd(1_000_000, 'x'));
        world.insert(1, Text(`${round}`.padEnd(500_000, 'y')));
        world.run((ctx) => all.forEach((entity) => ctx.sendTo(entity, Damage, 1)));
      }
    });
    expect((await megabytes()) - before).toBeLessThan(40);
  });
});
