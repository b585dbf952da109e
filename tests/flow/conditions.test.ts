import {
  type Entity,
  World,
  checksum,
  component,
  derivedResource,
  formatTrace,
  globalEvent,
  index,
  load,
  onTrace,
  record,
  replay,
  resource,
  save,
  system,
} from 'knockon';
import { connect } from 'knockon/client';
import {
  act,
  all,
  answer,
  autoAnswer,
  choose,
  flow,
  flows,
  prompts,
  race,
  sleep,
  start,
  waitFor,
} from 'knockon/flow';
import { createHost, game, manualClock, memoryStore, share } from 'knockon/server';
import { describe, expect, test } from 'vitest';
import { MODES, NOTHING, Notes, Pick, note, table, thrown } from './support';

const Level = resource('Level', { default: 0 });
const Other = resource('Other', { default: 0 });
const options = { definitions: [Level, Other] };
const add = (amount: number) => act((ctx) => ctx.setResource(Level, ctx.resource(Level) + amount));

const take = flow('take', function* (name: string, amount: number) {
  yield* waitFor((world) => world.resource(Level) >= amount);
  yield* note(name);
  yield* add(-amount);
});

describe.each(MODES)('%s', (mode) => {
  test('it gives the first truthy value, at once if there is one', () => {
    const Job = component<string>('Job');
    const ByJob = index('ByJob', Job, (job) => job);
    const find = flow('find', function* () {
      yield* note(yield* waitFor((world) => world.find(ByJob, 'cook')));
    });
    const game = table(mode, [find], [], { definitions: [Job] });
    game.start(find());
    game.world.spawn(Job('clerk'));
    expect(game.notes).toEqual([]);
    const cook = game.world.spawn(Job('cook'));
    game.start(find());
    expect([game.notes, game.held().entities]).toEqual([[cook, cook], 2]);
  });

  test('waiters go in the order that they began, and each acts before the next is checked', () => {
    const game = table(mode, [take], [], options);
    for (const [name, amount] of Object.entries({ a: 9, b: 3, c: 3, d: 1 })) game.start(take(name, amount));
    game.world.setResource(Level, 5);
    expect([game.notes, game.world.resource(Level)]).toEqual([['b', 'd'], 1]);
    game.world.setResource(Level, 12);
    expect([game.notes, game.held()]).toEqual([['b', 'd', 'a', 'c'], NOTHING]);
  });

  test('it does not see a state that is half way through a cascade, or between the waits of another flow', () => {
    const Set = globalEvent<number>('Set');
    const set = system({ name: 'set', on: Set, run: (level, ctx) => ctx.setResource(Level, level) });
    const blink = flow('blink', function* () {
      yield* add(1);
      yield* add(-1);
    });
    const game = table(mode, [take, blink], [set], options);
    game.start(take('a', 1));
    game.world.run((ctx) => [ctx.send(Set, 1), start(ctx, blink()), ctx.send(Set, 0)]);
    game.start(blink());
    expect(game.notes).toEqual([]);
  });

  test('it is checked between the timers of one frame, so it beats a later timeout', () => {
    const Fill = globalEvent('Fill');
    const fill = system({ name: 'fill', on: Fill, run: (_, ctx) => ctx.setResource(Level, 1) });
    const patient = flow('patient', function* () {
      yield* note((yield* race({ got: take('took', 1), late: sleep({ time: 2 }) })).key);
    });
    const game = table(mode, [take, patient], [fill], options);
    game.world.schedule({ time: 1 }, Fill);
    game.start(patient());
    game.start(patient());
    game.world.tick(5);
    expect([game.notes, game.held()]).toEqual([['took', 'got', 'late'], NOTHING]);
  });

  test('it follows derived values, the clock, and the answer of a turn clock', () => {
    const Double = derivedResource('Double', (world) => 2 * world.resource(Level));
    const watch = flow('watch', function* () {
      yield* note(yield* waitFor((world) => world.elapsed >= 2 && world.elapsed));
      yield* note(yield* waitFor((world) => world.resource(Double)));
    });
    const ask = flow('ask', function* () {
      const effect = (ctx) => ctx.setResource(Level, 4);
      yield* autoAnswer({ time: 5 }, choose(Pick, { by: 'ann', options: ['a'], effect }));
    });
    const game = table(mode, [watch, ask], [], { definitions: [Level, Double] });
    for (const call of [watch(), ask()]) game.start(call);
    for (let tick = 0; tick < 5; tick++) game.world.tick(1);
    expect(game.notes).toEqual([2, 8]);
  });

  test('a waiter that is rejected rejects the write, and waits on', () => {
    const picky = flow('picky', function* () {
      const level = yield* waitFor((world) => world.resource(Level));
      yield* act((ctx) => (level === 1 ? ctx.reject('too low') : undefined));
      yield* note(level);
    });
    const game = table(mode, [picky], [], options);
    game.start(picky());
    expect(game.world.run((ctx) => ctx.setResource(Level, 1))).toMatchObject({ reason: 'too low' });
    game.world.setResource(Level, 2);
    expect(game.notes).toEqual([2]);
  });

  test('a flow whose owner despawns is not checked again', () => {
    const Health = component<{ hp: number }>('Health');
    const mourn = flow('mourn', function* (unit: Entity) {
      yield* waitFor((world) => world.get(unit, Health)!.hp === 0);
    });
    const game = table(mode, [mourn], [], { definitions: [Health] });
    const [owner, other] = game.world.spawnMany(2, Health({ hp: 1 }));
    game.start(mourn(owner), { owner });
    game.start(mourn(other));
    expect(game.world.despawn(owner).ok).toBe(true);
    expect(thrown(() => game.world.despawn(other)).message).toMatch(
      /Flow mourn, step 1 \(waitFor\): Cannot read/,
    );
    game.world.clear();
    expect(game.held()).toEqual(NOTHING);
  });
});

describe('cost', () => {
  function counted(waiters: number, run) {
    const counts = { runs: 0 };
    const condition = (world) => (counts.runs++, world.resource(Level) > 0);
    const wait = flow('wait', function* () {
      yield* waitFor(condition);
      yield* add(1);
    });
    const wide = flow('wide', function* () {
      yield* all(Array.from({ length: waiters }, () => wait()));
    });
    const world = new World({ systems: flows([wait, wide]), strict: false });
    world.run((ctx) => run({ wait, wide }).forEach((call) => start(ctx, call)));
    return { world, counts };
  }

  test('a write that a condition did not read does not run it', () => {
    const { world, counts } = counted(1, ({ wait }) => [wait()]);
    world.setResource(Other, 1);
    expect(counts.runs).toBe(1);
  });

  test.each([
    ['flows', ({ wait }) => Array.from({ length: 2000 }, () => wait())],
    ['branches', ({ wide }) => [wide()]],
  ])(
    'a condition runs again only after a write to what it read, among 2,000 %s',
    { tags: 'long' },
    (_, run) => {
      const { world, counts } = counted(2000, run);
      world.setResource(Other, 1);
      world.spawn();
      world.tick(1);
      expect(counts.runs).toBe(2000);
      world.setResource(Level, 1);
      expect([counts.runs, world.resource(Level)]).toEqual([4000, 2001]);
    },
  );
});

test('a condition that reads the world itself still works', () => {
  const wait = flow('wait', function* () {
    yield* note(yield* waitFor(() => world.resource(Level)));
  });
  const world = new World({ systems: flows([wait]) });
  world.run((ctx) => start(ctx, wait()));
  world.setResource(Other, 1);
  world.setResource(Level, 3);
  expect(world.resource(Notes)).toEqual([3]);
});

test('a load into the same world forgets what the old conditions read', () => {
  const wait = flow('wait', function* (isOther: boolean) {
    yield* note(yield* waitFor((world) => world.resource(isOther ? Other : Level)));
  });
  const [world, other] = [false, true].map((isOther) => {
    const game = table('strict', [wait], [], options);
    game.start(wait(isOther));
    return game.world;
  });
  load(world, save(other));
  world.setResource(Other, 7);
  expect(world.resource(Notes)).toEqual([7]);
});

test('flows that make each other true without end are a runaway', { tags: 'long' }, () => {
  const turns = flow('turns', function* (mine: number) {
    for (;;) {
      yield* waitFor((world) => world.resource(Level) === mine);
      yield* act((ctx) => ctx.setResource(Level, 3 - mine));
    }
  });
  const game = table('not strict', [turns], [], options);
  for (const mine of [1, 2]) game.start(turns(mine));
  expect(thrown(() => game.world.setResource(Level, 1))).toMatchObject({ code: 'runaway' });
  expect(game.world.resource(Level)).toBe(0);
});

test.each([
  [true, /The argument of waitFor must be a function/],
  [async () => true, /async/],
  [() => Promise.resolve(), /async/],
  [() => () => 1, /function/],
])('the condition %s is an error that names the step', (condition, message) => {
  const wrong = flow('wrong', function* () {
    yield* waitFor(condition as never);
  });
  const { message: text } = thrown(() => table('strict', [wrong]).start(wrong()));
  expect([text, text]).toEqual([expect.stringContaining('step 1 (waitFor)'), expect.stringMatching(message)]);
});

test('it is traced, and a recording of it replays', () => {
  const [game, again] = [0, 1].map(() => table('strict', [take], [], options));
  game.start(take('a', 1));
  const recorder = record(game.world);
  const traces: string[] = [];
  onTrace(game.world, (call) => traces.push(formatTrace(call)));
  game.world.setResource(Level, 1);
  expect(traces.join()).toContain('take, step 2: act');
  replay(again.world, recorder.text());
  expect([again.notes, checksum(again.world)]).toEqual([['a'], checksum(game.world)]);
});

test('a hosted match wakes its waiters after an answer, also on a new host, and undo puts them back', async () => {
  const fill = flow('fill', function* () {
    for (;;) yield* choose(Pick, { by: 'ann', options: ['a'], effect: (ctx) => ctx.setResource(Level, 1) });
  });
  const rules = game({
    name: 'tank',
    flows: [take, fill, Pick],
    setup: (ctx) => [take('a', 1), take('b', 1), fill()].forEach((call) => start(ctx, call)),
    shares: [share(Notes), share(Level)],
    undo: true,
  });
  const [store, clock] = [memoryStore(), manualClock()];
  const first = createHost(rules, { store, clock });
  await first.create('m', { players: ['ann'] });
  await first.close();
  const host = createHost(rules, { store, clock });
  const ann = await connect(host.connection('m', 'ann'), { definitions: rules.shared });
  const play = () => answer(ann, prompts(ann)[0], 'a');
  await play();
  await play();
  expect(await ann.undo()).toMatchObject({ ok: true });
  expect(ann.resource(Notes)).toEqual(['a']);
  await play();
  expect([ann.resource(Notes), ann.size]).toEqual([['a', 'b'], 0]);
  ann.close();
  await host.close();
});

test.each(MODES)('a condition that writes is an error, and changes nothing: %s', (mode) => {
  const wrong = flow('wrong', function* () {
    yield* waitFor((world) => world.resource(Level) > 0 && game.world.setResource(Other, 1));
  });
  const game = table(mode, [wrong], [], options);
  game.start(wrong());
  expect(thrown(() => game.world.setResource(Level, 1)).message).toMatch(/A condition may only read/);
  expect([game.world.resource(Level), game.world.resource(Other)]).toEqual([0, 0]);
});
