import type { Definition, Entity, NotDerived } from '../common/definition';
import type { AnyComponent } from './component';
import type {
  Context,
  Delay,
  ForEntity,
  ForWorld,
  PayloadArgument,
  SimulateOptions,
  TimerId,
} from './context';
import type { Entries, Entry, EventEntry } from './entry';
import type { AnyEvent, Payload } from './event';
import type { Commit, Outcome } from './outcome';
import type { Reader } from './reader';
import type { AnyResource } from './resource';
import type { System } from './system';

/** The options of `new World`. */
export interface WorldOptions {
  /** The rules. All are in place before the first `init` runs. */
  readonly systems?: readonly System[];
  /** What a save may name beyond what the systems declare, such as resources and systems added by rules. */
  readonly definitions?: readonly Definition[];
  /** The seed of the random numbers. Without one, a seed is drawn securely. */
  readonly seed?: string | number;
  /** Freezes stored values and checks drafts, so that a stray write throws. On by default. */
  readonly strict?: boolean;
  /** Compiles hot loops with `new Function` where the host allows it. On by default. */
  readonly compile?: boolean;
  /** The longest chain of events that one call may cause. The default is 100,000. */
  readonly maxDepth?: number;
  /** The most events in one transaction. The default is 10,000,000. More also lets a cascade use more memory. */
  readonly maxEvents?: number;
  /** Gets what a listener throws. By default that is rethrown asynchronously. */
  readonly onListenerError?: (error: unknown) => void;
}

/** A timer that has yet to fire. */
export interface Timer {
  readonly id: TimerId;
  /** What `due` is measured in: the world's `frame` or its `elapsed`. */
  readonly clock: 'frames' | 'time';
  /** It fires in the first tick that brings its clock to this. */
  readonly due: number;
  readonly event: AnyEvent;
  readonly payload: unknown;
  readonly entity: Entity | undefined;
  /** The period of a repeating timer. Its `due` is always `first + fired * every`. */
  readonly every?: number;
  /** When a repeating timer was first due. */
  readonly first?: number;
  /** How many times a repeating timer has fired. */
  readonly fired?: number;
}

/** Counts of what a world holds. */
export interface Stats {
  readonly entities: number;
  /** The tables that have a row. */
  readonly tables: number;
  readonly systems: number;
  readonly timers: number;
}

/** The ways to listen to what a world did, after it has committed. */
export interface Listenable {
  /** Calls a listener for each such event that was not cancelled, with its final payload. Returns a function to unsubscribe. */
  on<E extends AnyEvent>(
    event: E,
    listener: (payload: Payload<E>, entity: E['targeted'] extends true ? Entity : Entity | undefined) => void,
  ): () => void;
  /** Calls a listener for every event. That includes only those `Enter` and `Exit` events that a system receives. */
  on(
    event: '*',
    listener: (event: AnyEvent, payload: unknown, entity: Entity | undefined) => void,
  ): () => void;
  /** The payload of the next such event. Rejects if `signal` aborts or the world is disposed. */
  next<E extends AnyEvent>(event: E, options?: { readonly signal?: AbortSignal }): Promise<Payload<E>>;
  /** Calls a listener with the net changes of each transaction, after its events; and of undo, redo and `load`. */
  onCommit(listener: (commit: Commit) => void): () => void;
}

/** Entities, their components and the systems that react to events. Each changing call is one transaction. */
export interface World extends Reader, Listenable {
  /** The seed of the random numbers. Keep it from players. */
  readonly seed: string | number;

  /** Sends a global event, and runs all of its consequences or none. */
  send<E extends ForWorld>(event: E, ...payload: PayloadArgument<E>): Outcome<Payload<E>>;
  /** Sends an event to one entity, and runs all of its consequences or none. */
  sendTo<E extends ForEntity>(entity: Entity, event: E, ...payload: PayloadArgument<E>): Outcome<Payload<E>>;
  /** Makes an entity. Throws if a system rejects it. */
  spawn(...entries: readonly Entries[]): Entity;
  /** Makes `count` entities in one transaction. Throws if a system rejects one. */
  spawnMany(count: number, entries?: Entries | ((index: number) => Entries)): Entity[];
  /** Adds or replaces a component. The outcome has its value, after the systems that replaced it. */
  insert<V>(entity: Entity, entry: Entry<V> & Entries): Outcome<V>;
  /** Adds or replaces components, as one step. */
  insert(entity: Entity, ...entries: readonly Entries[]): Outcome<unknown>;
  /** Removes those of these components that the entity has, as one step. */
  remove(entity: Entity, ...components: readonly (AnyComponent & NotDerived)[]): Outcome;
  /** Ends an entity, and unlinks or despawns those that link to it. */
  despawn(entity: Entity): Outcome;
  /** Despawns every entity, as `despawn` would. Resources, timers and systems stay. */
  clear(): Outcome;
  /** Gives a resource a value. */
  setResource<V>(resource: AnyResource<V> & NotDerived, value: NoInfer<V>): Outcome;
  /** Takes a resource away, even one that has a default. */
  removeResource(resource: AnyResource & NotDerived): Outcome;
  /** Runs one frame: pushed events appear, due timers fire, `Tick` is sent, and the pushed events leave. */
  tick(dt?: number): Outcome<{ readonly dt: number; readonly elapsed: number; readonly frame: number }>;
  /** Gives an entity an event component for the whole of the next frame. */
  pushEvent(entity: Entity, event: EventEntry): Outcome;
  /** Sets a timer that sends a global event. */
  schedule<E extends ForWorld>(delay: Delay, event: E, ...payload: PayloadArgument<E>): TimerId;
  /** Sets a timer that sends an event to one entity. */
  schedule<E extends ForEntity>(delay: Delay, event: E, payload: Payload<E>, entity: Entity): TimerId;
  /** Stops a timer. The outcome's value says whether it was still waiting. */
  unschedule(timer: TimerId): Outcome<boolean>;
  /** Runs a function as a one-off system. `name` is what errors and traces call it. */
  run<R>(fn: (ctx: Context) => R, options?: { readonly name?: string }): Outcome<R>;
  /** Runs one system alone for its first event, whether or not it was added. What it sends runs as usual. */
  runSystem(system: System, payload?: unknown, entity?: Entity): Outcome<unknown>;

  /** Makes the calls inside one transaction: each takes effect at once, and a rejection or throw undoes all. */
  transaction<R>(fn: (world: this) => R): Outcome<R>;
  /** Returns what `fn` returns, and always undoes what it did. A rejection inside undoes only that call. */
  simulate<R>(fn: (world: this) => R, options?: SimulateOptions): R;

  /** An entity's values by component name, or `undefined` if it is dead. */
  inspect(entity: Entity): Record<string, unknown> | undefined;
  /** The systems in the order that they run, disabled ones included. */
  systems(): readonly System[];
  /** The resources that have been given a value, or are in `definitions` with a default; by name. */
  resources(): readonly AnyResource[];
  /** The timers that have yet to fire, in the order set. */
  timers(): readonly Timer[];
  /** Counts of what the world holds. */
  stats(): Stats;

  /** Adds a system and runs its `init`. It has no effect the second time. */
  addSystem(system: System): Outcome;
  /** Runs a system's `dispose` and removes it. */
  removeSystem(system: System): Outcome;
  /** Lets a disabled system run again. */
  enable(system: System): Outcome;
  /** Keeps a system in its place, but stops it from running. */
  disable(system: System): Outcome;
  /** Whether the world has this system and runs it. */
  isEnabled(system: System): boolean;
  /** Makes a definition known, so that a save can name it. It has no effect the second time. */
  register(definition: Definition): Outcome;
  /** Frees a definition's name, and removes the entities, values and systems that depend on it. */
  unregister(definition: Definition): Outcome;
  /** Gives back spare memory. Nothing else changes. */
  compact(): void;
  /** Sends `Dispose`, runs each system's `dispose` and drops the listeners. The world can still be read. */
  dispose(): Outcome;
}
