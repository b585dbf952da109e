import { World } from 'knockon';
import { secondsLeft } from 'knockon/client';
import { afterEach, expect, it, vi } from 'vitest';
import { Add, Roll, Score, arenaTest } from './arena';

afterEach(() => void vi.restoreAllMocks());

it('tells of each change of pending and canUndo, and does not call onStatus for them', async () => {
  const { ann, link } = await arenaTest();
  const [states, onStatus] = [[] as unknown[], vi.fn()];
  ann.onStatus(onStatus);
  const stop = ann.onActivity(() => states.push([ann.pending, ann.canUndo]));
  void ann.send(Add, { tag: 1 });
  await link.flush();
  const undone = ann.undo();
  await link.flush();
  expect([await undone, ann.resource(Score)]).toEqual([{ ok: true }, 0]);
  stop();
  void ann.send(Add, { tag: 2 });
  await link.flush();
  expect(states).toEqual([
    [1, false],
    [1, true],
    [0, true],
    [1, false],
    [0, false],
  ]);
  expect(onStatus).not.toHaveBeenCalled();
});

it('has nothing pending and nothing to undo once it is closed', async () => {
  const { ann, link } = await arenaTest();
  void ann.send(Add, { tag: 1 });
  await link.flush();
  const lost = ann.send(Add, { tag: 2 });
  const states: unknown[] = [];
  ann.onActivity(() => states.push([ann.status, ann.pending, ann.canUndo]));
  ann.close();
  await expect(lost).rejects.toMatchObject({ code: 'client/closed' });
  expect(states).toEqual([['closed', 0, false]]);
});

it("gives the host's refusal of an undo", async () => {
  const { bob } = await arenaTest();
  await bob.send(Roll, { tag: 1 });
  expect([bob.canUndo, await bob.undo()]).toEqual([false, { ok: false, reason: 'knockon:cannot-undo' }]);
});

it('does not send an undo to a host that lacks it, and sends what a listener then adds only once', async () => {
  const edit = (header) => void (header.features &&= header.features.filter((name) => name !== 'undo'));
  const { ann, link } = await arenaTest({}, { edit });
  const stop = ann.onActivity(() => void (ann.pending === 0 && (stop(), ann.send(Add, { tag: 1 }))));
  expect(await ann.undo()).toEqual({ ok: false, reason: 'knockon:unsupported' });
  await link.flush();
  expect(link.sent.slice(1)).toEqual([expect.stringContaining('"Add"')]);
});

it("counts the seconds left from the host's last message, even on a display that is behind", async () => {
  const now = vi.spyOn(performance, 'now').mockReturnValue(1000);
  const { ann, display, clock, bobStrikes } = await arenaTest();
  now.mockReturnValue(3500);
  expect([secondsLeft(ann, 30), secondsLeft(ann, 1), secondsLeft(ann, undefined)]).toEqual([
    27.5,
    0,
    undefined,
  ]);
  await bobStrikes('orc', 1);
  await clock.advance(10_000);
  await bobStrikes('orc', 1);
  now.mockReturnValue(4500);
  expect([display.elapsed, secondsLeft(display, 30), secondsLeft(ann, 30)]).toEqual([0, 19, 19]);
});

it('reads the seconds left from the clock of a world, and refuses anything else', () => {
  const world = new World();
  world.tick(4);
  expect(secondsLeft(world, 30)).toBe(26);
  expect(() => secondsLeft(undefined as never, 30)).toThrow(/a replica, a display or a world/);
  expect(() => secondsLeft(world, {} as never)).toThrow(/A deadline must be a value of elapsed/);
});
