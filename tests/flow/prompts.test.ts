import {
  type Entity,
  checksum,
  component,
  globalEvent,
  load,
  save,
  record,
  replay,
  resource,
  system,
  undoHistory,
} from 'knockon';
import {
  act,
  all,
  answer,
  choice,
  choose,
  chooseMany,
  chooseNumber,
  flow,
  prompts,
  race,
  sleep,
  until,
} from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { MODES, NOTHING, Notes, Pass, Pick, note, table, thrown } from './support';

const Banned = resource<string[]>('Banned', { default: [] });
const Use = globalEvent<string>('Use');
const referee = system({
  name: 'referee',
  on: Use,
  uses: [Banned],
  run(card, ctx) {
    if (ctx.resource(Banned).includes(card)) return ctx.reject('banned');
    ctx.mutResource(Notes).push(`used ${card}`);
  },
});
const use = (by: string, options: string[]) =>
  choose(Pick, { by, options, effect: (ctx, card) => ctx.send(Use, card) });

describe.each(MODES)('%s', (mode) => {
  test('a prompt tells all that its player needs, and the flow continues with the answer', () => {
    const Bid = choice<{ coins: number }, { lot: string }>('Bid');
    const bid = flow('bid', function* () {
      yield* note(
        yield* choose(Bid, { by: 'ann', options: [{ coins: 1 }, { coins: 2 }], about: { lot: 'vase' } }),
      );
    });
    const game = table(mode, [bid, Bid]);
    game.start(bid());
    const [prompt] = prompts(game.world, 'ann');
    expect(prompt).toEqual({
      id: expect.any(Number),
      kind: 'choose',
      choice: Bid,
      by: 'ann',
      options: [{ coins: 1 }, { coins: 2 }],
      min: 1,
      max: 1,
      about: { lot: 'vase' },
      deadline: undefined,
    });
    expect([Bid.is(prompt), Pick.is(prompt), prompts(game.world, 'bob')]).toEqual([true, false, []]);
    expect(game.pick('ann', { coins: 2 }).ok).toBe(true);
    expect(game.notes).toEqual([{ coins: 2 }]);
    expect(game.held()).toEqual(NOTHING);
    expect(answer(game.world, prompt, { coins: 1 })).toMatchObject({ reason: 'knockon:closed-prompt' });
  });

  test('a wrong answer, or a rejection after it, changes nothing and leaves the prompt open', () => {
    const ask = flow('ask', function* () {
      const card = yield* choose(Pick, { by: 'ann', options: ['a', 'b'] });
      yield* note(card);
      yield* act((ctx) => ctx.send(Use, card));
    });
    const game = table(mode, [ask], [referee]);
    game.world.setResource(Banned, ['a']);
    game.start(ask());
    const before = checksum(game.world);
    expect(game.pick('ann', 'z')).toMatchObject({ reason: 'knockon:wrong-pick' });
    expect(game.pick('ann', () => 'b')).toMatchObject({ reason: 'knockon:wrong-pick' });
    expect(game.pick('ann')).toMatchObject({ reason: 'knockon:wrong-count' });
    expect(game.pick('ann', 'a', 'b')).toMatchObject({ reason: 'knockon:wrong-count' });
    expect(game.pick('ann', 'a')).toMatchObject({ reason: 'banned', system: 'referee' });
    const forged = { ...prompts(game.world)[0], by: 'bob' };
    expect(answer(game.world, forged, 'b')).toMatchObject({ reason: 'knockon:closed-prompt' });
    expect(checksum(game.world)).toBe(before);
    expect(game.pick('ann', 'b').ok).toBe(true);
    expect(game.notes).toEqual(['b', 'used b']);
  });

  test('only options whose effect is accepted are offered, and the offer follows the world under one id', () => {
    const ask = flow('ask', function* () {
      yield* race({ use: use('ann', ['a', 'b']), pass: choose(Pass, { by: 'ann', options: [true] }) });
    });
    const game = table(mode, [ask], [referee]);
    game.start(ask());
    const [{ id }] = prompts(game.world);
    game.world.setResource(Banned, ['a']);
    expect(game.offers()).toEqual(['ann Pick b', 'ann Pass true']);
    game.world.setResource(Banned, ['a', 'b']);
    expect(game.offers()).toEqual(['ann Pass true']);
    game.world.setResource(Banned, ['b']);
    expect(prompts(game.world)[0]).toMatchObject({ id, options: ['a'] });
    expect(game.notes).toEqual([]);
    game.pick('ann', 'a');
    expect(game.notes).toEqual(['used a']);
    expect(game.held()).toEqual(NOTHING);
  });

  test('a trial may end another flow whose options are still to be tried', () => {
    const playing = flow(
      'playing',
      function* (by: string) {
        yield* race({ move: use(by, ['a', 'b']), over: until(Use) });
      },
      { waitsFor: [Use] },
    );
    const game = table(mode, [playing], [referee]);
    game.start(playing('ann'));
    game.start(playing('bob'));
    game.world.setResource(Banned, ['a']);
    expect(game.offers()).toEqual(['ann Pick b', 'bob Pick b']);
    game.pick('ann', 'b');
    expect(game.held()).toEqual(NOTHING);
  });

  test('in a trial, the prompts that the answer would close are closed', () => {
    const alone = system({
      name: 'alone',
      on: Use,
      run: (_, ctx) => void (prompts(ctx).length > 0 && ctx.reject('Answer first')),
    });
    const ask = flow('ask', function* () {
      yield* race({ use: use('ann', ['a']), pass: choose(Pass, { by: 'ann', options: [true] }) });
    });
    const game = table(mode, [ask], [alone]);
    game.start(ask());
    expect(game.offers()).toEqual(['ann Pick a', 'ann Pass true']);
  });

  test('a flow that has nothing left to wait for is an error that names the choice', () => {
    const ask = flow('ask', function* (cards: string[]) {
      yield* race({ one: use('ann', cards), none: choose(Pass, { by: 'ann', options: [] }) });
    });
    const game = table(mode, [ask], [referee]);
    const stuck = {
      code: 'flow/no-options',
      message: expect.stringContaining('Flow ask, step 1 (choose Pick by ann)'),
    };
    expect(thrown(() => game.start(ask([])))).toMatchObject(stuck);
    game.start(ask(['a']));
    expect(thrown(() => game.world.setResource(Banned, ['a']))).toMatchObject(stuck);
    const briefly = game.world.transaction((world) => {
      world.setResource(Banned, ['a']);
      expect(prompts(world)).toEqual([]);
      world.setResource(Banned, []);
    });
    expect([briefly.ok, game.offers()]).toEqual([true, ['ann Pick a']]);
  });

  test('a trial neither uses nor reveals the real random numbers', () => {
    const gamble = flow('gamble', function* () {
      const options = [...'abcdefghijklmnop'];
      yield* race({
        roll: choose(Pick, {
          by: 'ann',
          options,
          effect: (ctx, card) => ctx.random.pick(options) === card && ctx.reject('no'),
        }),
        wait: sleep({ time: 1 }),
      });
    });
    const offers = [1, 2, 3, 4].map((seed) => {
      const game = table(mode, [gamble], [], { seed });
      game.start(gamble());
      const next = (world: typeof game.world) => world.run((ctx) => ctx.random.float());
      expect(next(game.world)).toEqual(next(table(mode, [], [], { seed }).world));
      return game.offers()[0];
    });
    expect(new Set(offers).size).toBe(1);
  });

  test('an answer in a race stops the other branches before its effect runs, in trials too', () => {
    const ban = flow('ban', function* () {
      try {
        yield* act((ctx) => ctx.setResource(Banned, ['a']));
        yield* sleep({ time: 9 });
      } finally {
        yield* act((ctx) => ctx.setResource(Banned, ['b']));
      }
    });
    const ask = flow('ask', function* () {
      yield* note(yield* race({ ban: ban(), use: use('ann', ['a', 'b']) }));
    });
    const game = table(mode, [ask, ban], [referee]);
    game.start(ask());
    expect(game.offers()).toEqual(['ann Pick a']);
    game.pick('ann', 'a');
    expect(game.notes).toEqual(['used a', { key: 'use', value: 'a' }]);
  });

  test('chooseMany gives picks in order, caps its counts, and takes an option as often as it is listed', () => {
    const ask = flow('ask', function* () {
      yield* note(yield* chooseMany(Pick, { by: 'ann', options: ['a', 'b', 'a'], min: 2, max: 9 }));
      yield* note(yield* chooseMany(Pick, { by: 'ann', options: () => [], min: 2 }));
    });
    const game = table(mode, [ask]);
    game.start(ask());
    expect(prompts(game.world)).toMatchObject([{ min: 2, max: 3 }]);
    expect(game.pick('ann', 'a')).toMatchObject({ reason: 'knockon:wrong-count' });
    expect(game.pick('ann', 'b', 'b')).toMatchObject({ reason: 'knockon:wrong-pick' });
    game.pick('ann', 'a', 'a', 'b');
    expect(prompts(game.world)).toMatchObject([{ options: [], min: 0, max: 0 }]);
    game.pick('ann');
    expect(game.notes).toEqual([['a', 'a', 'b'], []]);
  });

  test('chooseNumber takes an integer in a range that it never lists', () => {
    const Amount = choice<number>('Amount');
    const ask = flow('ask', function* () {
      yield* note(yield* chooseNumber(Amount, { by: 'ann', min: -1, max: 2 ** 50 }));
    });
    const game = table(mode, [ask, Amount]);
    game.start(ask());
    for (const bad of [-2, 0.5, NaN, '1', 2 ** 51])
      expect(game.pick('ann', bad)).toMatchObject({ reason: 'knockon:wrong-pick' });
    game.pick('ann', -0);
    expect(game.notes).toEqual([0]);
  });

  test('options that are a function follow the entities', () => {
    const Card = component<string>('Card');
    const Take = choice<Entity>('Take', { entities: true });
    const ask = flow('ask', function* () {
      yield* chooseMany(Take, { by: 'ann', options: (world) => world.query(Card).entities(), min: 2 });
    });
    const game = table(mode, [ask, Take], [], { definitions: [Card] });
    const first = game.world.spawn(Card('a'));
    game.start(ask());
    expect(prompts(game.world)).toMatchObject([{ options: [first], min: 1 }]);
    const second = game.world.spawn(Card('b'));
    expect(prompts(game.world)).toMatchObject([{ options: [first, second], min: 2 }]);
  });

  test('a rejection after the last answer of an all is an error, though not one of its own effect', () => {
    const both = flow('both', function* () {
      const many = chooseMany(Pick, {
        by: 'bob',
        options: ['a', 'b'],
        effect: (ctx, [card]) => ctx.send(Use, card),
      });
      const [card] = yield* all([choose(Pick, { by: 'ann', options: ['a', 'b'] }), many]);
      yield* act((ctx) => ctx.send(Use, card));
    });
    const game = table(mode, [both], [referee]);
    game.world.setResource(Banned, ['a']);
    game.start(both());
    game.pick('ann', 'a');
    expect(game.pick('bob', 'a')).toMatchObject({ reason: 'banned' });
    expect(thrown(() => game.pick('bob', 'b'))).toMatchObject({
      code: 'flow/failed',
      message: expect.stringContaining('"banned"'),
    });
    game.world.setResource(Banned, []);
    game.pick('bob', 'b');
    expect(game.notes).toEqual(['used b', 'used a']);
  });

  test('many prompts are listed in the order that they opened, for all or for one player', () => {
    const ask = flow('ask', function* () {
      yield* all(
        Array.from({ length: 40 }, (_, at) => choose(Pick, { by: `p${at % 2}`, options: [`${at}`] })),
      );
    });
    const game = table(mode, [ask]);
    game.start(ask());
    game.pick('p1', '1');
    expect(prompts(game.world, 'p1').map(({ options }) => +options[0]!)).toEqual(
      Array.from({ length: 19 }, (_, at) => 3 + 2 * at),
    );
    expect(prompts(game.world, null)).toEqual([]);
  });
});

describe.each(MODES.slice(0, 2))('%s', (mode) => {
  const rounds = flow('rounds', function* () {
    for (let round = 0; round < 3; round++) yield* note(yield* use('ann', ['a', 'b']));
  });

  test('answers can be simulated, undone and replayed', () => {
    const game = table(mode, [rounds], [referee]);
    const { world } = game;
    const recorder = record(world);
    game.start(rounds());
    const history = undoHistory(world);
    world.simulate(() => [game.pick('ann', 'a'), game.pick('ann', 'a'), game.pick('ann', 'a')]);
    game.pick('ann', 'b');
    game.pick('ann', 'b');
    history.undo();
    game.pick('ann', 'a');
    expect(game.notes).toEqual(['used b', 'b', 'used a', 'a']);

    const other = table(mode, [rounds], [referee]);
    replay(other.world, recorder.text());
    expect(checksum(other.world)).toBe(checksum(world));
    other.pick('ann', 'b');
    expect(other.held()).toEqual(NOTHING);
  });
});

describe('among many prompts whose options can change', () => {
  const Count = component<number>('Count');
  const Next = choice<number>('Next');

  function crowd(size: number) {
    const asked: Entity[] = [];
    const wait = flow('wait', function* (entity: Entity) {
      yield* choose(Next, {
        by: `p${entity}`,
        options: (world) => (asked.push(entity), world.has(entity, Count) ? [world.get(entity, Count)!] : []),
      });
    });
    const game = table('not strict', [wait, Next], [], { definitions: [Count] });
    const { world } = game;
    const entities = world.spawnMany(size, Count(0));
    world.transaction(() => entities.forEach((entity) => game.start(wait(entity))));
    const optionsOf = (entity: Entity) => prompts(world, `p${entity}`)[0]?.options;
    return { game, world, entities, asked, optionsOf };
  }

  test('a write asks again only the options that read it', () => {
    const { world, entities, asked, optionsOf } = crowd(100);
    asked.length = 0;
    world.insert(entities[7], Count(5));
    expect([asked, optionsOf(entities[7])]).toEqual([[entities[7]], [5]]);
  });

  test('options stay right after a simulation, an error, an undo and a load', () => {
    const { game, world, entities, optionsOf } = crowd(100);
    const [first, second] = entities;
    const saved = save(world);
    const history = undoHistory(world);
    world.simulate(() => game.pick(`p${first}`, 0));
    expect(thrown(() => world.remove(first, Count)).code).toBe('flow/no-options');
    world.insert(first, Count(1));
    expect(optionsOf(first)).toEqual([1]);

    for (const bringBack of [() => history.undo(), () => load(world, saved)]) {
      game.pick(`p${second}`, ...optionsOf(second));
      world.insert(first, Count(2));
      history.undo();
      bringBack();
      world.insert(second, Count(3));
      expect(optionsOf(second)).toEqual([3]);
    }
    const stuckAtTheEnd = () => world.transaction(() => [world.remove(first, Count), world.spawn()]);
    expect(thrown(stuckAtTheEnd).code).toBe('flow/no-options');
  });
});

test('an offer that a migration has made wrong is replaced when it is rejected', () => {
  const Allowed = resource('Allowed');
  const effect = (ctx, pick) => pick !== ctx.resource(Allowed) && ctx.reject('not allowed');
  const main = flow('main', function* () {
    yield* choose(Pick, { by: 'ann', options: ['a', 'b'], effect });
  });
  const game = table('strict', [main]);
  game.world.setResource(Allowed, 'a');
  game.start(main());
  const migrations = { 2: (old) => old.resource('Allowed').reshape(() => 'b') };
  load(game.world, save(game.world), { migrations });
  expect(game.pick('ann', 'a')).toMatchObject({ ok: false, reason: 'not allowed' });
  expect(game.offers()).toEqual(['ann Pick b']);
  expect(game.pick('ann', 'b').ok).toBe(true);
});
