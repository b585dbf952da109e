import { fireEvent, within } from '@testing-library/dom';
import { Changed, Name, World, component, entityEvent, mut, resource, system } from 'knockon';
import { type InspectorOptions, mountInspector } from 'knockon/inspector';
import { onTestFinished, vi } from 'vitest';

export const Health = component('Health', { default: { hp: 10 } });
export const Armor = component<number>('Armor');
export const Round = resource('Round', { default: 1 });
export const Damage = entityEvent<number>('Damage');

export const absorb = system({
  name: 'absorb',
  on: Damage,
  target: [Armor],
  run: (amount, ctx, armor) => ctx.replace(amount - armor),
});
export const hurt = system({
  name: 'hurt',
  on: Damage,
  target: [mut(Health)],
  run(amount, ctx, health) {
    if (Number.isNaN(amount)) throw new Error('not a number');
    health.hp -= amount;
    if (amount < 0) return ctx.reject('too weak', { amount });
  },
});
export const die = system({
  name: 'die',
  on: Changed(Health),
  run: ({ value }, ctx) => void (value.hp <= 0 && ctx.despawn(ctx.entity)),
});

export function battle() {
  const world = new World({ systems: [absorb, hurt, die], definitions: [Round], seed: 1 });
  return { world, knight: world.spawn(Name('knight'), Health(), Armor(2)) };
}

const textOf = (element: Element) => element.textContent.replace(/\s+/g, ' ').trim();

/** Mounts an inspector, and gives ways to work and read it as a user would. */
export function inspect(world: World, options?: InspectorOptions) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const unmount = mountInspector(world, options);
  onTestFinished(() => {
    unmount();
    vi.useRealTimers();
  });
  const host = [...document.querySelectorAll('[data-knockon-inspector]')].at(-1)!;
  const root = host.shadowRoot!.firstElementChild as HTMLElement;
  const all = (selector: string) => {
    vi.runAllTimers();
    return [...root.querySelectorAll<HTMLElement>(selector)];
  };
  const indent = (row: Element) => '  '.repeat(Number(row.getAttribute('aria-level')) - 1);
  const list = (label: string) => `.list[aria-label="${label}"]`;
  const withText = (selector: string, text: string) => {
    const found = all(selector).find((it) => textOf(it).includes(text));
    if (!found) throw new Error(`No ${selector} has "${text}" in: ${textOf(root)}`);
    return found;
  };
  return {
    root,
    /** The visible lines of one tree. */
    lines: (label: string) => all(`${list(label)} .row`).map((row) => indent(row) + textOf(row)),
    /** Clicks on the first line that has each text, in turn. */
    open(label: string, ...texts: string[]) {
      for (const text of texts) fireEvent.mouseDown(withText(`${list(label)} .row`, text));
    },
    follow: (label: string, text: string) => fireEvent.mouseDown(withText(`${list(label)} a`, text)),
    found: () => all('.found').map(textOf),
    heading: () => textOf(all('.heading')[0]),
    notice: () => textOf(all('[role=status]')[0]),
    isLive: () => all('.live[aria-pressed=true]').length === 1,
    unmount,
    text: () => (vi.runAllTimers(), textOf(root)),
    rows: () => all('[role=option]').map(textOf),
    chosen: () => all('.list [aria-selected=true]').map(textOf),
    tree: () => all('[role=treeitem]').map((row) => indent(row) + textOf(row)),
    fields: () => all('[aria-label=Fields] p').map(textOf),
    table: () => all('tbody tr').map((row) => [...row.children].map(textOf)),
    click: (name: string) =>
      fireEvent.click(
        all('button').find((it) => (it.getAttribute('aria-label') ?? it.textContent) === name)!,
      ),
    choose: (index: number) => fireEvent.mouseDown(all('[role=option]')[index]),
    search: (value: string) => fireEvent.input(all('[type=search]')[0], { target: { value } }),
    seek: (value: number) => fireEvent.input(all('[type=range]')[0], { target: { value } }),
    keys(list: string, ...keys: string[]) {
      vi.runAllTimers();
      for (const key of keys)
        fireEvent.keyDown(within(root).getByLabelText(list, { selector: '.list' }), { key });
    },
  };
}
