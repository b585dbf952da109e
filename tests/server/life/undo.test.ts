import {
  Enter,
  Tick,
  component,
  derived,
  entityEvent,
  formatTrace,
  globalEvent,
  relation,
  resource,
  system,
  tag,
} from 'knockon';
import { randomBot } from 'knockon/bots';
import { createDisplay } from 'knockon/client';
import { act, all, answer, autoAnswer, choice, choose, flow, prompts, start } from 'knockon/flow';
import { Undone, command, share } from 'knockon/server';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { Add, Face, Owner, Score, add, rawClient, reaches, settle, table } from '../table';

const Do = globalEvent('Do');
const Chat = globalEvent('Chat');
const Beat = globalEvent('Beat');
const Shuffled = entityEvent('Shuffled');
const Hidden = tag('Hidden');
const FaceUp = tag('FaceUp');
const In = relation('In');
const Deck = resource('Deck', { default: [1, 2, 3] });
const Hand = resource('Hand', { default: [1, 2] });
const Focus = resource('Focus');
const [OWN, THEIRS, IN_DECK, BOARD] = [1, 2, 3, 4];
const OK = { ok: true };
const REFUSED = { ok: false, reason: 'knockon:cannot-undo' };

/** `play(replica, fn)` runs a function as the rules of that player's command. */
async function game({ systems = [], shares = [], definitions = [], setup, ...rules } = {}, options = {}) {
  let body;
  const traces = [];
  const at = await table(
    {
      undo: true,
      systems: [add, system({ name: 'do', on: Do, run: (_, ctx) => body(ctx) }), ...systems],
      definitions: [Hidden, FaceUp, Deck, Beat, Shuffled, ...definitions],
      commands: [command(Do, z.object({})), command(Chat, z.object({}))],
      shares: [
        ...[Owner, In, Chat, Undone].map((one) => share(one)),
        share(Face, {
          to: ({ viewer, entity, world }) => world.has(entity, FaceUp) || world.get(entity, Owner) === viewer,
        }),
        share(Hand, { redact: ({ value }) => value.map(() => 0) }),
        share(Focus, { entities: true }),
        ...shares,
      ],
      hides: ({ entity, world }) => world.has(entity, Hidden),
      forgetOn: [Enter(Hidden), Shuffled],
      setup(ctx) {
        ctx.spawn(Owner('ann'), Face('ace'));
        ctx.spawn(Owner('bob'), Face('king'));
        ctx.spawn(Owner('ann'), Face('two'), Hidden);
        ctx.spawn(Owner('table'));
        setup?.(ctx);
      },
      ...rules,
    },
    { onTrace: (trace) => traces.push(trace), ...options },
  );
  const play = (replica, fn) => ((body = fn), replica.send(Do));
  return Object.assign(at, { ann: await at.join('ann'), bob: await at.join('bob'), play, traces });
}

const faces = (replica) => [...replica.query(Face)].map(([, face]) => face).sort();
const ownedBy = (replica, player) =>
  replica
    .query(Owner)
    .entities()
    .find((one) => replica.get(one, Owner) === player);

test('a player takes back their own moves, newest first, and viewers are told', async () => {
  const { ann, bob } = await game();
  const told = [];
  bob.on(Undone, (payload) => told.push(payload));
  expect([ann.canUndo, await ann.undo()]).toEqual([false, REFUSED]);
  for (const amount of [1, 2]) await ann.send(Add, { amount });
  expect([ann.canUndo, bob.canUndo, await bob.undo()]).toEqual([true, false, REFUSED]);
  expect([await ann.undo(), bob.resource(Score), ann.canUndo]).toEqual([OK, 1, true]);
  expect([await ann.undo(), bob.resource(Score), ann.canUndo]).toEqual([OK, 0, false]);
  expect(told).toEqual([{ player: 'ann' }, { player: 'ann' }]);
});

test('a game without undo says that it is not supported, to any client', async () => {
  const at = await game({ undo: false });
  await at.ann.send(Add, { amount: 1 });
  const raw = await rawClient(at.host.connection('m', 'ann'));
  raw.say({ type: 'command', id: 1, name: 'knockon/Undo' });
  await settle();
  for (const outcome of [await at.ann.undo(), raw.headers.at(-1).outcome])
    expect(outcome).toEqual({ ok: false, reason: 'knockon:unsupported' });
});

describe('a move can be taken back if it', () => {
  const Count = derived('Count', [Owner], (world) => world.query(FaceUp).size);
  const moves = {
    'plays a card from the hand': (ctx) => ctx.insert(OWN, FaceUp, In(BOARD)),
    'puts a known card out of sight': (ctx) => ctx.insert(OWN, Hidden),
    'makes a hidden entity': (ctx) => ctx.spawn(Hidden, Face('new')),
    "makes a card for another player's eyes": (ctx) => ctx.spawn(Owner('bob'), Face('new')),
    'despawns a known card': (ctx) => ctx.despawn(OWN),
    'sets a timer': (ctx) => ctx.schedule({ time: 5 }, Add, { amount: 1 }),
    'changes an ignored value': (ctx) => ctx.mutResource(Deck).pop(),
  };
  test.each(Object.keys(moves))('%s', async (name) => {
    const at = await game({ definitions: [Count], undo: { ignore: [Deck] } });
    const { ann, bob } = at;
    await at.play(ann, moves[name]);
    expect(await ann.undo()).toEqual(OK);
    await at.clock.advance(9000);
    const world = await at.host.read('m');
    expect([faces(ann), faces(bob), ann.size, ann.resource(Score)]).toEqual([['ace'], ['king'], 3, 0]);
    expect([world.size, world.resource(Deck), world.get(OWN, Count), at.errors]).toEqual([
      4,
      [1, 2, 3],
      0,
      [],
    ]);
  });
});

describe('a move and those before it cannot be taken back, and its trace says why:', () => {
  const moves = {
    'it drew a random number': (ctx) => ctx.random.float(),
    'it called preventUndo': (ctx) => [ctx.preventUndo(), ctx.setResource(Score, 5)],
    'it ended the match': (ctx) => ctx.setResource(Score, 100),
    'it showed #3, which was hidden from ann': (ctx) => ctx.remove(IN_DECK, Hidden),
    'it showed Face of #2, which was hidden from ann': (ctx) => ctx.insert(THEIRS, FaceUp),
    'it changed Deck, which ann could not see whole': (ctx) => ctx.mutResource(Deck).pop(),
    'it changed Hand, which ann could not see whole': (ctx) => ctx.mutResource(Hand).reverse(),
    'it changed Face of #2, which ann could not see whole': (ctx) => ctx.despawn(THEIRS),
    'it changed Owner of #3, which ann could not see whole': (ctx) => ctx.insert(IN_DECK, Owner('bob')),
  };
  test.each(Object.keys(moves))('%s', async (reason) => {
    const at = await game({ result: (world) => (world.resource(Score) === 100 ? 'over' : undefined) });
    await at.ann.send(Add, { amount: 1 });
    await at.play(at.ann, moves[reason]);
    expect([at.ann.canUndo, await at.ann.undo()]).toEqual([false, REFUSED]);
    const why = expect.stringContaining(reason);
    expect(at.traces.map(({ cannotUndo }) => cannotUndo)).toEqual([undefined, why, why]);
    expect(formatTrace(at.traces[1])).toContain(`Cannot be taken back: ${reason}.`);
    expect(at.ann.wire.received.join()).not.toContain(reason);
  });
});

test('a move that shows a card only to another player, or only for a moment, cannot be taken back', async () => {
  const Peek = globalEvent('Peek');
  const at = await game({
    shares: [share(Peek, { animate: true })],
    hides: ({ viewer, entity, world }) =>
      world.has(entity, Hidden) && !(viewer === 'bob' && world.resource(Score) > 0),
  });
  await at.play(at.ann, (ctx) => [
    ctx.insert(THEIRS, FaceUp),
    ctx.send(Peek),
    ctx.remove(THEIRS, FaceUp),
    ctx.spawn(),
  ]);
  expect(await at.ann.undo()).toEqual(REFUSED);
  await at.ann.send(Add, { amount: 1 });
  expect(await at.ann.undo()).toEqual(REFUSED);
});

test('a command that only shows a card for a moment, and changes nothing, ends undo too', async () => {
  const Peek = globalEvent('Peek');
  const at = await game({ shares: [share(Peek, { animate: true })] });
  await at.ann.send(Add, { amount: 1 });
  await at.play(at.ann, (ctx) => [ctx.insert(THEIRS, FaceUp), ctx.send(Peek), ctx.remove(THEIRS, FaceUp)]);
  expect(await at.ann.undo()).toEqual(REFUSED);
});

test.each([
  [false, REFUSED],
  [true, OK],
])('a change in what redact makes for the mover counts, unless it is ignored', async (isIgnored, outcome) => {
  const Top = resource('Top', { default: null });
  const redact = ({ world }) => (world.resource(Score) > 0 ? world.resource(Deck)[0] : null);
  const at = await game({ shares: [share(Top, { redact })], undo: { ignore: isIgnored ? [Top] : [] } });
  await at.ann.send(Add, { amount: 1 });
  expect([at.ann.resource(Top), await at.ann.undo()]).toEqual([1, outcome]);
});

test('to ignore a value does not allow showing it', async () => {
  const Pile = resource('Pile', { default: [7] });
  const redact = ({ value, world }) => (world.resource(Score) > 0 ? value : []);
  const at = await game({ shares: [share(Pile, { redact })], undo: { ignore: [Pile] } });
  await at.ann.send(Add, { amount: 1 });
  expect(await at.ann.undo()).toEqual(REFUSED);
  await expect(game({ undo: { ignore: [Chat] } })).rejects.toThrow(/undo.ignore.*Chat/);
});

test('an undo that waits behind a rejected move does not take back the move before', async () => {
  const { ann } = await game();
  await ann.send(Add, { amount: 1 });
  const [, refused] = await Promise.all([ann.send(Add, { amount: -1 }), ann.undo()]);
  const [, accepted] = await Promise.all([ann.send(Add, { amount: 2 }), ann.undo()]);
  expect([refused, accepted, ann.resource(Score)]).toEqual([REFUSED, OK, 1]);
});

describe('what comes after a move', () => {
  const ends = {
    "another player's move": (at) => at.bob.send(Add, { amount: 1 }),
    'a hidden move': (at) => at.play(at.bob, (ctx) => ctx.mutResource(Deck).pop()),
    'a shuffle that writes nothing': (at) => at.play(at.bob, (ctx) => ctx.sendTo(OWN, Shuffled)),
    'the server': (at) => at.host.send('m', Add, { amount: 1 }),
    'a timer': (at) => at.clock.advance(5000),
    'a new seat': (at) => at.host.seat('m', 'cat'),
    'a restart': (at) => at.restart(),
  };
  const keeps = {
    'a chat line': (at) => at.bob.send(Chat),
    "the mover's own chat line": (at) => at.ann.send(Chat),
    'a rejected move': (at) => at.bob.send(Add, { amount: -1 }),
    'a write of the same value': (at) => at.bob.send(Add, { amount: 0 }),
    'an event of the server that changes nothing': (at) => at.host.send('m', Chat, {}),
    'a spectator': (at) => at.join(null),
    'a reconnect': (at) => (at.ann.wire.cut(), reaches(at.ann, 'connected')),
  };
  test.each([...Object.keys(ends), ...Object.keys(keeps)])('%s', async (name) => {
    const at = await game({ setup: (ctx) => ctx.schedule({ time: 5 }, Add, { amount: 1 }) });
    await at.ann.send(Add, { amount: 1 });
    await at.clock.advance(1000);
    await (ends[name] ?? keeps[name])(at);
    expect(await at.ann.undo()).toEqual(name in ends ? REFUSED : OK);
    if (name in keeps) expect(at.bob.resource(Score)).toBe(0);
    else expect(at.traces.at(-1).cannotUndo).toMatch(/another player|seat|no move/);
  });
});

test('a hidden move sends no message, so canUndo is out of date until the next one', async () => {
  const at = await game();
  await at.ann.send(Add, { amount: 1 });
  const count = at.ann.wire.received.length;
  await at.play(at.bob, (ctx) => ctx.mutResource(Deck).pop());
  expect([at.ann.wire.received.length, at.ann.canUndo]).toEqual([count, true]);
  expect([await at.ann.undo(), at.ann.canUndo]).toEqual([REFUSED, false]);
});

test('an undo is stored, and applied once if its outcome is lost', async () => {
  const at = await game();
  for (const amount of [1, 2]) await at.ann.send(Add, { amount });
  at.ann.wire.lose = (text) =>
    text.includes('"outcome"') && ((at.ann.wire.lose = () => false), at.ann.wire.cut(), true);
  expect(await at.ann.undo()).toEqual(OK);
  expect([at.ann.wire.opened, (await at.host.read('m')).resource(Score)]).toEqual([2, 1]);
});

test('the host keeps a hundred moves', async () => {
  const { ann } = await game();
  for (let count = 0; count < 105; count++) await ann.send(Add, { amount: 1 });
  while (ann.canUndo) await ann.undo();
  expect(ann.resource(Score)).toBe(5);
});

test('an entity that comes back has a new alias, and references to it show again', async () => {
  const at = await game({ setup: (ctx) => ctx.setResource(Focus, OWN) });
  const before = ownedBy(at.bob, 'ann');
  await at.play(at.ann, (ctx) => ctx.insert(OWN, Hidden));
  expect(at.bob.resource(Focus)).toBe(0);
  await at.ann.undo();
  await at.restart();
  expect(ownedBy(at.bob, 'ann')).toBeGreaterThan(before);
  expect(at.bob.resource(Focus)).toBe(ownedBy(at.bob, 'ann'));
});

test('a reference that was stale before the move is stale after the undo', async () => {
  const at = await game({ undo: { ignore: [Focus] }, setup: (ctx) => ctx.setResource(Focus, THEIRS) });
  await at.act((ctx) => ctx.sendTo(THEIRS, Shuffled));
  await at.play(at.ann, (ctx) => ctx.setResource(Focus, OWN));
  expect([await at.ann.undo(), at.ann.resource(Focus)]).toEqual([OK, 0]);
  await at.restart();
  expect(at.ann.resource(Focus)).toBe(0);
});

test('an entity that the move had viewers forget is forgotten again by the undo', async () => {
  const at = await game();
  await at.play(at.ann, (ctx) => [ctx.sendTo(OWN, Shuffled), ctx.insert(OWN, In(BOARD))]);
  const during = ownedBy(at.bob, 'ann');
  await at.ann.undo();
  expect(ownedBy(at.bob, 'ann')).toBeGreaterThan(during);
});

test('a system on Undone may refuse it, or change the world, which ends undo', async () => {
  const Note = component('Note');
  const run = (_, ctx) => (ctx.resource(Score) === 3 ? ctx.reject('No more') : ctx.spawn(Note('undone')));
  const at = await game({ systems: [system({ name: 'undone', on: Undone, run })], shares: [share(Note)] });
  await at.ann.send(Add, { amount: 1 });
  await at.play(at.ann, (ctx) => ctx.spawn(Note('move')));
  const [first] = at.bob.query(Note).entities();
  expect([await at.ann.undo(), at.ann.canUndo, [...at.bob.query(Note)]]).toEqual([
    OK,
    false,
    [[first + 1, 'undone']],
  ]);
  for (const amount of [2, 4]) await at.ann.send(Add, { amount });
  expect([await at.ann.undo(), at.ann.resource(Score)]).toEqual([{ ok: false, reason: 'No more' }, 7]);
});

describe('time', () => {
  test('does not go back, and what a frame changed stays', async () => {
    const Used = resource('Used', { default: 0 });
    const tick = system({
      name: 'tick',
      on: Tick,
      run: ({ dt }, ctx) => ctx.setResource(Used, ctx.resource(Used) + dt),
    });
    const at = await game({ systems: [tick], shares: [share(Used)] });
    await at.clock.advance(3000);
    await at.ann.send(Add, { amount: 1 });
    await at.clock.advance(2000);
    expect([await at.ann.undo(), at.ann.resource(Score), at.ann.resource(Used)]).toEqual([OK, 0, 3]);
    await at.ann.send(Chat);
    expect([at.ann.resource(Used), (await at.host.read('m')).elapsed]).toEqual([5, 5]);
  });

  test.each([
    [4999, OK, 1],
    [5000, REFUSED, 0],
  ])('a stopped timer comes back only before it is due: %d ms', async (wait, outcome, score) => {
    const at = await game({ setup: (ctx) => ctx.schedule({ time: 5 }, Add, { amount: 1 }) });
    await at.play(at.ann, (ctx) => ctx.unschedule(1));
    await at.clock.advance(wait);
    expect(await at.ann.undo()).toEqual(outcome);
    await at.clock.advance(1);
    expect(at.ann.resource(Score)).toBe(score);
  });
});

describe('with flows', () => {
  const Pick = choice('Pick', { aboutEntities: [true] });
  const pick = (by, more) =>
    choose(Pick, { by, options: [1, 2], effect: (ctx, amount) => ctx.send(Add, { amount }), ...more });
  const withFlow = (body, rules, options) => {
    const main = flow('main', body);
    return game({ flows: [main, Pick], setup: (ctx) => start(ctx, main()), ...rules }, options);
  };

  test('the player is asked the earlier prompt again, with a new id and the same deadline', async () => {
    const at = await withFlow(function* () {
      yield* autoAnswer({ time: 10 }, pick('ann'));
      yield* pick('bob');
    });
    const [first] = prompts(at.ann);
    await answer(at.ann, first, 2);
    const [closed] = prompts(at.bob);
    await at.clock.advance(4000);
    await at.ann.undo();
    expect([prompts(at.ann), prompts(at.bob)]).toEqual([[{ ...first, id: first.id + 1 }], []]);
    await answer(at.ann, prompts(at.ann)[0], 1);
    expect((await answer(at.bob, closed, 1)).reason).toBe('knockon:closed-prompt');
    await answer(at.bob, prompts(at.bob)[0], 2);
    expect([at.ann.resource(Score), at.errors]).toEqual([3, []]);
  });

  test('while an undo is pending, a display offers no prompt and no second undo', async () => {
    const at = await withFlow(function* () {
      for (;;) yield* pick('ann');
    });
    const display = createDisplay(at.ann);
    for (const amount of [1, 2]) await answer(display, prompts(display)[0], amount);
    const undone = display.undo();
    expect([display.canUndo, prompts(display)]).toEqual([false, []]);
    await undone;
    expect([display.canUndo, prompts(display).length]).toEqual([true, 1]);
  });

  test('options that depend on the time neither end undo nor go back', async () => {
    const at = await withFlow(function* () {
      for (;;) yield* pick('ann', { options: (world) => [1, 10 + world.elapsed] });
    });
    await answer(at.ann, prompts(at.ann)[0], 1);
    await at.clock.advance(2000);
    await at.bob.send(Chat);
    expect([await at.ann.undo(), at.ann.resource(Score), prompts(at.ann)[0].options]).toEqual([
      OK,
      0,
      [1, 12],
    ]);
  });

  test('a sealed answer can be taken back, but not the answer that opens it', async () => {
    const at = await withFlow(function* () {
      const picks = yield* all(['ann', 'bob'].map((by) => choose(Pick, { by, options: [1, 2] })));
      yield* act((ctx) => ctx.send(Add, { amount: picks[0] * 10 + picks[1] }));
    });
    await answer(at.ann, prompts(at.ann)[0], 1);
    expect(await at.ann.undo()).toEqual(OK);
    await answer(at.ann, prompts(at.ann)[0], 2);
    await answer(at.bob, prompts(at.bob)[0], 1);
    expect([await at.bob.undo(), at.bob.resource(Score)]).toEqual([REFUSED, 21]);
  });

  test('a prompt that comes back shows just what it showed of its about', async () => {
    const at = await withFlow(function* () {
      yield* pick('ann', { about: [OWN, IN_DECK], effect: (ctx) => ctx.insert(OWN, Hidden) });
    });
    await at.act((ctx) => ctx.remove(IN_DECK, Hidden));
    const shown = () => prompts(at.ann)[0].about.map((card) => at.ann.get(card, Face));
    expect(shown()).toEqual(['ace', undefined]);
    await answer(at.ann, prompts(at.ann)[0], 1);
    expect([await at.ann.undo(), shown()]).toEqual([OK, ['ace', undefined]]);
    await at.restart();
    expect(shown()).toEqual(['ace', undefined]);
  });

  test('a bot waits for botDelay, and a move can be taken back until the bot has answered', async () => {
    const at = await withFlow(
      function* () {
        for (;;) for (const by of ['ann', 'bot']) yield* pick(by, { options: [by === 'ann' ? 1 : 10] });
      },
      {},
      { bots: { easy: randomBot() }, botDelay: 1000 },
    );
    await at.host.seat('m', 'bot', { bot: 'easy' });
    const move = () => answer(at.ann, prompts(at.ann)[0], 1);
    await move();
    await at.clock.advance(600);
    expect(await at.ann.undo()).toEqual(OK);
    await settle();
    await move();
    await settle();
    await at.clock.advance(999);
    await settle();
    expect(at.ann.resource(Score)).toBe(1);
    await at.clock.advance(1);
    expect([at.ann.resource(Score), await at.ann.undo(), at.errors]).toEqual([11, REFUSED, []]);
  });
});

test('onTrace gets each transaction with the id of its match, and what it throws goes to onError', async () => {
  const seen = [];
  const onTrace = (trace, id) => (seen.push([id, trace.outcome?.ok]), expect.unreachable('Oops'));
  const at = await game({}, { onTrace });
  for (const amount of [1, -1, 13]) await at.ann.send(Add, { amount });
  expect(seen).toEqual([
    ['m', true],
    ['m', false],
    ['m', undefined],
  ]);
  expect([at.ann.resource(Score), at.errors.length]).toEqual([1, 4]);
});
