import { type Entity, type Immutable, type Outcome, World, entityEvent, globalEvent } from 'knockon';
import type { CommandOutcome, Replica } from 'knockon/client';
import {
  type Choice,
  type Flow,
  act,
  again,
  all,
  answer,
  autoAnswer,
  choice,
  choose,
  chooseMany,
  chooseNumber,
  chooseValue,
  flow,
  flows,
  pool,
  prompts,
  race,
  sleep,
  start,
  until,
  waitFor,
} from 'knockon/flow';
import * as v from 'valibot';
import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';

const Play = choice<Entity>('Play', { entities: true });
const Pass = choice<true>('Pass');
const Bid = choice<number, { lot: Entity }>('Bid', { aboutEntities: { lot: true } });
const Hit = entityEvent<{ amount: number }>('Hit');
const Ping = globalEvent('Ping');
declare const card: Entity;
declare const replica: Replica;

test('the result of each step is inferred, and is read-only', () => {
  const turn = flow('turn', function* (player: string) {
    expectTypeOf(yield* act(() => ({ list: [1] }))).toEqualTypeOf<{ readonly list: readonly number[] }>();
    const move = yield* race({
      play: choose(Play, {
        by: player,
        options: (world) => world.query().entities(),
        effect: (ctx, one) => ctx.despawn(one),
      }),
      pass: choose(Pass, { by: player, options: [true], fallback: true }),
      late: sleep({ time: 1 }),
    });
    expectTypeOf(move.key).toEqualTypeOf<'play' | 'pass' | 'late'>();
    if (move.key === 'play') expectTypeOf(move.value).toEqualTypeOf<Entity>();
    const [hit, bid] = yield* all([
      until(Hit, { entity: card }),
      chooseNumber(Bid, { by: player, min: 0, max: 9, about: { lot: card } }),
    ]);
    expectTypeOf([hit.amount, bid]).toEqualTypeOf<number[]>();
    const picks = yield* all([player].map((by) => chooseMany(Play, { by, options: [card] })));
    expectTypeOf(picks.flat()).toEqualTypeOf<Entity[]>();
    return [player];
  });
  expectTypeOf(turn).toEqualTypeOf<Flow<[player: string], string[]>>();

  const match = flow('match', function* (players: readonly string[]) {
    const result = yield* autoAnswer({ time: 45 }, turn(players[0]));
    expectTypeOf(result).toEqualTypeOf<readonly string[]>();
    if (result.length > 0) return yield* again([...players.slice(1), players[0]]);
  });
  new World({ systems: flows([match, turn, Play, Bid, pool('Till', { capacity: 1 })]) }).run((ctx) =>
    start(ctx, match(['ann'])),
  );
});

test('a recursive flow needs an annotation and no cast', () => {
  const count: Flow<[left: number], number> = flow('count', function* (left) {
    return left === 0 ? 0 : 1 + (yield* count(left - 1));
  });
  // @ts-expect-error
  count('1');
});

test('wrong steps do not compile', () => {
  // @ts-expect-error
  choice<Entity>('Play');
  // @ts-expect-error
  choice<number, { lot: Entity }>('Bid');
  // @ts-expect-error
  choose(Play, { by: 'ann', options: ['card'] });
  // @ts-expect-error
  choose(Bid, { by: 'ann', options: [1] });
  // @ts-expect-error
  chooseNumber(Pass, { by: 'ann', min: 0, max: 1 });
  // @ts-expect-error
  until(Ping, { entity: card });
  // @ts-expect-error
  sleep({ seconds: 1 });
  // @ts-expect-error
  flow('loop', function* (round: number) {
    yield* again(`${round}`);
  });
  // @ts-expect-error
  flow('noStar', function* () {
    yield sleep({ time: 1 });
  });
  // @ts-expect-error
  new World().run((ctx) => start(ctx, sleep({ time: 1 })));
});

test('a choice narrows a prompt, and answer follows its source', () => {
  const world = new World();
  const [prompt] = prompts(world, 'ann');
  expectTypeOf(answer(world, prompt, prompt.options[0])).toEqualTypeOf<Outcome<unknown>>();
  expectTypeOf(answer(replica, prompt, prompt.options[0])).toEqualTypeOf<Promise<CommandOutcome>>();
  expectTypeOf(prompts(replica, replica.viewer).find(Bid.is)!.about).toEqualTypeOf<{
    readonly lot: Entity;
  }>();
  if (Play.is(prompt)) {
    expectTypeOf(prompt.options).toEqualTypeOf<readonly Entity[]>();
    // @ts-expect-error
    answer(world, prompt, 'card');
  } else if (Pass.is(prompt)) {
    expectTypeOf(prompt.options).toEqualTypeOf<readonly true[]>();
  }
});

test('any choice is a Choice, and keeps its own types in generic code', () => {
  const take: Choice = choice<number>('Take');
  const listed: Choice[] = [take, Play, Pass, Bid, choice<{ cards: string[] }, string>('Trade')];
  flows(listed);
  const optionsOf = <T>(world: World, asked: Choice<T, undefined>): readonly Immutable<T>[] =>
    prompts(world).find(asked.is)!.options;
  expectTypeOf(optionsOf(new World(), Play)).toEqualTypeOf<readonly Entity[]>();
  // @ts-expect-error
  const _wrong: Choice<string> = Bid;
  // @ts-expect-error An entity is a number, but not every number is an entity.
  chooseNumber(Play, { by: 'ann', min: 0, max: 1 });
});

test('chooseValue gives the type of its choice, and its schema and samples must fit that', () => {
  const Gift = choice<{ card: Entity; notes: string[] }>('Gift', { entities: { card: true } });
  const schema = z.object({ card: z.number(), notes: z.array(z.string()) });
  flow('give', function* (by: string) {
    const gift = yield* chooseValue(Gift, {
      by,
      schema,
      samples: (world) =>
        world
          .query()
          .entities()
          .map((one) => ({ card: one, notes: [] })),
      effect: (ctx, given) => ctx.despawn(given.card),
    });
    expectTypeOf(gift).toEqualTypeOf<{ readonly card: Entity; readonly notes: readonly string[] }>();
    const about = { lot: card };
    yield* chooseValue(Bid, {
      by,
      about,
      schema: v.pipe(v.number(), v.integer()),
      samples: [1],
      fallback: 0,
    });
    // @ts-expect-error The schema gives another type.
    yield* chooseValue(Bid, { by, about, schema: z.string(), samples: [1] });
    // @ts-expect-error
    yield* chooseValue(Bid, { by, about, schema: z.number(), samples: ['one'] });
    // @ts-expect-error It has no samples.
    yield* chooseValue(Bid, { by, about, schema: z.number() });
    // @ts-expect-error It has no about.
    yield* chooseValue(Bid, { by, schema: z.number(), samples: [] });
  });
});

test('only choose has trials, and a choice narrows what is refused', () => {
  choose(Play, { by: 'ann', options: [card], showRefused: true, lookAhead: true });
  // @ts-expect-error
  chooseMany(Play, { by: 'ann', options: [card], showRefused: true });
  const prompt = prompts(replica).find(Play.is)!;
  expectTypeOf(prompt.refused![0].option).toEqualTypeOf<Entity>();
  expectTypeOf(prompt.refused![0].reason).toEqualTypeOf<string>();
  expectTypeOf(prompt.kind).toEqualTypeOf<'choose' | 'chooseMany' | 'chooseNumber'>();
});

test('a label gets an option and a reader, and a tool can call it on any prompt', () => {
  const Cast = choice<{ card: Entity }>('Cast', {
    entities: { card: true },
    label: (option, reader) => `${reader.isAlive(option.card)}`,
  });
  const any: Choice = Cast;
  flows([any, choice<number>('Take', { label: (count) => count.toFixed() })]);
  const [prompt] = prompts(replica);
  expectTypeOf(prompt.choice.label?.(prompt.options[0], replica)).toEqualTypeOf<string | undefined>();
  // @ts-expect-error A label is text.
  choice<number>('Take', { label: (count) => count });
  // @ts-expect-error It must still say where the entities are.
  choice<Entity>('Play', { label: () => 'card' });
});

test('waitFor gives what is left of a value once it is truthy', () => {
  flow('wait', function* () {
    expectTypeOf(yield* waitFor((world) => world.named('door'))).toEqualTypeOf<Entity>();
    expectTypeOf(yield* waitFor((world) => world.size > 0)).toEqualTypeOf<true>();
    // @ts-expect-error A condition only reads.
    yield* waitFor((world) => world.despawn(card));
  });
});
