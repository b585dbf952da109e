import { Despawn, Name, Spawn, component, system } from 'knockon';
import { createDisplay, prediction } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { expect, it, vi } from 'vitest';
import {
  Add,
  Armour,
  Cheer,
  Damage,
  Health,
  Hide,
  In,
  Lock,
  Move,
  Power,
  Rest,
  Roll,
  Score,
  Secret,
  Strike,
  Struck,
  Summon,
  Wave,
  arenaTest,
  changesOf,
  commitsOf,
  eventsOf,
  rules,
  seen,
} from './arena';
import { settle } from './link';

const NO_ANIMATION = { animate: undefined };
const strike = (source, name, amount, tag = 1) => source.sendTo(source.named(name), Strike, { amount, tag });
const choicesOf = (source) =>
  prompts(source)
    .map(({ choice }) => choice.name)
    .sort();
const unitsOf = (source) =>
  source.related(source.named('left'), In).map((unit) => source.get(unit, Health).hp);

it('shows a right guess at once, and neither the state nor an event comes again', async () => {
  const { ann, link, display, hp } = await arenaTest(NO_ANIMATION);
  const [changes, events] = [changesOf(display, () => hp('orc')), eventsOf(display)];
  const outcome = strike(display, 'orc', 2);
  expect([hp('orc'), ann.get(ann.named('orc')!, Health), display.pending]).toEqual([3, { hp: 5 }, 1]);
  await link.flush();
  expect(await outcome).toEqual({ ok: true });
  expect([changes, events, display.pending]).toEqual([[5, 3], ['Struck', 'Damage'], 0]);
  expect([seen(display), display.history()]).toEqual([seen(ann), ann.history()]);
});

it.each(['before', 'after'])(
  'animates a guess part by part and once, if the update comes %s it ends',
  async (when) => {
    const { ann, link, display, animated, hp, endAnimations } = await arenaTest();
    const orc = display.named('orc')!;
    const changes = changesOf(display, () => display.get(orc, Health)?.hp ?? 'gone');
    void strike(display, 'orc', 5);
    expect([animated(), hp('orc')]).toEqual([['Struck'], 5]);
    if (when === 'before') await link.flush();
    await endAnimations();
    await link.flush();
    expect([animated(), changes]).toEqual([
      ['Struck', 'Damage', 'Died'],
      [5, 0, 'gone'],
    ]);
    expect([seen(display), display.animating]).toEqual([seen(ann), false]);
  },
);

it('animates what follows the events that a guess had', async () => {
  const predict = [prediction(Strike, (ctx, { tag }, unit) => ctx.sendTo(unit, Struck, { tag }))];
  const { link, display, animated, hp, endAnimations } = await arenaTest({ predict });
  void strike(display, 'orc', 2);
  await endAnimations();
  await link.flush();
  expect([animated(), hp('orc')]).toEqual([['Struck', 'Damage'], 5]);
  await endAnimations();
  expect(hp('orc')).toBe(3);
});

it('keeps a guess that has no events on screen while the real ones are animated', async () => {
  const predict = [prediction(Strike, (ctx, { amount }, unit) => void (ctx.mut(unit, Health).hp -= amount))];
  const { link, display, animated, hp, endAnimations } = await arenaTest({ predict });
  const [changes, events] = [changesOf(display, () => hp('orc')), eventsOf(display)];
  void strike(display, 'orc', 2);
  await link.flush();
  await endAnimations();
  expect([changes, animated(), events]).toEqual([
    [5, 3],
    ['Struck', 'Damage'],
    ['Struck', 'Damage'],
  ]);
});

it('corrects a guess that a secret made wrong, and animates the real event', async () => {
  const { ann, link, display, calls, hp, endAnimations } = await arenaTest();
  void strike(display, 'troll', 3);
  await endAnimations();
  expect(hp('troll')).toBe(2);
  await link.flush();
  await endAnimations();
  expect(calls.map(({ event, payload }) => [event, payload.amount])).toEqual([
    [Struck, undefined],
    [Damage, 3],
    [Damage, 2],
  ]);
  expect([hp('troll'), seen(display)]).toEqual([3, seen(ann)]);
});

it('takes a guess back when the host rejects the move, and stops its animation', async () => {
  const { ann, bob, link, display, calls, hp, endAnimation } = await arenaTest();
  await bob.send(Lock, { tag: 0 });
  const outcome = strike(display, 'orc', 5);
  await endAnimation();
  calls[1].show();
  expect(hp('orc')).toBe(0);
  await link.flush();
  expect(await outcome).toEqual({ ok: false, reason: 'locked' });
  expect([seen(display), calls.length, calls[1].signal.aborted, display.animating]).toEqual([
    seen(ann),
    2,
    true,
    false,
  ]);
});

it.each([
  ['throws', (ctx) => (ctx.setResource(Score, 7), JSON.parse('{')), /prediction\(Add\)/],
  ['is rejected', (ctx) => (ctx.setResource(Score, 7), ctx.reject('no')), /Add was rejected: no/],
  ['draws a random number', (ctx) => ctx.send(Roll, { player: 'ann', tag: 0 }), /Add drew a random number/],
  [
    'looks at a random number',
    (ctx) => ctx.simulate((world) => world.send(Roll, {})),
    /Add drew a random number/,
  ],
])('drops a guess that %s, and sends the move all the same', async (_, guess, message) => {
  const onGuessDropped = vi.fn();
  const { link, display, errors } = await arenaTest({ predict: [prediction(Add, guess)], onGuessDropped });
  const commits = commitsOf(display, () => display.resource(Score));
  void display.send(Add, { tag: 1 });
  await link.flush();
  expect([commits, errors]).toEqual([[1], []]);
  expect(onGuessDropped.mock.calls).toEqual([
    [expect.objectContaining({ message: expect.stringMatching(message) })],
  ]);
});

it('stacks the guesses of several moves, and ends each with its own update', async () => {
  const { link, display, hp, endAnimations, calls } = await arenaTest();
  const changes = changesOf(display, () => hp('orc'));
  for (const tag of [1, 2, 3]) void strike(display, 'orc', 1, tag);
  expect([hp('orc'), display.pending]).toEqual([2, 3]);
  await link.flush();
  await endAnimations();
  expect(changes).toEqual([5, 3, 2]);
  expect(calls.map(({ payload }) => payload.tag)).toEqual([1, 1, 2, 2, 3, 3]);
});

it("runs a guess again on top of another player's update", async () => {
  const { link, display, hp, bobStrikes, endAnimations } = await arenaTest();
  const changes = changesOf(display, () => hp('orc'));
  void strike(display, 'orc', 1);
  await endAnimations();
  await bobStrikes('orc', 2);
  await endAnimations();
  await link.flush();
  expect(changes).toEqual([5, 4, 2]);
});

it("drops a guess that another player's update makes impossible", async () => {
  const { ann, link, display, bobStrikes } = await arenaTest(NO_ANIMATION);
  const outcome = strike(display, 'orc', 5);
  await bobStrikes('orc', 5);
  expect([seen(display), display.resource(Score)]).toEqual([seen(ann), 1]);
  await link.flush();
  expect(await outcome).toEqual({ ok: false, reason: 'knockon:unseen' });
});

it('shows a move that is made while it is behind at once, and animates it in its turn', async () => {
  const { link, display, calls, hp, bobStrikes, endAnimations } = await arenaTest();
  await bobStrikes('elf', 2);
  const changes = changesOf(display, () => [hp('orc'), hp('elf')]);
  void strike(display, 'orc', 1);
  await link.flush();
  await endAnimations();
  expect(changes).toEqual([
    [5, 5],
    [4, 5],
    [4, 3],
  ]);
  expect(calls.map(({ payload }) => payload.tag)).toEqual([100, 100, 1, 1]);
});

it('ends the guess of a hidden move at its outcome', async () => {
  const { ann, link, display } = await arenaTest({
    predict: [prediction(Hide, (ctx) => ctx.setResource(Score, 9))],
  });
  void display.send(Hide, { tag: 1 });
  expect(display.resource(Score)).toBe(9);
  await link.flush();
  expect([seen(display), ann.frame]).toEqual([seen(ann), 1]);
});

it("swaps a guessed entity for the host's in one commit, and does not animate it again", async () => {
  const { ann, link, display, animated, endAnimations } = await arenaTest();
  const changes = changesOf(display, () => [unitsOf(display), display.size]);
  void display.send(Summon, { hp: 7, tag: 1 });
  await endAnimations();
  await link.flush();
  expect(changes).toEqual([
    [[5, 5, 5], 5],
    [[5, 5, 5, 7], 6],
  ]);
  expect([animated(), seen(display)]).toEqual([['Summoned'], seen(ann)]);
});

it('keeps the id of a guessed entity, and refuses to send it to the host', async () => {
  const { bob, link, display } = await arenaTest(NO_ANIMATION);
  void display.send(Summon, { hp: 7, tag: 1 });
  const guessed = display.related(display.named('left')!, In).at(-1)!;
  const [spawned, despawned] = [vi.fn(), vi.fn()];
  display.on(Spawn, spawned);
  display.on(Despawn, despawned);
  await bob.send(Summon, { hp: 8, tag: 2 });
  await link.deliver('toClient');
  expect([unitsOf(display), display.get(guessed, Health)]).toEqual([[5, 5, 5, 8, 7], { hp: 7 }]);
  expect([spawned.mock.calls.length, despawned.mock.calls.length]).toEqual([1, 0]);

  const refusal = { ok: false, reason: 'knockon:unseen', issues: [expect.stringMatching(/is only a guess/)] };
  expect(await display.sendTo(guessed, Strike, { amount: 1, tag: 3 })).toEqual(refusal);
  expect(await display.sendTo(display.named('orc')!, Move, { to: guessed, tag: 4 })).toEqual(refusal);
  expect(display.pending).toBe(1);
  await link.flush();
});

it('puts links back in their order when it takes a guess back', async () => {
  const { bob, link, display } = await arenaTest();
  await bob.send(Lock, { tag: 0 });
  const names = (zone) => display.related(display.named(zone)!, In).map((unit) => display.get(unit, Name));
  const changes = changesOf(display, () => `${names('left')} | ${names('right')}`);
  void display.sendTo(display.named('troll')!, Move, { to: display.named('left')!, tag: 1 });
  void display.sendTo(display.named('orc')!, Move, { to: display.named('right')!, tag: 2 });
  await link.flush();
  expect(changes).toEqual([
    'orc,elf,troll | ',
    'troll,orc,elf | ',
    'troll,elf | orc',
    'elf,troll | orc',
    'orc,elf,troll | ',
  ]);
});

it("shows nothing that is not shared, runs no init, and does not run the rules on the host's changes", async () => {
  const [init, onSpawn] = [vi.fn(), vi.fn()];
  const systems = [...rules, system({ name: 'count', on: Spawn, init, run: onSpawn })];
  const { ann, link, display, bobStrikes } = await arenaTest({ ...NO_ANIMATION, systems });
  void display.send(Hide, { tag: 1 });
  void display.send(Summon, { hp: 1, tag: 2 });
  expect([display.hasResource(Secret), display.query(Armour).size, display.size]).toEqual([false, 0, 6]);
  await link.flush();
  onSpawn.mockClear();
  await bobStrikes('orc', 1);
  void ann.send(Add, { tag: 3 });
  await link.flush();
  expect([seen(display), init.mock.calls, onSpawn.mock.calls]).toEqual([seen(ann), [], []]);
});

it('gives a guess the derived values that the host sent, and keeps them until the host answers', async () => {
  const predict = [
    prediction(Strike, (ctx, _, unit) => {
      ctx.setResource(Score, ctx.get(unit, Power)!);
      ctx.mut(unit, Health).hp = 1;
    }),
  ];
  const { link, display } = await arenaTest({ ...NO_ANIMATION, predict });
  const power = () => display.get(display.named('orc')!, Power);
  void strike(display, 'orc', 4);
  expect([display.resource(Score), power()]).toEqual([10, 10]);
  await link.flush();
  expect(power()).toBe(2);
});

it('guesses again with the payload as it was sent', async () => {
  const { link, display, hp, bobStrikes } = await arenaTest(NO_ANIMATION);
  const payload = { amount: 1, tag: 1 };
  void display.sendTo(display.named('orc')!, Strike, payload);
  payload.amount = 4;
  await bobStrikes('elf', 1);
  expect(hp('orc')).toBe(4);
  await link.flush();
});

it.each([
  ['with', {}, 1],
  ['without', { predict: [] }, 0],
])(
  'leaves out an answered prompt and its race %s a guess, so a second tap does nothing',
  async (_, options, score) => {
    const { ann, link, display } = await arenaTest(options);
    const [cheer, rest] = [prompts(display).find(Cheer.is)!, prompts(display).find(Rest.is)!];
    const commits = commitsOf(display, () => [choicesOf(display), display.resource(Score)]);
    void answer(display, cheer, -1);
    const closed = { ok: false, reason: 'knockon:closed-prompt' };
    expect([await answer(display, cheer, -1), await answer(display, rest, true)]).toEqual([closed, closed]);
    expect([display.pending, prompts(ann).length]).toEqual([1, 3]);
    await link.flush();
    expect(commits).toEqual([
      [['Wave'], score],
      [['Cheer', 'Rest', 'Wave'], 1],
    ]);
  },
);

it('offers a prompt again if its answer is rejected', async () => {
  const { link, display } = await arenaTest();
  const outcome = answer(display, prompts(display).find(Wave.is)!, false as never);
  expect(choicesOf(display)).toEqual(['Cheer', 'Rest']);
  await link.flush();
  expect([(await outcome).ok, choicesOf(display)]).toEqual([false, ['Cheer', 'Rest', 'Wave']]);
});

it.each(['reached', 'did not reach'])(
  'counts a move once after a reconnect, if it %s the host',
  async (what) => {
    const { ann, link, display, animated, hp, endAnimations } = await arenaTest();
    const changes = changesOf(display, () => hp('orc'));
    void strike(display, 'orc', 2);
    await endAnimations();
    if (what === 'reached') await link.deliver('toHost');
    link.cut();
    await link.reopened();
    await link.flush();
    expect(changes).toEqual(what === 'reached' ? [5, 3] : [5, 3, 5, 3]);
    expect([animated(), seen(display)]).toEqual([['Struck', 'Damage'], seen(ann)]);
  },
);

it('keeps the guess of a move that is made while it reconnects', async () => {
  const { link, display, hp } = await arenaTest(NO_ANIMATION);
  const changes = changesOf(display, () => hp('orc'));
  link.cut();
  void strike(display, 'orc', 2);
  await link.reopened();
  await link.flush();
  expect([changes, display.pending]).toEqual([[5, 3], 0]);
});

it('refuses at once systems that use another definition of a shared name', async () => {
  const { ann } = await arenaTest();
  const systems = [system({ name: 'other', on: Damage, target: [component('Health')], run() {} })];
  expect(() => createDisplay(ann, { systems, predict: [prediction(Add)] })).toThrow(
    expect.objectContaining({ code: 'duplicate-name' }),
  );
});

it('leaves out an event of a guess that a system cancels or only simulates', async () => {
  const shield = system({ name: 'shield', on: Damage, before: rules, run: (_, ctx) => ctx.cancel() });
  const guess = (ctx, payload, unit) => {
    ctx.simulate((world) => world.sendTo(unit, Struck, { tag: 9 }));
    ctx.sendTo(unit, Strike, payload);
  };
  const { link, display, calls, hp, endAnimations } = await arenaTest({
    systems: [shield, ...rules],
    predict: [prediction(Strike, guess)],
  });
  void strike(display, 'orc', 2);
  await endAnimations();
  expect([calls.map(({ event, payload }) => [event, payload.tag]), hp('orc')]).toEqual([[[Struck, 1]], 5]);
  await link.flush();
});

it('never counts a move twice with a host that does not mark its own updates', async () => {
  function edit(header) {
    delete header.marksOwn;
    delete header.command;
  }
  const { bob, link, display } = await arenaTest(NO_ANIMATION, { edit });
  const [changes, events] = [changesOf(display, () => display.resource(Score)), eventsOf(display)];
  void display.send(Add, { tag: 1 });
  await link.flush();
  void display.send(Add, { tag: 2 });
  await bob.send(Add, { tag: 3 });
  await settle();
  await link.flush();
  expect([changes, events]).toEqual([
    [0, 1, 2, 3],
    ['Scored', 'Scored', 'Scored'],
  ]);
});

it('takes back a move that is still a guess', async () => {
  const { ann, link, display, hp } = await arenaTest(NO_ANIMATION);
  const changes = changesOf(display, () => hp('orc'));
  void strike(display, 'orc', 2);
  const undone = display.undo();
  await link.flush();
  expect([await undone, changes, seen(display)]).toEqual([{ ok: true }, [5, 3, 5], seen(ann)]);
});
