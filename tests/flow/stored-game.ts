// The game in tests/fixtures/flows-1. It was made with these flows: keep them as they are.
import { type Entity, World, entityEvent, globalEvent, system } from 'knockon';
import {
  acquire,
  act,
  again,
  all,
  answer,
  autoAnswer,
  choice,
  choose,
  chooseMany,
  chooseNumber,
  flow,
  flows,
  followUp,
  pool,
  prompts,
  race,
  release,
  sleep,
  start,
  until,
} from 'knockon/flow';
import { Notes, note } from './support';

export const Bell = globalEvent<number>('Bell');
export const Knock = entityEvent('Knock');
const Trap = globalEvent<string>('Trap');
const Word = choice<string, string>('Word');
const Bid = choice<number>('Bid');
export const Till = pool('Till', { capacity: 1 });

const word = (by: string, more = {}) =>
  choose(Word, { by, options: ['yes', 'no'], about: `for ${by}`, ...more });

const disarm = flow('disarm', function* (by: string) {
  const said = yield* word(by);
  return said;
});

const auction = flow(
  'auction',
  function* (round: number) {
    if (round === 1) return yield* again(2);
    yield* note(yield* act(() => ({ round })));
    const bid = chooseNumber(Bid, { by: 'cy', min: 1, max: 9, fallback: 4 });
    const several = chooseMany(Word, { by: 'di', options: () => ['a', 'b', 'c'], min: 2, about: 'two' });
    yield* note(yield* all([word('ann'), disarm('bob'), autoAnswer({ time: 5 }, bid), several]));
  },
  { version: 2 },
);

const traps = flow('traps', function* () {
  yield* note(
    yield* race({ lost: sleep({ time: 99 }), won: word('ed', { effect: (ctx) => ctx.send(Trap, 'ed') }) }),
  );
});

const hall = flow(
  'hall',
  function* (door: Entity) {
    yield* note(
      yield* race({ bell: until(Bell), never: choose(Word, { by: 'nobody', options: [], about: '' }) }),
    );
    yield* note(door);
  },
  { waitsFor: [Bell] },
);

const porch = flow(
  'porch',
  function* (door: Entity) {
    try {
      yield* autoAnswer(
        { time: 1 },
        all([until(Knock, { entity: door }), act((ctx) => ctx.send(Trap, 'flo')), sleep({ frames: 3 })]),
        { by: 'gus' },
      );
      yield* note(yield* word('hal'));
    } finally {
      yield* note('porch closed');
    }
  },
  { waitsFor: [Knock] },
);

const customer = flow('customer', function* (name: string, priority: number) {
  yield* acquire(Till, { priority });
  yield* sleep({ time: 2 });
  yield* release(Till);
  yield* note(name);
});

const spring = system({
  name: 'spring',
  on: Trap,
  run: (by, ctx) => [by, by].forEach((one) => followUp(ctx, disarm(one))),
});

export function emptyWorld(strict = true) {
  const systems = [spring, ...flows([auction, disarm, traps, hall, porch, customer, Word, Bid, Till])];
  return new World({ seed: 1, strict, systems, definitions: [Notes] });
}

export const say = (world: World, by: string, ...picks: unknown[]) =>
  answer(world, prompts(world, by)[0], ...picks);

/** The world as it was saved. Its first entity is the door. */
export function storedWorld() {
  const world = emptyWorld();
  const door = world.spawn();
  world.run((ctx) => {
    for (const call of [
      auction(1),
      traps(),
      hall(door),
      customer('first', 0),
      customer('last', 0),
      customer('second', 1),
    ])
      start(ctx, call);
    start(ctx, porch(door), { owner: door });
  });
  say(world, 'ann', 'yes');
  say(world, 'bob', 'no');
  say(world, 'ed', 'no');
  world.tick(1);
  return world;
}
