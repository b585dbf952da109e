import { watch } from 'knockon';
import { connect, createDisplay, prediction } from 'knockon/client';
import { prompts } from 'knockon/flow';
import { afterEach, expect, it, vi } from 'vitest';
import {
  Add,
  Cheer,
  Died,
  Health,
  Score,
  Strike,
  Summon,
  Summoned,
  arena,
  arenaTest,
  commitsOf,
  eventsOf,
  seen,
} from './arena';
import { settle } from './link';

afterEach(() => void (vi.useRealTimers(), vi.unstubAllGlobals()));

const namesIn = (source) => source.history().map(({ event }) => event.name);

it('animates one part at a time, on the state from before its event', async () => {
  const { ann, display, calls, animated, hp, bobStrikes, endAnimation } = await arenaTest();
  const orc = display.named('orc')!;
  await bobStrikes('orc', 5);
  expect([ann.isAlive(orc), animated(), display.animating]).toEqual([false, ['Struck'], true]);

  await endAnimation();
  expect(calls[1]).toMatchObject({ payload: { amount: 5 }, entity: orc });
  const commits = commitsOf(display, () => hp('orc'));
  expect(hp('orc')).toBe(5);
  calls[1].show();
  calls[1].show();
  expect([commits, calls.length]).toEqual([[0], 2]);

  await endAnimation();
  expect([animated(), display.isAlive(orc), display.resource(Score)]).toEqual([
    ['Struck', 'Damage', 'Died'],
    true,
    0,
  ]);
  await endAnimation();
  expect([seen(display), display.animating]).toEqual([seen(ann), false]);
});

it('gives listeners, watch and history each part when it is shown', async () => {
  const { ann, display, bobStrikes, endAnimation, endAnimations } = await arenaTest();
  const [events, orc, watched] = [eventsOf(display), display.named('orc')!, vi.fn()];
  watch(display, (read) => read.get(orc, Health)?.hp, watched);
  const died = display.next(Died);
  await bobStrikes('orc', 5);
  await endAnimation();
  expect([events, namesIn(display), watched.mock.calls]).toEqual([['Struck'], ['Struck'], []]);
  await endAnimations();
  expect(events).toEqual(['Struck', 'Damage', 'Died', 'Scored']);
  expect(watched.mock.calls).toEqual([
    [0, 5],
    [undefined, 0],
  ]);
  expect(await died).toEqual({ tag: 100 });
  expect(display.history()).toBe(ann.history());
});

it('has no prompts until the last animation has ended', async () => {
  const { ann, display, calls, bobStrikes, endAnimation } = await arenaTest();
  await bobStrikes('orc', 1);
  expect(prompts(display)).toEqual([]);
  await endAnimation();
  calls[1].show();
  expect(prompts(display)).toEqual([]);
  await endAnimation();
  expect(prompts(display)).toEqual(prompts(ann));
  expect(prompts(display)).toHaveLength(3);
});

it('keeps an update with no animation behind those that came before it', async () => {
  const { bob, link, display, bobStrikes, endAnimations } = await arenaTest();
  await bobStrikes('orc', 1);
  await bob.send(Add, { tag: 1 });
  await link.flush();
  expect(display.resource(Score)).toBe(0);
  await endAnimations();
  expect(display.resource(Score)).toBe(1);
});

it('shows an entity that comes and goes within one update, which the replica never has', async () => {
  const { ann, bob, link, display, calls, endAnimations } = await arenaTest();
  await bob.send(Summon, { hp: 0, tag: 1 });
  await link.flush();
  expect(calls[0].event).toBe(Summoned);
  expect([display.get(calls[0].entity, Health), ann.isAlive(calls[0].entity)]).toEqual([{ hp: 0 }, false]);
  await endAnimations();
  await bob.send(Summon, { hp: 1, tag: 2 });
  await link.flush();
  await endAnimations();
  expect(seen(display)).toEqual(seen(ann));
});

it('takes each update as one commit if it has no animate', async () => {
  const { ann, display, bobStrikes } = await arenaTest({ animate: undefined });
  const commits = commitsOf(display, () => [seen(display), prompts(display).length]);
  await bobStrikes('orc', 5);
  expect(commits).toEqual([[seen(ann), 3]]);
});

it.each([
  ['throws', () => JSON.parse('{')],
  ['rejects', async () => JSON.parse('{')],
])('goes on when animate %s, and reports that', async (_, animate) => {
  const { ann, display, errors, bobStrikes } = await arenaTest({ animate });
  await bobStrikes('orc', 5);
  expect(seen(display)).toEqual(seen(ann));
  expect(errors).toEqual(Array(3).fill(expect.any(SyntaxError)));
});

it('stops waiting for an animation after 10 seconds', async () => {
  const { ann, display, calls, errors, bobStrikes } = await arenaTest();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  await bobStrikes('orc', 1);
  await vi.advanceTimersByTimeAsync(9_999);
  expect(calls).toHaveLength(1);
  await vi.advanceTimersByTimeAsync(1);
  expect(calls.map(({ signal }) => signal.aborted)).toEqual([true, false]);
  expect(errors).toEqual([
    expect.objectContaining({ message: expect.stringMatching(/over 10000 ms for Struck/) }),
  ]);
  calls[1].end();
  await settle();
  expect(seen(display)).toEqual(seen(ann));
});

it('catches up in one commit on skip, and ignores the animation that it left', async () => {
  const { ann, display, calls, animated, hp, bobStrikes } = await arenaTest();
  const events = eventsOf(display);
  await bobStrikes('orc', 5);
  await bobStrikes('elf', 1);
  const commits = commitsOf(display, () => [seen(display), prompts(display).length]);
  display.skip();
  display.skip();
  expect(commits).toEqual([[seen(ann), 3]]);
  expect(events).toEqual(['Struck', 'Damage', 'Died', 'Scored', 'Struck', 'Damage']);
  expect([display.animating, calls[0].signal.aborted]).toEqual([false, true]);

  await bobStrikes('elf', 1);
  calls[0].show();
  calls[0].end();
  await settle();
  expect([animated(), hp('elf')]).toEqual([['Struck', 'Struck'], 4]);
});

it('lets animate itself skip', async () => {
  const animate = vi.fn(() => table.display.skip());
  const table = await arenaTest({ animate });
  await table.bobStrikes('orc', 5);
  expect([seen(table.display), animate.mock.calls.length]).toEqual([seen(table.ann), 1]);
});

it('catches up on a reconnect', async () => {
  const { ann, bob, link, display, animated, bobStrikes } = await arenaTest();
  const statuses = vi.fn();
  display.onStatus(statuses);
  await bobStrikes('orc', 5);
  link.cut();
  await link.reopened();
  await bob.send(Summon, { hp: 1, tag: 1 });
  await link.flush();
  expect([seen(display), animated(), display.animating]).toEqual([seen(ann), ['Struck'], false]);
  expect(statuses.mock.calls.map(([status]) => status)).toEqual(['reconnecting', 'connected']);
});

it('catches up when the tab is hidden, and animates nothing until it is back', async () => {
  const page = Object.assign(new EventTarget(), { hidden: false });
  const removed = vi.spyOn(page, 'removeEventListener');
  vi.stubGlobal('document', page);
  const { ann, display, animated, bobStrikes } = await arenaTest();
  await bobStrikes('orc', 1);
  page.hidden = true;
  page.dispatchEvent(new Event('visibilitychange'));
  expect(seen(display)).toEqual(seen(ann));
  await bobStrikes('orc', 1);
  expect([seen(display), animated()]).toEqual([seen(ann), ['Struck']]);
  page.hidden = false;
  await bobStrikes('orc', 1);
  expect(animated()).toEqual(['Struck', 'Struck']);
  display.close();
  expect(removed).toHaveBeenCalledOnce();
});

it('catches up when more parts wait than maxBacklog', async () => {
  const { ann, display, bobStrikes } = await arenaTest({ maxBacklog: 4 });
  await bobStrikes('orc', 1);
  await bobStrikes('orc', 1);
  expect(display.animating).toBe(true);
  await bobStrikes('orc', 1);
  expect([seen(display), display.animating]).toEqual([seen(ann), false]);
});

it('shows an update whole if only its parts name something that the client does not list', async () => {
  const { host, bob } = await arenaTest();
  const definitions = arena.shared.filter((one) => one !== Summoned);
  const replica = await connect(host.connection('m', null), { definitions });
  const [animate, onError] = [vi.fn(), vi.fn()];
  const display = createDisplay(replica, { animate, onError });
  await bob.send(Summon, { hp: 0, tag: 1 });
  await settle();
  expect(onError).toHaveBeenCalledWith(expect.objectContaining({ code: 'unknown-definition' }));
  expect([seen(display), animate.mock.calls]).toEqual([seen(replica), []]);
  replica.close();
});

it('closes with its replica, and is left with the last state', async () => {
  const { ann, display, calls, bobStrikes } = await arenaTest();
  const onStatus = vi.fn();
  display.onStatus(onStatus);
  await bobStrikes('orc', 5);
  const lost = display.send(Add, { tag: 1 });
  ann.close();
  await expect(lost).rejects.toMatchObject({ code: 'client/closed' });
  expect([seen(display), display.status, calls[0].signal.aborted]).toEqual([seen(ann), 'closed', true]);
  expect(onStatus.mock.calls).toEqual([['closed', undefined]]);
  expect(createDisplay(ann).status).toBe('closed');
});

it('leaves its replica open when it closes', async () => {
  const { ann, display, calls, hp, bobStrikes } = await arenaTest();
  display.close();
  await bobStrikes('orc', 1);
  expect([ann.status, display.status, hp('orc'), calls]).toEqual(['connected', 'closed', 5, []]);
  await expect(display.send(Add, { tag: 1 })).rejects.toMatchObject({ code: 'client/closed' });
  await expect(display.undo()).rejects.toMatchObject({ code: 'client/closed' });
});

it("can be made, and used, by one of its replica's listeners", async () => {
  const { ann, display, errors, bobStrikes, link, endAnimations } = await arenaTest();
  let second;
  const stop = ann.onCommit(() => {
    stop();
    second = createDisplay(ann);
    void display.send(Add, { tag: 1 });
  });
  await bobStrikes('orc', 5);
  await link.flush();
  await endAnimations();
  expect([seen(display), seen(second), errors]).toEqual([seen(ann), seen(ann), []]);
  expect(display.resource(Score)).toBe(2);
});

it('names the mistake in a bad argument', async () => {
  const { ann, display } = await arenaTest();
  const withOptions = (options) => () => createDisplay(ann, options);
  for (const wrong of [display, Promise.resolve(ann), undefined])
    expect(() => createDisplay(wrong as never)).toThrow(/takes a replica first/);
  expect(withOptions({ animated: true })).toThrow(/no option "animated"/);
  expect(withOptions({ animate: true })).toThrow(/animate must be a function/);
  expect(withOptions({ timeout: 0 })).toThrow(/timeout must be a number from 1 up/);
  expect(withOptions({ systems: [Strike] })).toThrow(/Expected a system, but got the event Strike/);
  expect(withOptions({ predict: [Strike] })).toThrow(/made by prediction/);
  expect(withOptions({ predict: [prediction(Add), prediction(Add)] })).toThrow(/two predictions for Add/);
  expect(() => prediction(Health as never)).toThrow(/a choice or the event of a command/);
  expect(() => prediction(Cheer as never)).toThrow(/prediction\(Cheer\) must be a function/);
  expect(() => prediction(Add, async () => {})).toThrow(/is async/);
});
