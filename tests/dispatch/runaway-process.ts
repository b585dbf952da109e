// Runs each runaway, or those that its arguments name, and prints how they ended. The test gives it a small heap.
import {
  Changed,
  type Context,
  Enter,
  Exit,
  KnockonError,
  World,
  type WorldOptions,
  component,
  entityEvent,
  globalEvent,
  mut,
  packed,
  resource,
  system,
} from 'knockon';
import {
  type FlowCall,
  type FlowStep,
  acquire,
  act,
  again,
  all,
  flow,
  flows,
  followUp,
  pool,
  race,
  sleep,
  start,
  until,
} from 'knockon/flow';

const Go = globalEvent<unknown>('Go');
const Other = globalEvent<unknown>('Other');
const Explode = entityEvent('Explode');
const Health = component('Health', { default: { hp: 10 } });
const List = component<unknown[]>('List');
const Position = packed('Position', { x: 'f64', y: 'f64' });
const Log = resource<unknown[]>('Log', { default: [] });

const numbers = (length: number) => Array.from({ length }, (_, at) => at);
const repeat = (count: number, act: (at: number) => unknown) => {
  for (let at = 0; at < count; at++) act(at);
};

/** A system that sends its own event again after each `step`. */
function loop(step: (ctx: Context) => unknown, prepare?: (world: World) => unknown) {
  const resend = system({ name: 'again', on: Go, run: (_, ctx) => void [step(ctx), ctx.send(Go, 0)] });
  const world = new World({ systems: [resend] });
  prepare?.(world);
  world.send(Go, 0);
}

const endless = (act: (ctx: Context, at: number) => unknown) =>
  new World().run((ctx) => repeat(Infinity, (at) => act(ctx, at)));

const listen = (world: World) => world.on('*', () => {});

function barrels(options: WorldOptions) {
  const explode = system({
    name: 'explode',
    on: Explode,
    run: (_, ctx) => ctx.query(Health).each((barrel) => ctx.sendTo(barrel, Explode)),
  });
  const world = new World({ ...options, systems: [explode] });
  world.sendTo(world.spawnMany(50, Health())[0], Explode);
}

/** A flow whose one step causes more calls of itself. */
function spreading(step: (call: () => FlowCall) => FlowStep) {
  const spread = flow('spread', function* () {
    yield* step(spread);
  });
  new World({ systems: flows([spread]) }).run((ctx) => start(ctx, spread()));
}

const each = (count: number, cause: typeof followUp) =>
  spreading((call) => act((ctx) => repeat(count, () => cause(ctx, call()))));

const cases: Record<string, () => unknown> = {
  'sends itself 200 times': () => loop((ctx) => repeat(199, () => ctx.send(Go, 0))),
  'sends itself 100,000 times': () => loop((ctx) => repeat(100_000, () => ctx.send(Go, 0))),
  'sends itself 200 long strings': () =>
    loop((ctx) => repeat(200, (at) => ctx.send(Go, JSON.stringify([at, 'x'.repeat(500)])))),
  barrels: () => barrels({}),
  'barrels on a host': () => barrels({ maxEvents: 100_000 }),
  'large payloads': () => loop((ctx) => ctx.send(Other, numbers(2000)), listen),
  'many events for a listener': () => loop((ctx) => repeat(100, (at) => ctx.send(Other, { at })), listen),
  'a large resource': () =>
    loop(
      (ctx) => ctx.mutResource(Log).reverse(),
      (world) => world.setResource(Log, numbers(10_000)),
    ),
  'a growing resource': () => loop((ctx) => ctx.mutResource(Log).push({ text: 'again' })),
  'a doubling resource': () =>
    loop((ctx) => ctx.setResource(Log, [0, ...ctx.resource(Log), ...ctx.resource(Log)])),
  'a growing component': () =>
    loop(
      (ctx) => ctx.query(mut(List)).each((_, list) => list.push(0.5)),
      (world) => [world.spawn(List([])), listen(world)],
    ),
  'whole columns': () =>
    loop(
      (ctx) => ctx.query(mut(Health)).each((_, health) => health.hp++),
      (world) => world.spawnMany(1000, Health()),
    ),
  'chunks between spawns': () =>
    loop(
      (ctx) => [ctx.spawn(), ctx.query(mut(Position)).chunks((_, { x }) => x[0]++)],
      (world) => world.spawnMany(10_000, Position()),
    ),
  spawns: () => loop((ctx) => repeat(100, (hp) => ctx.spawn(Health({ hp }), Position()))),
  timers: () => loop((ctx) => repeat(100, (at) => ctx.schedule({ frames: 1 }, Other, { at }))),
  'Enter and Exit for a listener': () =>
    loop(
      (ctx) => repeat(100, () => ctx.despawn(ctx.spawn(Health()))),
      (world) => [Enter(Health), Exit(Health)].map((event) => world.on(event, () => {})),
    ),
  'rounds of Changed': () => {
    const grow = system({
      name: 'grow',
      on: Changed(List),
      run: (_, ctx) => void ctx.mut(ctx.entity, List).push(0),
    });
    const world = new World({ systems: [grow] });
    world.insert(world.spawn(List([])), List([0]));
  },
  'a flow starts itself': () => each(1, start),
  'a flow starts itself twice': () => each(2, start),
  'a flow starts itself 200 times': () => each(200, start),
  'a flow follows itself up 200 times': () => each(200, followUp),
  'a flow has 200 branches of itself': () => spreading((call) => all(numbers(200).map(() => call()))),
  'flows fill a queue as it is served': () => {
    const Till = pool('Till', { capacity: 1 });
    const customer = flow('customer', function* () {
      yield* acquire(Till);
      yield* act((ctx) => void start(ctx, customer()));
    });
    new World({ systems: flows([customer, Till]) }).run((ctx) => start(ctx, customer()));
  },
  'two flows wake each other': () => {
    const waking = (name: string, wait: () => FlowStep) =>
      flow(
        name,
        function* () {
          yield* wait();
          return yield* again();
        },
        { waitsFor: [Go, Other] },
      );
    const both = [
      waking('echo', function* () {
        yield* until(Other);
        yield* act((ctx) => ctx.send(Go, 0));
      }),
      waking('call', () =>
        race({ heard: until(Go), asked: all([act((ctx) => ctx.send(Other, 0)), sleep({ time: 1 })]) }),
      ),
    ];
    new World({ systems: flows(both) }).run((ctx) => both.map((one) => start(ctx, one())));
  },
  'endless sends': () => endless((ctx) => ctx.send(Go, 0)),
  'endless large sends': () => endless((ctx) => ctx.send(Go, numbers(1000))),
  'endless spawns': () => endless((ctx, hp) => ctx.spawn(Health({ hp }))),
  'endless timers': () => endless((ctx) => ctx.schedule({ frames: 1 }, Go, 0)),
};

function ending(name: string): string {
  try {
    cases[name]();
    return 'accepted';
  } catch (error) {
    return error instanceof KnockonError ? error.code : String(error);
  }
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(cases);
for (const name of names) console.log(`${name}: ${ending(name)}`);
