import {
  Changed,
  Despawn,
  Enter,
  Exit,
  Name,
  Spawn,
  component,
  index,
  optional,
  packed,
  relation,
  resource,
  tag,
  without,
} from 'knockon';
import { share } from 'knockon/server';
import { expect, test } from 'vitest';
import { Add, Face, Owner, Score, Touch, reaches, settle, table, toOwner } from '../server/table';

test("a replica has a world's readers, queries and indexes, and its values are read-only", async () => {
  const At = packed('At', { x: 'f32' });
  const Tapped = tag('Tapped');
  const ByX = index('ByX', At, ({ x }) => x);
  const face = { runes: new Set([1n]), when: new Date(5), zero: -0, none: undefined };
  const at = await table({
    shares: [At, Tapped, Face, Name].map((one) => share(one)),
    setup: (ctx) => [ctx.spawn(At({ x: 1 }), Tapped), ctx.spawn(At({ x: 2 }), Face(face), Name('hero'))],
  });
  const ann = await at.join('ann');
  const hero = ann.named('hero');
  expect([...ann.query(At, optional(Face), without(Tapped))]).toStrictEqual([[hero, { x: 2 }, face]]);
  expect([ann.size, ann.find(ByX, 2), ann.componentsOf(hero)]).toEqual([2, hero, [At, Face, Name]]);
  expect(() => (ann.get(hero, Face).zero = 1)).toThrow();
});

test('listeners receive built-in events and commits, in aliases', async () => {
  const at = await table({ shares: [share(Face)], setup: (ctx) => ctx.spawn(Owner('hidden')) });
  const ann = await at.join('ann');
  const heard = [];
  for (const event of [Spawn, Enter(Face), Changed(Face), Despawn, Exit(Face)])
    ann.on(event, (payload, entity) => heard.push([event.name.slice(8), payload, entity]));
  ann.onCommit(({ spawned, despawned }) => heard.push({ spawned, despawned }));
  for (const step of [(ctx) => ctx.spawn(Face('a')), (ctx) => ctx.set(2, Face, 'b'), (ctx) => ctx.despawn(2)])
    await at.act(step);
  expect(heard).toEqual([
    ['Spawn', undefined, 1],
    ['Enter(Face)', ['a'], 1],
    { spawned: [1], despawned: [] },
    ['Changed(Face)', { previous: 'a', value: 'b' }, 1],
    { spawned: [], despawned: [] },
    ['Despawn', undefined, 1],
    ['Exit(Face)', ['b'], 1],
    { spawned: [], despawned: [1] },
  ]);
});

test('a hidden component that a shared one requires never appears, nor does a hidden default', async () => {
  const Trap = tag('Trap');
  const Chest = component('Chest', { requires: [Trap] });
  const Plan = resource('Plan', { default: 'wait' });
  const at = await table({ shares: [share(Chest), share(Plan, { to: () => false })] });
  const ann = await at.join('ann');
  const heard = [];
  ann.on(Enter(Trap), () => heard.push('trap'));
  await at.act((ctx) => ctx.spawn(Chest(1)));
  await at.act((ctx) => ctx.set(1, Chest, 2));
  expect([ann.componentsOf(1), heard, ann.hasResource(Plan)]).toEqual([[Chest], [], false]);
});

test('a child stays when its parent only is hidden, and a tree can be turned upside down', async () => {
  const ChildOf = relation('ChildOf', { onTargetDespawn: 'despawn' });
  const at = await table({
    shares: [share(Face, { to: toOwner }), share(ChildOf, { to: toOwner })],
    setup: (ctx) => ctx.spawn(Face('b'), Owner('ann'), ChildOf(ctx.spawn(Face('a'), Owner('ann')))),
  });
  const ann = await at.join('ann');
  const links = () =>
    Array.from(ann.query(Face, optional(ChildOf)), ([, face, up]) => [face, up && ann.get(up, Face)]).sort();
  await at.act((ctx) => [ctx.remove(2, ChildOf), ctx.insert(1, ChildOf(2))]);
  expect(links()).toEqual([
    ['a', 'b'],
    ['b', undefined],
  ]);
  await at.act((ctx) => ctx.set(2, Owner, 'bob'));
  expect(links()).toEqual([['a', undefined]]);
});

test('a replica notices a lost message, and resyncs', async () => {
  const at = await table({ shares: [share(Face)] });
  const ann = await at.join('ann');
  ann.wire.lose = (text) => text.includes('"update"') && text.includes('lost');
  await at.act((ctx) => ctx.spawn(Face('lost')));
  expect(ann.size).toBe(0);
  const back = reaches(ann, 'connected');
  await at.act((ctx) => ctx.spawn(Face('next')));
  await back;
  expect([...ann.query(Face)]).toEqual([
    [1, 'lost'],
    [2, 'next'],
  ]);
});

test('after a reconnect, listeners receive only what differs', async () => {
  const at = await table({ shares: [share(Face)], setup: (ctx) => ctx.spawn(Face('kept')) });
  const ann = await at.join('ann');
  const heard = [];
  ann.on('*', (event, _, entity) => heard.push([event.name, entity]));
  ann.onStatus((status) => heard.push(status));
  ann.wire.down = true;
  ann.wire.cut();
  await at.act((ctx) => ctx.spawn(Face('brief')));
  await at.act((ctx) => [ctx.despawn(2), ctx.spawn(Face('new'))]);
  ann.wire.down = false;
  await reaches(ann, 'connected');
  expect(heard).toEqual(['reconnecting', ['knockon:Insert(Face)', 3], ['knockon:Spawn', 3], 'connected']);
});

test('next and onCommit pass over an entity that came and went during a reconnect', async () => {
  const at = await table({ shares: [share(Face)] });
  const ann = await at.join('ann');
  const heard = [];
  for (const event of [Spawn, Despawn, Enter(without(Face)), Exit(without(Face))])
    ann.next(event).then(
      () => heard.push(event),
      () => {},
    );
  const commits = [];
  ann.onCommit(({ spawned, despawned }) => commits.push({ spawned, despawned }));
  ann.wire.down = true;
  ann.wire.cut();
  await at.act((ctx) => ctx.spawn(Face('brief')));
  await at.act((ctx) => [ctx.despawn(1), ctx.spawn(Face('new'))]);
  ann.wire.down = false;
  await reaches(ann, 'connected');
  await settle();
  expect([heard, commits]).toEqual([[Spawn], [{ spawned: [2], despawned: [] }]]);
  await at.act((ctx) => ctx.despawn(2));
  await settle();
  expect(heard).toEqual([Spawn, Despawn]);
});

test("next gives the first payload or its signal's reason, and bad arguments are refused at once", async () => {
  const at = await table({ shares: [share(Add)] });
  const ann = await at.join('ann');
  const first = ann.next(Add);
  await at.act((ctx) => [1, 2].forEach((amount) => ctx.send(Add, { amount })));
  expect(await first).toEqual({ amount: 1 });
  const controller = new AbortController();
  const waiting = ann.next(Add, { signal: controller.signal });
  controller.abort('enough');
  await expect(waiting).rejects.toBe('enough');
  expect(() => ann.next('Add')).toThrow();
  expect(() => ann.on(Add)).toThrow(/listener/);
});

test.each([
  ['the connection drops', (ann) => ann.wire.cut()],
  ['the host restarts', (_, at) => at.restart()],
])('a command whose answer is lost takes effect once when %s', async (_, fault) => {
  const at = await table();
  const ann = await at.join('ann');
  ann.wire.lose = () => ann.wire.opened === 1;
  const outcomes = Promise.all([1, -1, 10].map((amount) => ann.send(Add, { amount })));
  await settle();
  await fault(ann, at);
  expect(await outcomes).toEqual([{ ok: true }, { ok: false, reason: 'negative' }, { ok: true }]);
  expect(ann.resource(Score)).toBe(11);
});

test('a connection that falls silent is replaced', { tags: 'long' }, async () => {
  const at = await table();
  const ann = await at.join('ann', { timeout: 300 });
  const { opened } = ann.wire;
  ann.wire.lose = () => ann.wire.opened === opened;
  expect(await ann.send(Add, { amount: 1 })).toEqual({ ok: true });
  expect(ann.resource(Score)).toBe(1);
});

test('a timeout of Infinity waits for a slow answer', async () => {
  const at = await table();
  const { read } = at.store;
  at.store.read = (id) => new Promise((resolve) => setTimeout(() => resolve(read(id)), 20));
  expect((await at.join('ann', { timeout: Infinity })).wire.opened).toBe(1);
});

test('two replicas of one seat each have their commands judged', async () => {
  const at = await table();
  const tabs = [await at.join('ann'), await at.join('ann')];
  await Promise.all(tabs.map((tab) => tab.send(Add, { amount: 1 })));
  expect(tabs.map((tab) => tab.resource(Score))).toEqual([2, 2]);
});

test('a listener that throws stops neither the replica nor the command', async () => {
  const thrown = [];
  const ann = await (await table()).join('ann', { onListenerError: (error) => thrown.push(error) });
  ann.onCommit(() => ann.oops());
  expect(await ann.send(Add, { amount: 1 })).toEqual({ ok: true });
  expect([thrown.length, ann.status]).toEqual([1, 'connected']);
});

test('a closed replica can be read, and refuses to send or wait', async () => {
  const ann = await (await table()).join('ann');
  const waiting = ann.next(Spawn);
  ann.close();
  await expect(waiting).rejects.toMatchObject({ code: 'disposed' });
  await expect(ann.send(Add, { amount: 1 })).rejects.toMatchObject({ code: 'client/closed' });
  expect([ann.status, ann.resource(Score)]).toEqual(['closed', 0]);
});

test('a definition that the client lacks closes it, with an error that names it', async () => {
  const at = await table({ shares: [share(Face)] });
  const ann = await at.join('ann', { definitions: [Score] });
  const closed = reaches(ann, 'closed');
  await at.act((ctx) => ctx.spawn(Face(1)));
  expect(await closed).toMatchObject({
    code: 'unknown-definition',
    message: expect.stringContaining('Face'),
  });
});

test.each([null, NaN, '1'])('a command aimed at %s is refused, and the replica goes on', async (entity) => {
  const ann = await (await table()).join('ann');
  await expect(ann.sendTo(entity, Touch)).rejects.toMatchObject({ code: 'bad-argument' });
  expect(await ann.send(Add, { amount: 1 })).toEqual({ ok: true });
});
