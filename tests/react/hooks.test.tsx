// @vitest-environment happy-dom
import { act, cleanup, render, renderHook } from '@testing-library/react';
import fc from 'fast-check';
import { Changed, Enter, World, component, index, mut, optional, undoHistory, without } from 'knockon';
import { useComponent, useEvent, useQuery, useRelated, useResource, useSelector } from 'knockon/react';
import {
  Activity,
  StrictMode,
  Suspense,
  lazy,
  startTransition,
  useCallback,
  useEffect,
  useState,
} from 'react';
import { describe, expect, it } from 'vitest';
import { Damage, Ghost, Health, InHand, Mesh, Position, Score, change, renders, setUp } from './fixture';

describe('useComponent', () => {
  it('ignores other entities, other components and a draft that was left as it was', () => {
    const { world, a, b } = setUp();
    const seen = renders(() => useComponent(world, a, Health));
    change(() => world.sendTo(b, Damage, 1));
    change(() => world.insert(a, Ghost));
    change(() => world.sendTo(a, Damage, 0));
    change(() => world.despawn(a));
    expect(seen).toEqual([{ hp: 10 }, undefined]);
  });

  it('gives one object for a packed value until it changes, even through chunks', () => {
    const { world, a } = setUp();
    const { result, rerender } = renderHook(() => useComponent(world, a, Position));
    const first = result.current;
    rerender();
    expect(result.current).toBe(first);
    change(() => world.run((ctx) => ctx.query(mut(Position)).chunks((_, { x }) => void (x[0] = 4))));
    expect(result.current).toEqual({ x: 4, y: 0 });
  });

  it('follows the entity that it is given, which may be none', () => {
    const { world, a } = setUp();
    const { result, rerender } = renderHook((entity: any) => useComponent(world, entity, Health));
    expect(result.current).toBeUndefined();
    rerender(a);
    change(() => world.sendTo(a, Damage, 1));
    expect(result.current).toEqual({ hp: 9 });
  });

  it('compares an opaque value by reference, as useQuery does', () => {
    const { world, a } = setUp();
    const [first, second] = [{}, {}].map((mesh) => Object.assign(mesh, { self: mesh }));
    world.insert(a, Mesh(first));
    const { result } = renderHook(() => [
      useComponent(world, a, Mesh),
      useQuery(world, optional(Mesh))[0][1],
    ]);
    change(() => world.insert(a, Mesh(second)));
    expect(result.current.map((mesh) => mesh === second)).toEqual([true, true]);
  });
});

describe('useQuery', () => {
  it('keeps the rows and values that did not change', () => {
    const { world, b } = setUp();
    const seen = renders(() => useQuery(world, Health, Position, without(Ghost)));
    change(() => world.sendTo(b, Damage, 1));
    expect(seen[1].map((row, at) => row === seen[0][at])).toEqual([true, false, true]);
    expect(seen[1][1][2]).toBe(seen[0][1][2]);
  });

  it('stays in order of id when entities change table', () => {
    const { world, a, b, c } = setUp();
    const seen = renders(() => useQuery(world, Health));
    change(() => world.transaction(() => (world.insert(a, Ghost), world.remove(a, Ghost))));
    change(() => world.insert(b, Ghost));
    expect(world.query(Health).entities()).not.toEqual([a, b, c]);
    expect(seen.map((rows) => rows.map(([entity]) => entity))).toEqual([[a, b, c]]);
  });

  it('sees an entity with no components come and go', () => {
    const world = new World();
    const seen = renders(() => useQuery(world, without(Ghost)));
    change(() => world.spawn());
    change(() => world.clear());
    expect(seen).toEqual([[], [[1]], []]);
  });

  it('renders exactly when a fresh read would differ, over any history', { tags: 'long' }, () => {
    const step = fc.tuple(fc.nat(7), fc.integer({ min: 1, max: 6 }), fc.integer({ min: 1, max: 3 }));
    const steps = fc.array(fc.option(fc.array(step, { maxLength: 4 })), { maxLength: 15 });
    const property = fc.property(steps, (transactions) => {
      const { world, a } = setUp();
      const history = undoHistory(world);
      const terms = [Health, optional(Position), without(Ghost)] as const;
      const fresh = () => [[...world.query(...terms)].sort((x, y) => x[0] - y[0]), world.related(a, InHand)];
      const seen = renders(() => [useQuery(world, ...terms), useRelated(world, a, InHand)]);
      const expected = [fresh()];
      const apply = ([kind, entity, n]: any) =>
        [
          () => world.spawn(Health()),
          () => world.despawn(entity),
          () => world.sendTo(entity, Damage, n - 1),
          () => world.insert(entity, Ghost),
          () => world.remove(entity, Ghost),
          () => world.insert(entity, Position({ x: n })),
          () => world.insert(entity, InHand(n)),
          () => world.remove(entity, InHand, Position),
        ][kind]();
      for (const calls of transactions) {
        change(() => (calls ? world.transaction(() => calls.forEach(apply)) : history.undo()));
        if (JSON.stringify(fresh()) !== JSON.stringify(expected.at(-1))) expected.push(fresh());
      }
      cleanup();
      expect(seen).toEqual(expected);
    });
    fc.assert(property, { seed: 7, numRuns: 150 });
  });
});

describe('useRelated', () => {
  it('follows linking, linking again, moving away and the end of the target', () => {
    const { world, a, b, c } = setUp();
    const seen = renders(() => useRelated(world, a, InHand));
    for (const source of [b, c, b, b]) change(() => world.insert(source, InHand(a)));
    change(() => world.insert(c, InHand(b)));
    change(() => world.despawn(a));
    expect(seen).toEqual([[], [b], [b, c], [c, b], [b], []]);
  });
});

describe('useResource', () => {
  it('throws when the resource goes, as the world does', () => {
    const { world } = setUp();
    renderHook(() => useResource(world, Score));
    expect(() => change(() => world.removeResource(Score))).toThrow(/Score/);
  });
});

describe('useSelector', () => {
  it('renders only when its result differs, and keeps an equal one across renders', () => {
    const { world, a } = setUp();
    const ByHp = index('ByHp', Health, ({ hp }) => hp);
    const seen: unknown[] = [];
    const { rerender } = renderHook((hp) => seen.push(useSelector(world, (read) => read.lookup(ByHp, hp))), {
      initialProps: 9,
    });
    change(() => world.insert(a, Ghost));
    change(() => world.sendTo(a, Damage, 1));
    rerender(9);
    rerender(8);
    expect(seen).toEqual([[], [a], [a], []]);
    expect(seen[2]).toBe(seen[1]);
  });

  it('follows a change of key order, and a function that reads the world itself', () => {
    const { world, a } = setUp();
    const Stats = component<Record<string, number>>('Stats');
    world.insert(a, Stats({ x: 1, y: 2 }));
    const { result } = renderHook(() => [
      useSelector(world, (read) => read.get(a, Stats)),
      useSelector(world, () => world.get(a, Stats)),
    ]);
    change(() => world.insert(a, Stats({ y: 2, x: 1 })));
    expect(result.current.map((stats) => Object.keys(stats).join())).toEqual(['y,x', 'y,x']);
  });

  it('does not run the function after a write to something else', () => {
    const { world, a, b } = setUp();
    let runs = 0;
    renderHook(() => useSelector(world, (read) => (runs++, read.get(a, Health))));
    runs = 0;
    change(() => world.sendTo(b, Damage, 1));
    expect(runs).toBe(0);
  });

  it('keeps to the function on screen while a transition to another is suspended', async () => {
    const { world, a, b } = setUp();
    world.sendTo(b, Damage, 3);
    const never = new Promise(() => {});
    let choose, redraw;
    const Card = () => {
      const [entity, setEntity] = useState(a);
      [choose, redraw] = [setEntity, useState(0)[1]];
      const select = useCallback((read) => read.get(entity, Health).hp, [entity]);
      const hp = useSelector(world, select);
      if (entity === b) throw never;
      return `#${entity} has ${hp}`;
    };
    const { container } = render(<Card />, { wrapper: Suspense });
    await act(async () => startTransition(() => choose(b)));
    await act(async () => redraw(1));
    expect(container.textContent).toBe('#1 has 10');
  });
});

describe('useEvent', () => {
  it('calls the latest listener once for each committed event, in StrictMode, until unmounted', () => {
    const { world, a } = setUp();
    const heard: unknown[] = [];
    const { rerender, unmount } = renderHook(
      (label) => useEvent(world, Damage, (amount, entity) => heard.push([label, amount, entity])),
      { initialProps: 'old', wrapper: StrictMode },
    );
    world.sendTo(a, Damage, 1);
    rerender('new');
    world.sendTo(a, Damage, 99);
    world.simulate(() => world.sendTo(a, Damage, 3));
    world.sendTo(a, Damage, 2);
    unmount();
    world.sendTo(a, Damage, 1);
    expect(heard).toEqual([
      ['old', 1, a],
      ['new', 2, a],
    ]);
  });

  it('receives built-in events, and what a child does on mounting', () => {
    const { world, a } = setUp();
    const heard: unknown[] = [];
    const Child = () => {
      useEffect(() => void (world.sendTo(a, Damage, 1), world.insert(a, Ghost)), []);
      return null;
    };
    const Parent = () => {
      useEvent(world, Changed(Health), ({ value }) => heard.push(value));
      useEvent(world, Enter(Ghost), (_, entity) => heard.push(entity));
      return <Child />;
    };
    render(<Parent />);
    expect(heard).toEqual([{ hp: 9 }, a]);
  });

  it('loses no event while a sibling suspends, and listens only while an Activity shows it', async () => {
    const { world, a } = setUp();
    const heard: number[] = [];
    const Log = () => void useEvent(world, Damage, (amount) => heard.push(amount));
    const Dialog = lazy(() => new Promise<never>(() => {}));
    const page = (mode, dialog) => (
      <Activity mode={mode}>
        <Suspense fallback="loading">
          <Log />
          {dialog && <Dialog />}
        </Suspense>
      </Activity>
    );
    const { container, rerender, unmount } = render(page('visible', false));
    await act(async () => rerender(page('visible', true)));
    expect(container.textContent).toBe('loading');
    world.sendTo(a, Damage, 1);
    rerender(page('hidden', false));
    world.sendTo(a, Damage, 2);
    rerender(page('visible', false));
    world.sendTo(a, Damage, 3);
    await act(async () => rerender(page('visible', true)));
    unmount();
    world.sendTo(a, Damage, 4);
    expect(heard).toEqual([1, 3]);
  });
});
