/** @jsxImportSource preact */
import { connect } from 'knockon/client';
import { createHost, memoryStore } from 'knockon/server';
import { render } from 'preact';
import { expect, onTestFinished, vi } from 'vitest';
import { Table } from '../../src/pages/table/table';

const players = ['ann', 'bob'];

export const soon = (check: () => unknown) => vi.waitFor(check, { timeout: 30_000, interval: 2 });

/** Hosts a match of ann and bob. `sit` mounts a table for a viewer. */
export async function hosted(game) {
  const host = createHost(game, { store: memoryStore() });
  onTestFinished(() => host.close());
  await host.create('match', { players, seed: 1 });

  async function sit(viewer: string | null, connection = host.connection('match', viewer)) {
    const replica = await connect(connection, { definitions: game.shared });
    const root = document.body.appendChild(document.createElement('div'));
    const draw = (props = {}) => render(<Table {...{ game, replica, players }} {...props} />, root);
    draw();
    onTestFinished(() => {
      render(null, root);
      root.remove();
      replica.close();
    });

    const all = (selector: string) =>
      [...root.querySelectorAll<HTMLElement>(selector)].filter((one) => !one.closest('[hidden]'));
    const texts = (selector: string) => all(selector).map((one) => one.textContent!.trim());

    function button(name: string) {
      const found = all('button').find((one) =>
        (one.getAttribute('aria-label') ?? one.textContent!).startsWith(name),
      );
      expect(found, `the button "${name}"`).toBeDefined();
      return found!;
    }

    /** Waits until the host has answered, and the table shows it. */
    async function settle() {
      await new Promise((resolve) => setTimeout(resolve));
      await soon(() => expect(replica.pending).toBe(0));
      await new Promise((resolve) => setTimeout(resolve));
    }

    async function click(...names: string[]) {
      for (const name of names) {
        button(name).click();
        await settle();
      }
    }

    /** Fills the form that has a field with the first of these labels, and submits it. */
    async function submit(values: Record<string, string>) {
      const labelled = (label: string) => all('label').find((one) => one.firstChild!.textContent === label)!;
      for (const [label, value] of Object.entries(values)) {
        const input = labelled(label).querySelector<HTMLInputElement>('input, select, textarea')!;
        input.value = value;
        for (const type of ['input', 'change']) input.dispatchEvent(new Event(type, { bubbles: true }));
        await settle();
      }
      labelled(Object.keys(values)[0])
        .closest('form')!
        .dispatchEvent(new Event('submit', { cancelable: true }));
      await settle();
    }

    return { replica, root, draw, all, texts, button, click, submit, settle };
  }

  return { host, sit };
}

export const seated = async (game) => (await hosted(game)).sit('ann');
