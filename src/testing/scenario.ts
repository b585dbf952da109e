import { messageOf } from '../common/errors';
import { expectWorld } from '../common/wrong-world';
import {
  type AnyComponent,
  type AnyEvent,
  type Entity,
  KnockonError,
  type Payload,
  type Trace,
  World,
  type WorldOptions,
  equalValues,
  formatValue,
  isDefinition,
} from '../index';
import { type EventSpec, engineOf } from '../internal';
import { attempt, checkSettled, showTrace } from './attempt';
import { hiddenMismatch } from './mismatch';

/**
 * What `when` saw. Each `then…` throws with the trace if it does not hold, and otherwise returns this again.
 * After a rejection all of them fail until `thenRejected` has expected it, so no test passes by doing nothing.
 */
export interface Aftermath<R> {
  /** What the function returned. */
  readonly value: R;
  /** The tree of causes, for `formatTrace`. */
  readonly trace: Trace<R>;
  /** The events that were committed and not cancelled, in order and with their final payloads. */
  readonly events: readonly { event: AnyEvent; payload: unknown; entity: Entity | undefined }[];
  /** There was a call, and none was rejected. */
  thenAccepted(): this;
  /** A call was rejected; if `reason` is given, with exactly that text or with one that matches. */
  thenRejected(reason?: string | RegExp): this;
  /** This event is among `events`; where they are given, with this whole payload and at this entity. */
  thenEvent<E extends AnyEvent>(event: E, payload?: Payload<E>, entity?: Entity): this;
  /** This event is not among `events`. */
  thenNoEvent(event: AnyEvent): this;
  /** The entity has the component now; if `value` is given, with this whole value. */
  thenHas<V>(entity: Entity, component: AnyComponent<V>, ...value: [value?: NoInfer<V>]): this;
  /** The function neither throws nor returns `false`. Put your test runner's own assertions here. */
  thenCheck(check: (value: R) => unknown): this;
}

/** A world for a test. Unless you give a `seed` it has a fixed one, so its random numbers are the same in every run. */
export function given(options: WorldOptions = {}): World {
  if (typeof options !== 'object' || options === null || options instanceof World)
    refuseArgument('given takes the options of a world, such as { systems }', options);
  return new World({ ...options, seed: options.seed ?? 0 });
}

function refuseArgument(usage: string, got: unknown): never {
  throw new KnockonError('bad-argument', `${usage}, but got ${formatValue(got)}.`);
}

function failure(message: string, trace: Trace, cause?: unknown): KnockonError {
  return new KnockonError('testing/failed', message + showTrace('What happened', trace), { cause });
}

function describeEvent(event: AnyEvent, payload: unknown, entity: Entity | undefined): string {
  const words = [event.name];
  if (payload !== undefined) words.push(formatValue(payload));
  if (entity !== undefined) words.push(`on #${entity}`);
  return words.join(' ');
}

class ScenarioResult<R> implements Aftermath<R> {
  readonly value: R;
  readonly #world: World;
  readonly #reasons: readonly string[];
  /** What the enabled systems received at the time. */
  readonly #received: readonly AnyEvent[];
  #expectsRejection = false;

  constructor(
    world: World,
    readonly trace: Trace<R>,
    readonly events: Aftermath<R>['events'],
  ) {
    this.value = trace.value;
    this.#world = world;
    this.#received = world.systems().flatMap((system) => (world.isEnabled(system) ? system.on : []));
    this.#reasons = trace.calls.flatMap(({ outcome, simulated }) =>
      outcome?.ok === false && !simulated ? outcome.reason : [],
    );
  }

  thenAccepted(): this {
    this.#expectsRejection = false;
    const accepted = this.trace.calls.some(({ outcome, simulated }) => outcome?.ok && !simulated);
    return this.#expect(accepted, 'Expected a call to be accepted, but none was.');
  }

  thenRejected(reason?: string | RegExp): this {
    this.#expectsRejection = true;
    const fits = (actual: string): boolean =>
      reason === undefined || (typeof reason === 'string' ? actual === reason : actual.search(reason) >= 0);
    const wanted = reason === undefined ? '' : ` with ${typeof reason === 'string' ? `"${reason}"` : reason}`;
    const got =
      this.#reasons.length > 0 ? `the reason was "${this.#reasons.join('", "')}"` : 'there was none';
    return this.#expect(this.#reasons.some(fits), `Expected a rejection${wanted}, but ${got}.`);
  }

  thenEvent<E extends AnyEvent>(event: E, payload?: Payload<E>, ...at: [entity?: Entity]): this {
    const [entity] = at;
    const candidates = this.#occurrences(event).filter(
      (seen) => entity === undefined || seen.entity === entity,
    );
    if (event.targeted && at.length > 0 && entity === undefined) {
      const message = `thenEvent was to find ${event.name} at an entity, but the entity is undefined. For any entity, leave it out.`;
      throw new KnockonError('bad-argument', message);
    }
    const found = candidates.some((seen) => payload === undefined || equalValues(seen.payload, payload));
    const hint = found ? '' : candidates.map((seen) => hiddenMismatch(payload, seen.payload)).find(Boolean);
    return this.#expect(
      found,
      `Expected ${describeEvent(event, payload, entity)}, but ${this.#list(event)}.${hint ?? ''}`,
    );
  }

  thenNoEvent(event: AnyEvent): this {
    const absent = this.#occurrences(event).length === 0;
    return this.#expect(absent, `Expected no ${event.name}, but ${this.#list(event)}.`);
  }

  thenHas<V>(entity: Entity, component: AnyComponent<V>, ...value: [value?: V]): this {
    const wanted = `Expected #${entity} to have ${[component.name, ...value.map((one) => formatValue(one))].join(' ')}`;
    this.#expect(this.#world.isAlive(entity), `${wanted}, but it is dead.`);
    this.#expect(this.#world.has(entity, component), `${wanted}, but it has none.`);
    const actual = this.#world.get(entity, component);
    const equal = value.length === 0 || equalValues(actual, value[0]);
    const hint = equal ? '' : hiddenMismatch(value[0], actual);
    return this.#expect(equal, `${wanted}, but it has ${formatValue(actual)}.${hint}`);
  }

  thenCheck(check: (value: R) => unknown): this {
    this.#refuseUnexpectedRejection();
    let returned: unknown;
    try {
      returned = check(this.value);
    } catch (error) {
      throw failure(messageOf(error), this.trace, error);
    }
    checkSettled(returned, 'The function given to thenCheck');
    return this.#expect(returned !== false, 'The check returned false.');
  }

  #occurrences(event: AnyEvent): Aftermath<R>['events'] {
    if (!isDefinition(event) || event.kind !== 'event')
      throw new KnockonError('wrong-kind', `Expected an event's definition, but got ${formatValue(event)}.`);
    const { role } = event as AnyEvent as EventSpec;
    if ((role === 'Enter' || role === 'Exit') && !this.#received.includes(event)) {
      const message = `No system receives ${event.name}, so the world does not send it. Use thenHas or world.on.`;
      throw new KnockonError('bad-argument', message);
    }
    return this.events.filter((seen) => seen.event === event);
  }

  #list(event: AnyEvent): string {
    const seen = this.#occurrences(event).map(({ payload, entity }) => describeEvent(event, payload, entity));
    return seen.length > 0 ? `got ${seen.slice(0, 10).join(', ')}` : 'there was none, or it was cancelled';
  }

  #refuseUnexpectedRejection(): void {
    if (this.#expectsRejection || this.#reasons.length === 0) return;
    throw failure(`Expected no rejection, but got "${this.#reasons[0]}".`, this.trace);
  }

  #expect(holds: boolean, message: string): this {
    this.#refuseUnexpectedRejection();
    if (!holds) throw failure(message, this.trace);
    return this;
  }
}

/**
 * Runs `act`, and keeps what it did to the world for the checks that follow. If `act` throws, so does this,
 * with the trace in the message and the original as `cause`.
 *
 * @example
 * when(world, () => world.sendTo(knight, Damage, { amount: 5 }))
 *   .thenEvent(Damage, { amount: 3 })
 *   .thenHas(knight, Health, { hp: 7 });
 */
export function when<R>(world: World, act: (world: World) => R): Aftermath<R> {
  expectWorld(world instanceof World, 'The first argument of when', 'a world', world);
  if (typeof act !== 'function') refuseArgument('when takes a function after the world', act);
  // Events are delivered only after a commit, so in a transaction `thenNoEvent` would always hold.
  engineOf(world).checkIdle('when');
  const events: Aftermath<R>['events'][number][] = [];
  const stop = world.on('*', (event, payload, entity) => void events.push({ event, payload, entity }));
  try {
    const { trace, thrown } = attempt(world, act);
    if (thrown) throw failure(messageOf(thrown.error), trace, thrown.error);
    return new ScenarioResult(world, trace, events);
  } finally {
    stop();
  }
}
