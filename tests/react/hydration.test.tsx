// @vitest-environment happy-dom
import { act } from '@testing-library/react';
import { World, load, save } from 'knockon';
import { answer, choice, choose, flow, flows, prompts, start } from 'knockon/flow';
import { useComponent, usePrompts, useQuery, useRelated, useResource, useSelector } from 'knockon/react';
import { Suspense, lazy } from 'react';
import { hydrateRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Damage, Health, InHand, Score, hurt } from './fixture';

const Door = choice<string>('Door');
const escape = flow('escape', function* () {
  yield* choose(Door, { by: 'ann', options: ['left', 'right'] });
});
const create = () => new World({ systems: [hurt, ...flows([escape, Door])], definitions: [InHand, Score] });

const server = create();
const [a, b] = server.spawnMany(2, Health());
server.run((ctx) => start(ctx, escape()));

function play(world: World): void {
  world.sendTo(a, Damage, 1);
  world.insert(b, InHand(a));
  answer(world, prompts(world)[0], 'left');
}

function loaded(): World {
  const world = create();
  load(world, save(server));
  return world;
}

/** Hydrates `html`, and calls `then` as soon as `hydrateRoot` has returned. */
async function hydrate(html: string, page, then: () => void) {
  const container = document.createElement('div');
  container.innerHTML = html;
  const errors: unknown[] = [];
  await act(async () => {
    const root = hydrateRoot(container, page, { onRecoverableError: (error) => errors.push(error) });
    onTestFinished(() => act(() => root.unmount()));
    then();
  });
  return { container, errors };
}

describe.each<[string, (world: World) => unknown, unknown]>([
  ['useComponent', (world) => useComponent(world, a, Health)!.hp, 9],
  ['useResource', (world) => useResource(world, Score).points, 1],
  ['useQuery', (world) => useQuery(world, Health).map(([, { hp }]) => hp), '9,10'],
  ['useRelated', (world) => useRelated(world, a, InHand).length, 1],
  ['usePrompts', (world) => usePrompts(world).length, 0],
  ['useSelector', (world) => useSelector(world, (read) => read.get(a, Health)!.hp), 9],
])('%s', (_, use, after) => {
  const Part = ({ world }) => <p>{String(use(world))}</p>;

  it('hydrates with no error when a commit comes just after hydrateRoot', async () => {
    const world = loaded();
    const html = renderToString(<Part world={server} />);
    const { container, errors } = await hydrate(html, <Part world={world} />, () => play(world));
    expect([errors, container.textContent]).toEqual([[], String(after)]);
  });

  it('hydrates with no error in a Suspense boundary whose code comes after a commit', async () => {
    const world = loaded();
    let arrive;
    const Late = lazy(() => new Promise<{ default: typeof Part }>((resolve) => (arrive = resolve)));
    const html = renderToString(<Suspense children={<Part world={server} />} />);
    const { container, errors } = await hydrate(
      html,
      <Suspense children={<Late world={world} />} />,
      () => {},
    );
    play(world);
    await act(async () => arrive({ default: Part }));
    expect([errors, container.textContent]).toEqual([[], String(after)]);
  });

  it('renders the present state of a loaded world to text, also on a page, and hydrates that', async () => {
    const world = loaded();
    play(world);
    const html = renderToString(<Part world={world} />);
    const { errors } = await hydrate(html, <Part world={world} />, () => {});
    expect([errors, html]).toEqual([[], `<p>${after}</p>`]);
  });
});
