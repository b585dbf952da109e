import * as knockon from 'knockon';
import { attempt, draftsAmong, performEffects } from './actions';
import { NUMBERS, RELATIONS, RESOURCES, build, defineVocabulary } from './vocabulary';

/** How many times the rules may act in one call. Fuel is a resource, so it is saved and replayed too. */
const FUEL = 12;

/** Every program begins with these, so that few of its calls are wasted on an empty world. */
const FAMILY = [
  [
    ['Position', 1],
    ['Bag', 1],
  ],
  [
    ['Position', 2],
    ['Speed', 2],
    ['ChildOf', 0],
  ],
  [
    ['Position', 3],
    ['Speed', 3],
    ['ChildOf', 0],
  ],
  [
    ['Bag', 2],
    ['ChildOf', 1],
    ['Likes', 2],
  ],
  [
    ['Position', 4],
    ['Speed', 0],
    ['Likes', 2],
  ],
];

const bySystemName = (_key, value) => (value?.kind === 'system' ? value.name : value);

/** A program's rules as systems of one library, with a log of all that they and its calls see. */
export class Harness {
  log = [];
  /** What listeners threw. */
  faults = [];
  quiet = false;
  /** Whether the present call has written positions through `chunks`. */
  chunked = false;

  constructor(program, { lib = knockon, packed = true, noisy = false } = {}) {
    this.noisy = noisy;
    this.program = program;
    this.lib = lib;
    this.words = defineVocabulary(lib, { packed });
    this.systems = program.rules.map((rule, at) => this.systemOf(rule, `rule ${at}`));
  }

  build(descriptions) {
    return descriptions.map((description) => build(this.lib, this.words, description));
  }

  note(...parts) {
    // What listeners receive is always kept, since they should receive nothing of the noise.
    if (!this.quiet || parts[0] === 'heard') this.log.push(JSON.stringify(parts, bySystemName));
  }

  withoutLogging(work) {
    const { quiet } = this;
    this.quiet = true;
    work();
    this.quiet = quiet;
  }

  systemOf({ on, target = [], effects, period, priority, init }, name) {
    const act = (scope, script, period) => {
      const fuel = scope.api.resource(this.words.Fuel);
      if (fuel === 0 || script.length === 0) return;
      scope.api.setResource(this.words.Fuel, fuel - 1);
      if (fuel % period === 0) performEffects({ harness: this, ...scope }, script);
    };
    const hook = (when) => (ctx) => {
      this.note(name, when);
      act({ api: ctx }, init ? [init] : [], 1);
    };
    return this.lib.system({
      name,
      on: this.build(on),
      target: this.build(target),
      priority,
      init: hook('init'),
      dispose: hook('dispose'),
      run: (payload, ctx, ...values) => {
        const { event, entity, origin } = ctx;
        this.note(name, event.name, payload, entity, origin, values);
        act({ api: ctx, event, self: entity, drafts: draftsAmong(target, values) }, effects, period);
      },
    });
  }

  /** A world with the rules and no entities. */
  emptyWorld(options = {}) {
    const world = new this.lib.World({
      seed: 'dice',
      systems: this.systems.filter((_, at) => !this.program.rules[at].spare),
      definitions: [...Object.values(this.words), ...this.systems],
      onListenerError: (error) => this.faults.push(error),
      ...options,
    });
    this.log.length = 0;
    return world;
  }

  world(options = {}) {
    return this.populate(this.emptyWorld(options));
  }

  /** Spawns the program's first population. There is no fuel yet, so the rules let that be. */
  populate(world) {
    for (const entries of FAMILY) this.attempt(world, ['spawn', entries]);
    for (const [count, entries] of this.program.populations)
      this.attempt(world, ['spawnMany', count, entries]);
    return world;
  }

  refuel(world) {
    if (world.resource(this.words.Fuel) < FUEL) world.setResource(this.words.Fuel, FUEL);
  }

  /** Makes one call, and gives what was logged. */
  attempt(world, call) {
    attempt({ harness: this, api: world }, call);
    if (this.faults.length > 0) throw this.faults[0];
    return this.log.splice(0);
  }

  play(world, call) {
    this.chunked = false;
    this.refuel(world);
    return this.attempt(world, call);
  }

  /** Logs all that the world's listeners receive. */
  listen(world) {
    world.on('*', (event, payload, entity) => this.note('heard', event.name, payload, entity));
  }

  /** All that can be read from a world, in its own order, but for indexes and what is still to come. */
  state(world) {
    const relations = this.build(RELATIONS);
    const rows = world
      .query()
      .entities()
      .map((entity) => [entity, world.inspect(entity), relations.map((link) => world.related(entity, link))]);
    const resources = this.build(RESOURCES).map((each) => world.hasResource(each) && world.resource(each));
    const timers = world.timers().map((t) => [t.id, t.clock, t.due, t.event.name, t.payload, t.entity]);
    const systems = world.systems().map((system) => [system.name, world.isEnabled(system)]);
    return [...rows, resources, timers, systems, [world.frame, world.elapsed]].map((part) =>
      JSON.stringify(part),
    );
  }

  /** Ends a game with calls that bring out what `state` cannot show: indexes, random numbers, ids and pushed events. */
  finish(world) {
    const calls = [
      ...NUMBERS.map((n) => ['lookUp', n]),
      [
        'run',
        [
          ['roll', 8],
          ['spawn', []],
          ['schedule', { frames: 2 }, 'Ping', 0],
        ],
      ],
      ['tick', 1],
    ];
    return [...this.state(world), ...calls.flatMap((call) => this.play(world, call)), ...this.state(world)];
  }

  /** All that is seen in making these calls and finishing. */
  transcript(world, calls = this.program.calls) {
    return [...calls.flatMap((call) => this.play(world, call)), ...this.finish(world)];
  }
}
