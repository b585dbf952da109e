// @vitest-environment happy-dom
import { act } from '@testing-library/react';
import { Name, component, entityEvent, optional, relation, resource, system, tag } from 'knockon';
import { connect } from 'knockon/client';
import { useComponent, useEvent, useQuery, useRelated, useResource } from 'knockon/react';
import { command, createHost, game, memoryStore, share } from 'knockon/server';
import * as v from 'valibot';
import { expect, it, onTestFinished, vi } from 'vitest';
import { renders } from './fixture';

const Face = component<string>('Face');
const Shown = tag('Shown');
const OnPile = relation('OnPile');
const Moves = resource('Moves', { default: 0 });
const Flip = entityEvent<{ player: string }>('Flip');

/** Turns one of Ann's cards over, and puts it on top of the pile. */
const flip = system({
  name: 'flip',
  on: Flip,
  run({ player }, ctx) {
    if (ctx.has(ctx.entity, Shown)) ctx.remove(ctx.entity, Shown);
    else ctx.insert(ctx.entity, Shown);
    ctx.insert(ctx.entity, OnPile(ctx.named('pile')!));
    ctx.setResource(Moves, ctx.resource(Moves) + 1);
    if (player !== 'ann') return ctx.reject('Not yours');
  },
});

const cards = game({
  name: 'cards',
  systems: [flip],
  definitions: [Shown],
  setup(ctx) {
    const pile = ctx.spawn(Name('pile'));
    for (const face of ['ace', 'king']) ctx.spawn(Name(`${face[0]}`), Face(face), OnPile(pile));
  },
  commands: [command(Flip, v.object({}))],
  shares: [
    share(Face, { to: ({ viewer, entity, world }) => viewer === 'ann' || world.has(entity, Shown) }),
    ...[Name, OnPile, Moves].map((definition) => share(definition)),
    share(Flip),
  ],
});

/** Bob's page, on a line that the test can cut and fix. */
async function watchAsBob() {
  const host = createHost(cards, { store: memoryStore() });
  await host.create('match', { players: ['ann', 'bob'] });
  const line = { mended: Promise.resolve(), cut: () => {} };
  const connection = {
    async open(client) {
      await line.mended;
      const channel = await host.connection('match', 'bob').open(client);
      line.cut = () => (channel.close(), client.close());
      return channel;
    },
  };
  const options = { definitions: cards.shared, retryDelay: () => 0 };
  const [ann, bob] = [
    await connect(host.connection('match', 'ann'), options),
    await connect(connection, options),
  ];
  onTestFinished(() => (ann.close(), bob.close(), host.close()));

  const heard = vi.fn();
  const seen = renders(() => {
    useEvent(bob, Flip, ({ player }, card) => heard(player, bob.get(card, Name)));
    return {
      ace: useComponent(bob, bob.named('a'), Face),
      faces: useQuery(bob, optional(Face), OnPile).flatMap(([, face]) => face ?? []),
      pile: useRelated(bob, bob.named('pile'), OnPile).map((card) => bob.get(card, Name)),
      moves: useResource(bob, Moves),
    };
  });
  const annFlips = async (name: string) =>
    expect(await ann.sendTo(ann.named(name)!, Flip)).toEqual({ ok: true });
  const bobSees = (moves: number) => vi.waitFor(() => expect(bob.resource(Moves)).toBe(moves), 30_000);
  return { bob, line, seen, heard, annFlips, bobSees };
}

const dealt = { ace: undefined, faces: [], pile: ['a', 'k'], moves: 0 };

it('renders once for each update of a replica, as values become visible and hidden', async () => {
  const { bob, seen, heard, annFlips, bobSees } = await watchAsBob();
  await act(() => annFlips('a').then(() => bobSees(1)));
  await act(async () => expect(await bob.sendTo(bob.named('k')!, Flip)).toMatchObject({ ok: false }));
  await act(() => annFlips('a').then(() => bobSees(2)));
  expect(seen).toEqual([
    dealt,
    { ace: 'ace', faces: ['ace'], pile: ['k', 'a'], moves: 1 },
    { ace: undefined, faces: [], pile: ['k', 'a'], moves: 2 },
  ]);
  expect(heard.mock.calls).toEqual([
    ['ann', 'a'],
    ['ann', 'a'],
  ]);
});

it('catches up in one render after the connection drops', async () => {
  const { line, seen, annFlips, bobSees } = await watchAsBob();
  let mend;
  line.mended = new Promise((resolve) => (mend = resolve));
  line.cut();
  for (const name of ['k', 'a']) await annFlips(name);
  expect(seen).toEqual([dealt]);
  await act(() => (mend(), bobSees(2)));
  expect(seen).toEqual([dealt, { ace: 'ace', faces: ['ace', 'king'], pile: ['k', 'a'], moves: 2 }]);
});
