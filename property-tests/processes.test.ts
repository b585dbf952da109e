import fc from 'fast-check';
import {
  type Entity,
  World,
  advance,
  checksum,
  component,
  entityEvent,
  fork,
  load,
  resource,
  save,
  undoHistory,
} from 'knockon';
import {
  acquire,
  act,
  again,
  flow,
  flows,
  pool,
  poolState,
  preempted,
  race,
  release,
  setCapacity,
  sleep,
  start,
  stop,
  until,
  waitFor,
} from 'knockon/flow';
import { expect } from 'vitest';
import { property } from './check';

const Log = resource<string[]>('Log', { default: [] });
const log = (line: string) => act((ctx) => void ctx.mutResource(Log).push(line));
const small = (most: number) => fc.integer({ min: 0, max: most });

/** What is done around a call. None of these may change its result. */
const detour = fc.constantFrom('none', 'none', 'reload', 'fork', 'simulate', 'reject', 'undo', 'redo');

/** A world that makes each call after a detour. */
function detoured(make: () => World) {
  let world = make();
  let history = undoHistory(world);
  return {
    get world() {
      return world;
    },
    call(how: string, call: (world: World) => unknown) {
      const before = checksum(world);
      history.clear();
      if (how === 'reload' || how === 'fork') {
        const old = world;
        if (how === 'fork') world = fork(old);
        else load((world = make()), save(old));
        history = undoHistory(world);
      }
      if (how === 'simulate') world.simulate(call);
      if (how === 'reject') world.transaction(() => [call(world), world.run((ctx) => ctx.reject('no'))]);
      if (how === 'undo' || how === 'redo') world.transaction(call);
      if (how === 'undo' || how === 'redo') history.undo();
      // An undo keeps no step for a call that changed nothing.
      if (history.canRedo || !/do$/.test(how)) expect(checksum(world)).toBe(before);
      if (how === 'redo') history.redo();
      else call(world);
    },
  };
}

// Two counters are resources, and two are components. The first of each pair says whether the condition reads the other.
const Counters = [resource('A', { default: 0 }), resource('B', { default: 0 })];
const Count = component<number>('Count');
const read = (world, at: number): number =>
  at < 2 ? world.resource(Counters[at]) : world.get(at - 1, Count);
const write = (ctx, at: number, value: number) =>
  at < 2 ? ctx.setResource(Counters[at], value) : ctx.set(at - 1, Count, value);
const holds = (get: (at: number) => number, { first, second, value }) =>
  get(first) >= value && get(second) !== value && { sum: get(first) + get(second) };

const scriptStep = fc.oneof(
  { weight: 3, arbitrary: fc.record({ first: small(3), second: small(3), value: small(2) }) },
  { weight: 3, arbitrary: fc.record({ write: small(3), value: small(3) }) },
  fc.record({ sleep: fc.integer({ min: 1, max: 2 }) }),
);
const worldCall = fc.oneof(
  { weight: 3, arbitrary: fc.record({ script: fc.array(scriptStep, { maxLength: 6 }) }) },
  { weight: 3, arbitrary: fc.record({ write: small(3), value: small(3) }) },
  fc.record({ stop: small(5) }),
  fc.constant({ advance: 1 }),
);

const scripted = flow('scripted', function* (id: number, script: readonly any[]) {
  for (const step of script) {
    if ('sleep' in step) yield* sleep({ time: step.sleep });
    else if ('write' in step) yield* act((ctx) => write(ctx, step.write, step.value));
    else yield* log(`${id} ${(yield* waitFor((world) => holds((at) => read(world, at), step))).sum}`);
  }
});

/** The same scripts, with every waiter checked each time that nothing is running. */
class Polling {
  counters = [0, 0, 0, 0];
  log: string[] = [];
  waiting: any[] = [];
  sleeping: any[] = [];
  now = 0;

  run({ id, script }) {
    for (const [at, step] of script.entries()) {
      if ('sleep' in step)
        return this.sleeping.push({ id, script: script.slice(at + 1), due: this.now + step.sleep });
      if ('write' in step) this.counters[step.write] = step.value;
      else if (this.holds(step)) this.log.push(`${id} ${this.holds(step).sum}`);
      else return this.waiting.push({ id, script: script.slice(at) });
    }
  }

  holds(step): any {
    return holds((at) => this.counters[at], step);
  }

  poll() {
    for (let at; (at = this.waiting.findIndex(({ script }) => this.holds(script[0]))) >= 0;)
      this.run(this.waiting.splice(at, 1)[0]);
  }

  call(call, id: number) {
    if (call.script) this.run({ id, script: call.script });
    if ('write' in call) this.counters[call.write] = call.value;
    for (const list of ['waiting', 'sleeping']) this[list] = this[list].filter(({ id }) => id !== call.stop);
    if (call.advance) this.now++;
    for (let at; (at = this.sleeping.findIndex(({ due }) => due <= this.now)) >= 0; this.poll())
      this.run(this.sleeping.splice(at, 1)[0]);
    this.poll();
  }
}

property(
  'waitFor continues the same flows, in the same order, as checking every waiter after every step',
  [fc.array(fc.tuple(detour, worldCall), { maxLength: 40, size: 'max' }), fc.boolean()],
  (calls, strict) => {
    const real = detoured(
      () =>
        new World({ systems: flows([scripted]), definitions: [Log, Count, ...Counters], strict, seed: 1 }),
    );
    real.world.spawnMany(2, Count(0));
    const model = new Polling();
    const started: Entity[] = [];
    for (const [how, call] of calls) {
      const id = started.length;
      real.call(how, (world) => {
        if (call.advance) return advance(world, 1);
        world.run((ctx) => {
          if (call.script) started[id] = start(ctx, scripted(id, call.script));
          if ('write' in call) write(ctx, call.write, call.value);
          if (started[call.stop]) stop(ctx, started[call.stop]);
        });
      });
      model.call(call, id);
      expect(real.world.resource(Log)).toEqual(model.log);
      expect(real.world.size).toBe(2 + 2 * model.waiting.length + model.sleeping.length);
    }
  },
  150,
);

const Desks = pool('Desks', { capacity: 2 });
const Order = entityEvent<'finish' | 'switch'>('Order');
/** Pool 0 is the plain one, and the others are those of the first two entities. */
const entityOf = (where: number) => (where || undefined) as Entity | undefined;

/** It holds a place until it is told to finish. It can be switched between letting that be taken, and not. */
const job = flow(
  'job',
  function* (self: Entity, { where, priority, preempt, yields, retries }, isHolding = false) {
    const of = where ? { of: where as Entity } : {};
    if (!isHolding) {
      yield* acquire(Desks, { ...of, priority, preempt });
      yield* log(`${self} got`);
    }
    const told = until(Order, { entity: self });
    const end = yield* race(yields ? { told, lost: preempted(Desks, of) } : { told });
    if (end.value === 'finish') return void (retries && (yield* release(Desks, of)));
    if (end.key === 'lost') yield* log(`${self} lost`);
    if (end.key === 'told' || retries)
      yield* again(
        self,
        { where, priority, preempt, retries, yields: yields !== (end.key === 'told') },
        end.key === 'told',
      );
  },
  { waitsFor: [Order] },
);

const where = fc.constantFrom(0, 0, 0, 1, 1, 2);
const arrival = fc.record({
  where,
  priority: fc.integer({ min: -1, max: 2 }),
  preempt: fc.boolean(),
  yields: fc.constantFrom(true, true, false),
  retries: fc.boolean(),
});
const poolCall = fc.oneof(
  { weight: 20, arbitrary: fc.record({ arrival }) },
  {
    weight: 12,
    arbitrary: fc.record({ order: fc.constantFrom('finish', 'switch', 'stop'), job: small(30) }),
  },
  { weight: 4, arbitrary: fc.record({ where, capacity: small(4) }) },
  fc.constant({ despawn: 2 }),
);

/** One pool as two lists, each in the order of arrival. */
class Lists {
  capacity = 2;
  isAlive = true;
  holders: any[] = [];
  queue: any[] = [];

  constructor(private readonly log: string[]) {}

  remove(job) {
    for (const list of ['holders', 'queue']) this[list] = this[list].filter((other) => other !== job);
  }

  serve() {
    while (this.isAlive && this.capacity > 0) {
      const isFull = this.holders.length >= this.capacity;
      const [next] = this.queue
        .filter(({ preempt }) => preempt || !isFull)
        .sort((a, b) => b.priority - a.priority);
      const [loser] = this.holders
        .filter(({ yields }) => yields)
        .reverse()
        .sort((a, b) => a.priority - b.priority);
      if (next === undefined || (isFull && !(loser?.priority < next.priority))) return;
      if (isFull) {
        this.remove(loser);
        this.log.push(`${loser.self} lost`);
        if (loser.retries) this.queue.push(loser);
      }
      this.remove(next);
      this.holders.push(next);
      this.log.push(`${next.self} got`);
    }
  }
}

property(
  'a pool holds no more than it may, loses no place, leaves nobody waiting beside a free one, and takes the right one',
  [fc.array(fc.tuple(detour, poolCall), { maxLength: 60, size: 'max' }), fc.boolean()],
  (calls, strict) => {
    const real = detoured(
      () => new World({ systems: flows([job, Desks]), definitions: [Log], strict, seed: 1 }),
    );
    real.world.spawnMany(2);
    const lines: string[] = [];
    const pools = [0, 1, 2].map(() => new Lists(lines));
    const jobs: any[] = [];
    const states = () => pools.map((_, where) => poolState(real.world, Desks, entityOf(where)));
    for (const [how, call] of calls) {
      const before = states();
      const told = jobs[call.job % jobs.length];
      let self;
      real.call(how, (world) =>
        world.run((ctx) => {
          if (call.arrival) start(ctx, job((self = ctx.spawn()), call.arrival), { owner: self });
          if (call.despawn) ctx.despawn(call.despawn);
          if ('capacity' in call) setCapacity(ctx, Desks, call.capacity, entityOf(call.where));
          if (told && call.order === 'stop') ctx.despawn(told.self);
          else if (told) ctx.sendTo(told.self, Order, call.order);
        }),
      );

      if (call.arrival) pools[call.arrival.where].queue.push(jobs[jobs.push({ ...call.arrival, self }) - 1]);
      if (call.despawn) pools[call.despawn].isAlive = false;
      if ('capacity' in call) pools[call.where].capacity = call.capacity;
      const isHolding = told && pools[told.where].holders.includes(told);
      if (isHolding && call.order === 'switch') told.yields = !told.yields;
      else if (isHolding || (told && call.order === 'stop')) pools[told.where].remove(told);
      for (const one of pools) one.serve();

      expect(real.world.resource(Log)).toEqual(lines);
      states().forEach(({ held, waiting }, where) => {
        const { holders, queue, capacity, isAlive } = pools[where];
        expect([held, waiting]).toEqual([holders.length, queue.length]);
        expect(held).toBeLessThanOrEqual(Math.max(capacity, before[where].held));
        if (isAlive && waiting > 0) expect(held).toBeGreaterThanOrEqual(capacity);
      });
    }
    real.world.run((ctx) => [...jobs.map(({ self }) => self), 1, 2].forEach((one) => ctx.despawn(one)));
    expect([real.world.size, states()]).toEqual([0, pools.map(() => ({ held: 0, waiting: 0 }))]);
  },
  100,
);
