import { type Entity, World, checksum, fork, formatTrace, record, replay, trace } from 'knockon';
import { all, answer, autoAnswer, choice, chooseValue, flow, flows, prompts, start } from 'knockon/flow';
import { when } from 'knockon/testing';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { MODES, NOTHING, Notes, note, table, thrown } from './support';

const Word = choice<string>('Word');
const Gift = choice<{ card: Entity }>('Gift', { entities: { card: true } });
const word = (more = {}) =>
  chooseValue(Word, { by: 'ann', schema: z.string().min(2), samples: ['sea', 'red'], ...more });

describe.each(MODES)('%s', (mode) => {
  function asked(step) {
    const main = flow('main', function* () {
      yield* note(yield* step);
    });
    const game = table(mode, [main, Word, Gift]);
    game.start(main());
    return game;
  }

  test('any value that the schema accepts is an answer, and the samples are the options', () => {
    const game = asked(word());
    expect(prompts(game.world)).toMatchObject([
      { kind: 'choose', anyValue: true, options: ['sea', 'red'], min: 1, max: 1 },
    ]);
    expect(game.pick('ann', 'anything').ok).toBe(true);
    expect([game.notes, game.held()]).toEqual([['anything'], NOTHING]);
  });

  test('a bad value is rejected with its issues, and the prompt stays open', () => {
    const game = asked(word({ schema: z.object({ list: z.array(z.number()) }), samples: ['bad'] }));
    const before = prompts(game.world);
    expect(game.pick('ann', { list: [1, 'x'] })).toMatchObject({
      ok: false,
      reason: 'knockon:invalid',
      details: { issues: [expect.stringMatching(/^list\.1: /)] },
    });
    expect(game.pick('ann', { list: Array(50).fill('x') })).toMatchObject({
      details: { issues: { length: 10 } },
    });
    for (const value of ['bad', undefined, null])
      expect(game.pick('ann', value)).toMatchObject({ reason: 'knockon:invalid' });
    expect(game.pick('ann')).toMatchObject({ reason: 'knockon:wrong-count' });
    expect(game.pick('ann', { list: [] }, { list: [] })).toMatchObject({ reason: 'knockon:wrong-count' });
    expect(prompts(game.world)).toEqual(before);
  });

  test('the effect and the flow get what the schema gives, and the rules may still reject it', () => {
    const effect = (ctx, text) =>
      text === 'no!' ? ctx.reject('Not that') : ctx.mutResource(Notes).push(text);
    const game = asked(word({ schema: z.string().transform((text) => `${text}!`), effect }));
    expect(game.pick('ann', 'no')).toMatchObject({ reason: 'Not that' });
    game.pick('ann', 'yes');
    expect(game.notes).toEqual(['yes!', 'yes!']);
  });

  test('the flow has its own copy of the value', () => {
    const game = asked(all([word({ schema: z.any() }), word({ by: 'bob' })]));
    const value = { list: [1] };
    game.pick('ann', value);
    value.list.push(2);
    game.pick('bob', 'ok');
    expect(game.notes).toEqual([[{ list: [1] }, 'ok']]);
  });

  test('samples can follow the world, and a prompt with none is still asked', () => {
    const game = asked(word({ samples: (world) => world.resource(Notes) }));
    expect(game.offers()).toEqual(['ann Word ']);
    game.world.setResource(Notes, ['new']);
    expect(game.offers()).toEqual(['ann Word new']);
  });

  test.each([
    [{ fallback: 'late' }, 'late'],
    [{ fallback: 'late', samples: [] }, 'late'],
    [{ fallback: 'x' }, 'sea'],
    [{ samples: ['x', 'red'] }, 'red'],
    [{ fallback: ' a ', schema: z.string().trim() }, 'a'],
  ])('a clock gives the fallback or the first sample that the schema accepts: %#', (more, expected) => {
    const game = asked(autoAnswer({ time: 1 }, word(more)));
    game.world.tick(1);
    expect(game.notes).toEqual([expected]);
  });

  test('a clock with nothing to give asks for a fallback', () => {
    const game = asked(autoAnswer({ time: 1 }, word({ samples: [] })));
    expect(thrown(() => game.world.tick(1))).toMatchObject({
      code: 'flow/failed',
      message: expect.stringContaining('fallback'),
    });
  });

  test.each([
    ['is async', z.string().refine(async () => true), 'async', 'Use a synchronous schema'],
    ['gives what is not plain data', z.string().transform((text) => new RegExp(text)), 'bad-value', 'RegExp'],
    ['throws', { '~standard': { validate: () => JSON.parse('{') } }, 'flow/failed', 'JSON'],
  ])('a schema that %s is an error that names the step, and nothing changes', (_, schema, code, text) => {
    const game = asked(word({ schema }));
    const { message, code: found } = thrown(() => game.pick('ann', 'word'));
    expect(found).toBe(code);
    expect(message).toMatch(new RegExp(`chooseValue Word by ann.*${text}`));
    expect(game.offers()).toEqual(['ann Word sea,red']);
  });

  test('a schema cannot make an entity out of something else', () => {
    const schema = z.object({ id: z.number() }).transform(({ id }) => ({ card: id }));
    const game = asked(chooseValue(Gift, { by: 'ann', schema, samples: [] }));
    expect(game.pick('ann', { id: 1 })).toMatchObject({ reason: 'knockon:invalid' });
  });

  test.each([
    [{ schema: undefined }, 'schema must be a Standard Schema'],
    [{ samples: undefined }, 'samples must be an array or a function'],
    [{ samples: () => 'sea' }, 'What samples returns must be an array'],
    [{ options: [] }, 'chooseValue has no option "options"'],
  ])('a mistake in the step is a clear error: %#', (more, message) => {
    expect(() => asked(word(more))).toThrow(message);
  });
});

const twice = flow('twice', function* () {
  const schema = z.string().transform((text) => `${text}!`);
  yield* note([yield* word({ schema }), yield* word({ schema })]);
});
const emptyWorld = () => new World({ seed: 1, systems: flows([twice, Word]), definitions: [Notes] });
const say = (world: World, text: unknown) => answer(world, prompts(world)[0], text);

test('a value is transformed once, through a simulation, a fork and a replay', () => {
  const world = emptyWorld();
  const recorder = record(world);
  world.run((ctx) => start(ctx, twice()));
  say(world, 'a');
  world.simulate(() => say(world, 'never'));
  const copy = fork(world);
  for (const one of [world, copy]) say(one, 'b');
  const replayed = emptyWorld();
  replay(replayed, recorder.text());
  expect(world.resource(Notes)).toEqual([['a!', 'b!']]);
  expect([checksum(copy), checksum(replayed)]).toEqual([checksum(world), checksum(world)]);
});

test('a trace and a scenario show the prompt and the rejection', () => {
  const world = emptyWorld();
  const opened = trace(world, () => world.run((ctx) => start(ctx, twice())));
  expect(formatTrace(opened)).toContain("chooseValue Word by ann: any value, such as ['sea', 'red']");
  const { trace: rejected } = when(world, () => say(world, 5)).thenRejected('knockon:invalid');
  expect(formatTrace(rejected)).toContain('expected string');
});
