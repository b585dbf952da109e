// @vitest-environment happy-dom
import { render, renderHook } from '@testing-library/react';
import { World, having, load, save, undoHistory } from 'knockon';
import { useComponent, useEvent, useQuery, useRelated, useResource, useSelector } from 'knockon/react';
import { Activity, StrictMode, memo, useLayoutEffect } from 'react';
import { hydrateRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { describe, expect, it, vi } from 'vitest';
import { Damage, Health, InHand, Score, change, hurt, renders, setUp } from './fixture';

describe('every hook', () => {
  const useAll = ({ world, a }) => [
    useComponent(world, a, Health)?.hp,
    useResource(world, Score).points,
    useQuery(world, Health).map(([, { hp }]) => hp),
    useRelated(world, a, InHand).length,
    useSelector(world, (read) => read.size),
  ];
  const play = ({ world, a, b }) => {
    world.sendTo(a, Damage, 1);
    world.sendTo(a, Damage, 2);
    world.insert(b, InHand(a));
    world.spawn();
  };
  const before = [10, 0, [10, 10, 10], 0, 3];
  const after = [7, 3, [7, 10, 10], 1, 4];

  it('renders once for a commit, however much it changed', () => {
    const game = setUp();
    const seen = renders(() => useAll(game));
    change(() => game.world.transaction(() => play(game)));
    expect(seen).toEqual([before, after]);
  });

  it('never renders for a rejected, thrown or simulated transaction', () => {
    const game = setUp();
    const { world, a } = game;
    const seen = renders(() => useAll(game));
    change(() => expect(world.transaction(() => (play(game), world.sendTo(a, Damage, 99))).ok).toBe(false));
    change(() => expect(() => world.transaction(() => (play(game), JSON.parse('{')))).toThrow());
    change(() => world.simulate(() => play(game)));
    expect(seen).toEqual([before]);
  });

  it('follows undo, redo and load, and ignores a load of the same state', () => {
    const game = setUp();
    const start = save(game.world);
    const history = undoHistory(game.world);
    game.world.transaction(() => play(game));
    const seen = renders(() => useAll(game));
    change(() => history.undo());
    change(() => history.redo());
    change(() => load(game.world, start));
    change(() => load(game.world, start));
    expect(seen).toEqual([after, before, after, before]);
  });

  it('sees a commit made between rendering and subscribing', () => {
    const game = setUp();
    const { result } = renderHook(() => {
      useLayoutEffect(() => play(game), []);
      return useAll(game);
    });
    expect(result.current).toEqual(after);
  });

  it('catches up on what it missed while an Activity hid it', () => {
    const game = setUp();
    const { world, a } = game;
    const hooks = [
      () => useComponent(world, a, Health)?.hp,
      () => useResource(world, Score).points,
      () => useQuery(world, Health).map(([, { hp }]) => hp),
      () => useRelated(world, a, InHand).length,
      () => useSelector(world, (read) => read.size),
    ];
    const Part = memo(({ use }: any) => <p>{JSON.stringify(use())}</p>);
    const page = (mode, turn) => (
      <Activity mode={mode}>
        {hooks.map((use, at) => (
          <Part key={at} use={use} turn={turn} />
        ))}
      </Activity>
    );
    const { container, rerender } = render(page('visible', 0));
    rerender(page('visible', 1));
    rerender(page('hidden', 1));
    change(() => play(game));
    rerender(page('visible', 1));
    expect([...container.children].map((part) => JSON.parse(part.textContent))).toEqual(after);
  });

  it('moves to another world when given one', () => {
    const [first, second] = [setUp(), setUp()];
    const { result, rerender } = renderHook(useAll, { initialProps: first });
    rerender(second);
    change(() => play(first));
    expect(result.current).toEqual(before);
    change(() => play(second));
    expect(result.current).toEqual(after);
  });

  it('works in StrictMode, on one listener that goes with the last hook', () => {
    const game = setUp();
    const onCommit = game.world.onCommit.bind(game.world);
    let listeners = 0;
    vi.spyOn(game.world, 'onCommit').mockImplementation((listener) => {
      const stop = onCommit(listener);
      listeners++;
      return () => (listeners--, stop());
    });
    const { result, unmount } = renderHook(() => useAll(game), { wrapper: StrictMode });
    change(() => play(game));
    expect([result.current, listeners]).toEqual([after, 1]);
    unmount();
    expect(listeners).toBe(0);
  });

  it('renders on a server without listening, and hydrates from a save', () => {
    const [server, browser] = [setUp(), setUp()];
    const Page = ({ game }) => {
      useEvent(game.world, Damage, () => {});
      return <p>{JSON.stringify(useAll(game))}</p>;
    };
    const listen = vi.spyOn(server.world, 'onCommit');
    expect(renderToString(<Page game={server} />)).toBe(`<p>${JSON.stringify(before)}</p>`);
    play(server);
    const container = document.createElement('div');
    container.innerHTML = renderToString(<Page game={server} />);
    expect(container.textContent).toBe(JSON.stringify(after));
    expect(listen).not.toHaveBeenCalled();

    load(browser.world, save(server.world));
    const onRecoverableError = vi.fn();
    let root;
    change(() => (root = hydrateRoot(container, <Page game={browser} />, { onRecoverableError })));
    change(() => browser.world.sendTo(browser.a, Damage, 1));
    expect(JSON.parse(container.textContent)[0]).toBe(6);
    expect(onRecoverableError).not.toHaveBeenCalled();
    change(() => root.unmount());
  });

  it('says so when the world is left out', () => {
    expect(() => renderHook(() => useQuery(Health as any))).toThrow(
      'useQuery takes a world or a replica first, but got Health.',
    );
  });

  it('reads only what a commit changed, with a thousand others mounted', { tags: 'long' }, () => {
    const world = new World({ systems: [hurt] });
    const entities = world.spawnMany(1000, Health());
    const rendered = vi.fn();
    const Row = ({ entity }) => {
      rendered(entity, useComponent(world, entity, Health), useRelated(world, entity, InHand));
      useQuery(world, having(Health));
      return null;
    };
    render(entities.map((entity) => <Row key={entity} entity={entity} />));
    rendered.mockClear();
    const reads = [
      vi.spyOn(world, 'get'),
      vi.spyOn(world, 'related'),
      vi.spyOn(world.query(having(Health)), 'get'),
    ];
    change(() => world.sendTo(entities[500], Damage, 1));
    expect(rendered.mock.calls).toEqual([[entities[500], { hp: 9 }, []]]);
    expect(reads.map((spy) => spy.mock.calls.length)).toEqual([1, 0, 1]);
  });
});
