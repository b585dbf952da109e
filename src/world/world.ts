import * as calls from './actions';
import { DESPAWN } from '../structural/despawn';
import { INSERT, SPAWN, toEntryList } from '../structural/insert';
import { REMOVE, toRemoval } from '../structural/remove';
import { checkEntity, checkSynchronous, expectThat } from '../common/checks';
import { type Entity, NO_ENTITY, type Spec, isBuiltIn, isDefinition } from '../common/definition';
import { endsOf } from '../common/edge-parts';
import { KnockonError, fail } from '../common/errors';
import { ReaderBase } from '../context/reader';
import type { SimulateOptions, TimerId } from '../define/context';
import { EntrySpec } from '../define/entry';
import type { Outcome } from '../define/outcome';
import type { SystemSpec } from '../define/system';
import type { Stats, Timer, World as WorldContract, WorldOptions } from '../define/world';
import { type Action, DROPPED, type Result } from '../dispatch/action';
import type { Engine } from '../dispatch/engine';
import { cascade } from '../dispatch/step';
import { call, callAlone, simulate, transaction } from '../dispatch/transaction';
import type { QueryFetcher } from '../query/fetcher';
import { LAST_ENTITY } from '../store/store';
import { ENGINE, createEngine } from './internals';
import { nextEvent } from './next-event';
import { checkWorldOptions } from './options';

type Listener = (...args: never[]) => void;

const noEffect = (): Outcome => ({ ok: true, value: undefined, handled: false, cancelled: false });

function toDefinition(definition: unknown): Spec {
  expectThat(isDefinition(definition), 'A definition', 'made by component, system or their like', definition);
  return definition as Spec;
}

/** The value of a call that has no outcome to return. */
function unwrap<T>(
  outcome: Outcome<T>,
  what: string,
  fix = 'To get an outcome instead, do it in world.transaction.',
): T {
  if (outcome.ok) return outcome.value;
  const { reason, system } = outcome;
  const message = `${what} was rejected: ${reason}. ${fix}`;
  throw new KnockonError('rejected', message, { cause: outcome, system });
}

/** The id is taken inside the transaction, so that a rejection gives it back. */
function spawnNew(engine: Engine, action: Action, _: Entity, entryList: unknown): Result {
  const entity = engine.store.next(LAST_ENTITY) as Entity;
  const { handled, cancelled } = cascade(engine, action, entity, entryList);
  return { payload: entity, handled, cancelled };
}

/** The outcome of inserting one entry has that entry's final value. */
function insertOne(engine: Engine, action: Action, entity: Entity, entryList: unknown): Result {
  const result = cascade(engine, action, entity, entryList);
  if (result === DROPPED) return result;
  const value =
    entryList instanceof EntrySpec ? ((result.payload ?? entryList) as EntrySpec).value : undefined;
  return { payload: value, handled: result.handled, cancelled: result.cancelled };
}

/** The untyped side of `World`. Each method checks its arguments and passes the work to the dispatcher. */
class WorldImplementation extends ReaderBase {
  readonly #engine: Engine;

  constructor(options: WorldOptions = {}) {
    super();
    checkWorldOptions(options);
    const { systems = [], definitions = [] } = options;
    const engine = (this.#engine = createEngine(this as unknown as World, options));
    for (const definition of definitions.map(toDefinition)) {
      engine.store.registry.claim(definition);
      engine.systemRegistry.registered.items.set(definition, true);
    }
    engine.systemRegistry.rebuild();
    unwrap(
      call(
        engine,
        calls.ADD_SYSTEMS,
        NO_ENTITY,
        systems.map((system) => this.#system(system)),
      ),
      'Setting up the world',
      'To get an outcome instead, use addSystem.',
    );
  }

  get [ENGINE](): Engine {
    return this.readable();
  }

  get seed(): string | number {
    return this.readable().features.rng.source.value.seed;
  }

  send(event: unknown, payload: unknown): Outcome {
    return call(this.#engine, this.#engine.routes.sendable(event, false), NO_ENTITY, payload);
  }

  sendTo(entity: Entity, event: unknown, payload: unknown): Outcome {
    return call(this.#engine, this.#engine.routes.sendable(event, true), checkEntity(entity), payload);
  }

  spawn(...entries: unknown[]): Entity {
    return unwrap(call(this.#engine, SPAWN, NO_ENTITY, toEntryList(entries), spawnNew), 'A spawn');
  }

  spawnMany(count: number, entries: unknown = []): Entity[] {
    expectThat(Number.isSafeInteger(count) && count >= 0, 'The count to spawn', 'a whole number', count);
    this.#engine.checkCallable('spawnMany');
    const { maxEvents } = this.#engine;
    if (count > maxEvents)
      fail('too-large', `Cannot spawn ${count} at once. Raise maxEvents (${maxEvents}).`);
    const each = typeof entries === 'function' && !isDefinition(entries);
    const spawnAll = (): Entity[] =>
      Array.from({ length: count }, (_, at) => this.spawn(each ? entries(at) : entries));
    // Inside a transaction it is one of that one's calls, and fails it as any other would.
    return unwrap(transaction(this.#engine, spawnAll, this.#engine.group), 'A spawn');
  }

  insert(entity: Entity, ...entries: unknown[]): Outcome {
    return call(this.#engine, INSERT, checkEntity(entity), toEntryList(entries), insertOne);
  }

  remove(entity: Entity, ...components: unknown[]): Outcome {
    return call(this.#engine, REMOVE, checkEntity(entity), toRemoval(this.#engine.store, components));
  }

  despawn(entity: Entity): Outcome {
    return call(this.#engine, DESPAWN, checkEntity(entity), undefined);
  }

  clear(): Outcome {
    return this.#call(calls.CLEAR);
  }

  setResource(resource: unknown, value: unknown): Outcome {
    return this.#call(calls.SET_RESOURCE, [resource, value]);
  }

  removeResource(resource: unknown): Outcome {
    return this.#call(calls.REMOVE_RESOURCE, resource);
  }

  tick(dt = 0): Outcome {
    expectThat(Number.isFinite(dt) && dt >= 0, 'dt', 'a number that is not negative', dt);
    return this.#call(this.#engine.features.frames.tick, dt);
  }

  pushEvent(entity: Entity, entry: unknown): Outcome {
    const { frames } = this.#engine.features;
    return call(this.#engine, frames.push, checkEntity(entity), frames.checkPush(entry));
  }

  schedule(delay: unknown, event: unknown, payload: unknown, entity?: Entity): TimerId {
    return unwrap(this.#call(calls.SCHEDULE, [delay, event, payload, entity]), 'A timer');
  }

  unschedule(timer: TimerId): Outcome {
    return this.#call(calls.UNSCHEDULE, timer);
  }

  run(body: unknown, options?: { name?: string }): Outcome {
    checkSynchronous(body, 'The function given to run');
    return this.#call(calls.RUN, [body, String(options?.name ?? 'run')]);
  }

  runSystem(system: unknown, payload: unknown, entity?: Entity): Outcome {
    const spec = this.#system(system);
    this.#engine.store.registry.claim(spec.on[0]);
    return call(this.#engine, calls.RUN_SYSTEM, spec.on[0].targeted ? checkEntity(entity!) : NO_ENTITY, [
      spec,
      payload,
    ]);
  }

  transaction<R>(body: (world: World) => R): Outcome<R> {
    return transaction(this.#engine, body);
  }

  simulate<R>(body: (world: World) => R, options?: SimulateOptions): R {
    this.#engine.checkCallable('simulate');
    return simulate(this.#engine, body, options);
  }

  query(...terms: unknown[]): QueryFetcher {
    const { query, fetcher } = this.#engine.queries.get(terms);
    if (query.drafts)
      fail('read-only', `world.query cannot give the drafts of ${query.name}. Use ctx.query in world.run.`);
    return fetcher;
  }

  inspect(entity: Entity): Record<string, unknown> | undefined {
    if (!this.isAlive(entity)) return undefined;
    const { components } = this.#engine.store.tableOf(entity);
    return Object.fromEntries(components.map((component) => [component.name, this.get(entity, component)]));
  }

  systems(): readonly SystemSpec[] {
    return this.readable().systemRegistry.systems;
  }

  resources(): Spec[] {
    return this.readable().features.resources.list(this.#engine.systemRegistry.registered.items);
  }

  timers(): Timer[] {
    return this.readable().features.timers.all();
  }

  stats(): Stats {
    const { store, systemRegistry, features } = this.#engine;
    const tables = store.tables.filter(({ entities }) => entities.length > 0).length;
    return {
      entities: this.size,
      tables,
      systems: systemRegistry.systems.length,
      timers: features.timers.byId.items.size,
    };
  }

  addSystem(system: unknown): Outcome {
    return this.#call(calls.ADD_SYSTEMS, [this.#system(system)]);
  }

  removeSystem(system: unknown): Outcome {
    return this.#call(calls.REMOVE_SYSTEM, this.#system(system));
  }

  enable(system: unknown): Outcome {
    return this.#call(calls.ENABLE, this.#present(system));
  }

  disable(system: unknown): Outcome {
    return this.#call(calls.DISABLE, this.#present(system));
  }

  isEnabled(system: unknown): boolean {
    const { systems, disabled } = this.readable().systemRegistry;
    const spec = this.#system(system);
    return systems.includes(spec) && !disabled.items.has(spec);
  }

  register(definition: unknown): Outcome {
    return this.#call(calls.REGISTER, toDefinition(definition));
  }

  unregister(definition: unknown): Outcome {
    const engine = this.#engine;
    const spec = toDefinition(definition);
    expectThat(!isBuiltIn(spec), 'What is unregistered', 'one of your own definitions', spec);
    engine.checkIdle('unregister');
    if (!calls.isKnown(engine, spec)) return noEffect();
    return callAlone(engine, calls.UNREGISTER, spec, () => {
      for (const part of [spec, ...endsOf(spec)]) engine.store.forget(part as Spec);
      engine.routes.forget(spec);
    });
  }

  compact(): void {
    this.#engine.checkIdle('compact');
    this.#engine.store.compact();
    this.#engine.queue.release();
  }

  dispose(): Outcome {
    const engine = this.#engine;
    if (engine.disposed) return noEffect();
    return callAlone(engine, calls.DISPOSE, undefined, () => {
      engine.disposed = true;
      engine.listeners.close();
    });
  }

  on(event: unknown, listener: Listener): () => void {
    return this.#engine.listeners.on(event, listener);
  }

  next(event: unknown, options?: { signal?: AbortSignal }): Promise<unknown> {
    return nextEvent(this.#engine, event, options?.signal);
  }

  onCommit(listener: Listener): () => void {
    return this.#engine.listeners.onCommit(listener);
  }

  protected readable(): Engine {
    this.#engine.store.readDirectly = true;
    return this.#engine;
  }

  #call<T = void>(action: Action, payload?: unknown): Outcome<T> {
    return call(this.#engine, action, NO_ENTITY, payload);
  }

  #system(system: unknown): SystemSpec {
    return this.#engine.systemRegistry.resolve(system);
  }

  #present(system: unknown): SystemSpec {
    const spec = this.#system(system);
    if (!this.systems().includes(spec))
      fail('missing', `This world has no system "${spec.name}". Use addSystem first.`);
    return spec;
  }
}

/** Entities, their components and the systems that react to events. Each changing call is one transaction. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- Users' declarations cannot name an alias.
export interface World extends WorldContract {}

/**
 * Makes a world.
 *
 * @example
 * const world = new World({ systems: [absorb, hurt, die], seed: 7 });
 */
export const World = WorldImplementation as unknown as new (options?: WorldOptions) => World;
