// @vitest-environment happy-dom
import { act, cleanup, renderHook } from '@testing-library/react';
import { World } from 'knockon';
import { answer } from 'knockon/flow';
import { useComponent, usePrompts, useResource, useSelector, useStatus } from 'knockon/react';
import { afterEach, expect, it } from 'vitest';
import { Add, Cheer, Health, Score, Strike, arenaTest } from '../client/arena';
import { renders } from './fixture';

afterEach(cleanup);

const idle = { status: 'connected', pending: 0, canUndo: false, animating: false };

it("renders each change of a replica's status, pending and canUndo, and no other", async () => {
  const { ann, link, bobStrikes } = await arenaTest();
  const seen = renders(() => useStatus(ann));
  await act(() => bobStrikes('orc', 1));
  act(() => void ann.send(Add, { tag: 1 }));
  await act(() => link.deliver('toHost'));
  await act(() => link.deliver('toClient'));
  await act(() => link.deliver('toClient'));
  act(() => ann.close());
  expect(seen).toEqual([
    idle,
    { ...idle, pending: 1 },
    { ...idle, pending: 1, canUndo: true },
    { ...idle, canUndo: true },
    { ...idle, status: 'closed' },
  ]);
});

it('renders when a display starts and stops animating, and not between its parts', async () => {
  const { display, bobStrikes, endAnimation } = await arenaTest();
  const seen = renders(() => useStatus(display).animating);
  await act(() => bobStrikes('orc', 1));
  await act(endAnimation);
  await act(endAnimation);
  expect(seen).toEqual([false, true, false]);
});

it('renders a right guess once', async () => {
  const { link, display } = await arenaTest({ animate: undefined });
  const orc = display.named('orc')!;
  const seen = renders(() => [
    useComponent(display, orc, Health)?.hp,
    useSelector(display, (read) => read.get(orc, Health)?.hp),
  ]);
  act(() => void display.sendTo(orc, Strike, { amount: 2, tag: 1 }));
  await act(() => link.flush());
  expect(seen).toEqual([
    [5, 5],
    [3, 3],
  ]);
});

it('takes an answered prompt away in the render that shows its guess', async () => {
  const { link, display } = await arenaTest();
  let prompt;
  const seen = renders(() => [
    (prompt = usePrompts(display).find(Cheer.is))?.options,
    useResource(display, Score),
  ]);
  act(() => void answer(display, prompt, -1));
  await act(() => link.flush());
  expect(seen).toEqual([
    [[-1], 0],
    [undefined, 1],
    [[-2], 1],
  ]);
});

it('says that a world has no status', () => {
  expect(() => renderHook(() => useStatus(new World() as never))).toThrow(/takes a replica or a display/);
});
