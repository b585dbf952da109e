import { isDeepStrictEqual } from 'node:util';
import { Context } from './context';
import { Changed, Spawn } from './definitions';
import { valuesFor, matches } from './reader';
import { byName, place } from './state';

/** Thrown to end a call that a system rejected. */
export class Rejection {
  constructor(outcome) {
    this.outcome = { ok: false, ...outcome };
  }
}

/** Runs a job as one step, then what it queued, depth first. One whose entity has died is dropped. */
export function runJob(world, job) {
  if (job.entity !== undefined && !world.isAlive(job.entity)) return undefined;
  const step = new Step(world);
  const result = job.run(step);
  step.announceChanges();
  for (const queued of step.queue) runJob(world, queued);
  return result;
}

class Step {
  queue = [];
  /** Each value that was written since the last round of `Changed` began, and what it was before. */
  written = [];

  constructor(world) {
    this.world = world;
  }

  get state() {
    return this.world.state;
  }

  /** Runs one system, or a function given to `run`. */
  invoke(name, ctx, body) {
    body(ctx);
    if (ctx.rejection)
      throw new Rejection({ reason: ctx.rejection.reason, system: name, details: ctx.rejection.details });
  }

  runWithoutEvent(name, body) {
    this.invoke(name, new Context(this), body);
  }

  /** Runs the systems of an event, at its entity and then at each ancestor that it bubbles to. */
  offer(event, payload, entity) {
    const ctx = new Context(this, event, payload, entity);
    do {
      for (const system of this.world.receivers(event)) {
        // An entity that is still being spawned has no components.
        const values = this.state.entities.get(ctx.entity) ?? new Map();
        if (ctx.cancelled || !matches(system.target, values)) continue;
        const passed = valuesFor(system.target, values, (component) => ctx.mut(ctx.entity, component));
        ctx.handled = true;
        this.invoke(system.name, ctx, () => system.run(ctx.payload, ctx, ...passed));
      }
    } while (event.bubbles && ctx.bubbling && (ctx.entity = ctx.get(ctx.entity, event.bubbles)));
    return { value: ctx.payload, handled: ctx.handled, cancelled: ctx.cancelled };
  }

  /** Offers an event, and keeps it for the listeners unless it was cancelled. */
  fire(event, payload, entity) {
    const result = this.offer(event, payload, entity);
    if (!result.cancelled) this.keepForListeners(event, result.value, entity);
    return result;
  }

  /** Fires an `Enter` or `Exit`. Whoever follows `Changed` is given the values that it last reported. */
  cross(event, values, entity) {
    const { world } = this;
    const hasSystem = (changed) => world.receivers(changed).length > 0;
    const hasListener = (changed) => world.listeners.some((each) => each.event.name === changed.name);
    const [forSystems, forListeners, forEvery] = [
      hasSystem,
      (changed) => hasSystem(changed) || hasListener(changed),
      () => true,
    ].map((follows) => {
      const reported = this.written
        .filter((write) => write.entity === entity && follows(Changed(write.component)))
        .map(({ component, previous }) => [component, previous]);
      return valuesFor(event.terms, new Map([...values, ...reported]));
    });
    this.offer(event, forSystems, entity);
    this.keepForListeners(event, forListeners, entity, forEvery);
  }

  keepForListeners(event, payload, entity, forEvery = payload) {
    const received = this.world.receivers(event).length > 0;
    this.state.pendingEvents.push({ event, payload, forEvery, entity, received });
  }

  write(entity, component, value) {
    this.noteWrite(entity, component);
    this.state.entities.get(entity).set(component, value);
  }

  noteWrite(entity, component) {
    if (this.written.some((write) => write.entity === entity && write.component === component)) return;
    this.written.push({ entity, component, previous: this.world.get(entity, component) });
  }

  /** Gives each entity its new map of values, or none. Then runs `Exit`, `Spawn` and `Enter` for each. */
  move(moves) {
    const befores = moves.map(([entity]) => this.state.entities.get(entity));
    for (const [entity, after] of moves) place(this.state, entity, after);
    moves.forEach(([entity, after], at) => {
      const before = befores[at];
      for (const event of this.watched('Exit', before, after)) {
        this.cross(event, before, entity);
      }
      if (before === undefined) this.fire(Spawn, undefined, entity);
      for (const event of this.watched('Enter', after, before)) {
        this.cross(event, this.state.entities.get(entity), entity);
      }
    });
  }

  /** The events of this role that match one map of values but not the other: by first system, then by name. */
  watched(role, matching, other) {
    const { world } = this;
    const running = world.systems().filter((system) => world.isEnabled(system));
    const lists = [...running.map(({ on }) => on), world.listeners.map(({ event }) => event)];
    const events = lists.flatMap((list) => list.filter((event) => event.role === role).sort(byName));
    return events
      .filter((event, at) => events.findIndex(({ name }) => name === event.name) === at)
      .filter(({ terms }) => matches(terms, matching) && !matches(terms, other));
  }

  announceChanges() {
    const { world } = this;
    while (this.written.length > 0) {
      const round = this.written
        .splice(0)
        .filter(({ entity, component }) => world.has(entity, component))
        .map((write) => ({ ...write, value: world.get(write.entity, write.component) }))
        .filter(({ previous, value }) => !isDeepStrictEqual(previous, value));
      for (const { entity, component, previous, value } of round) {
        this.fire(Changed(component), { previous, value }, entity);
      }
    }
  }
}
