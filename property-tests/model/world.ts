import { runFrame } from './frame';
import * as jobs from './jobs';
import { Reader } from './reader';
import { byName, copy, emptyState, inRowOrder } from './state';
import { Rejection, runJob } from './step';

export class World extends Reader {
  listeners = [];
  outbox = [];
  /** The open `transaction` and `simulate` calls, the innermost last. Only a transaction has a `start`. */
  groups = [];
  /** How many calls and groups are open. */
  depth = 0;

  constructor({ seed, systems, definitions }) {
    super();
    this.state = { ...emptyState(seed), systems: [...systems] };
    this.relations = definitions.filter(({ kind }) => kind === 'relation').sort(byName);
  }

  systems = () => [...this.state.systems].sort((a, b) => b.priority - a.priority);
  isEnabled = (system) => this.state.systems.includes(system) && !this.state.disabled.includes(system);
  timers = () => this.state.timers;
  inspect = (entity) =>
    Object.fromEntries(this.componentsOf(entity).map((c) => [c.name, this.get(entity, c)]));
  on = (event, listener) => void this.listeners.push({ event, listener });

  receivers(event) {
    return this.systems().filter(
      (system) => this.isEnabled(system) && system.on.some((e) => e.name === event.name),
    );
  }

  /** Runs `work` on a copy of the state, which is kept only if it neither throws nor is rejected. */
  attempt(work) {
    const before = this.state;
    this.state = copy(before);
    this.depth++;
    try {
      return { ok: true, value: undefined, handled: false, cancelled: false, ...work() };
    } catch (error) {
      this.state = before;
      if (error instanceof Rejection) return error.outcome;
      throw error;
    } finally {
      if (--this.depth === 0) this.notifyListeners();
    }
  }

  notifyListeners() {
    const busy = this.outbox.length > 0;
    this.outbox.push(...this.state.pendingEvents.splice(0));
    for (; !busy && this.outbox.length > 0; this.outbox.shift()) {
      const { event, payload, forEvery, entity, received } = this.outbox[0];
      for (const each of this.listeners) if (each.event.name === event.name) each.listener(payload, entity);
      if (event.role && !received) continue;
      for (const each of this.listeners) if (each.event === '*') each.listener(event, forEvery, entity);
    }
  }

  /** A changing call. Inside `transaction`, its failure undoes the whole group at once. */
  call(work) {
    const group = this.groups.at(-1)?.start ? this.groups.at(-1) : {};
    if (group.error) throw group.error;
    if (group.rejected) return group.rejected;
    try {
      const outcome = this.attempt(work);
      if (!outcome.ok) group.rejected = outcome;
      return outcome;
    } catch (error) {
      throw (group.error = error);
    } finally {
      if (group.start && (group.error || group.rejected)) this.state = copy(group.start);
    }
  }

  callJob(job) {
    return this.call(() => {
      if (job.entity !== undefined && !this.isAlive(job.entity))
        throw new Rejection({ reason: 'knockon:dead' });
      return runJob(this, job);
    });
  }

  within(group, work) {
    this.groups.push(group);
    try {
      return work();
    } finally {
      this.groups.pop();
    }
  }

  transaction(fn) {
    const outer = this.groups.at(-1);
    if (outer?.error) throw outer.error;
    if (outer?.rejected) return outer.rejected;
    const group = { start: this.state };
    return this.attempt(() => {
      const value = this.within(group, () => fn(this));
      if (group.error) throw group.error;
      if (group.rejected) throw new Rejection(group.rejected);
      return { value };
    });
  }

  simulate(fn, { seed }) {
    const before = this.state;
    this.state = copy(before);
    if (seed !== undefined) this.state.rng = { seed, rolled: 0 };
    this.depth++;
    try {
      return this.within({}, () => fn(this));
    } finally {
      this.depth--;
      this.state = before;
    }
  }

  run(fn) {
    let value;
    const run = (step) => {
      step.runWithoutEvent(undefined, (ctx) => (value = fn(ctx)));
      return { value };
    };
    return this.callJob({ run });
  }

  spawnMany(count, entriesAt) {
    const spawnOne = (_, at) => {
      const entity = ++this.state.lastEntity;
      runJob(this, jobs.spawn(entity, entriesAt(at)));
      return entity;
    };
    return valueOf(this.call(() => ({ value: Array.from({ length: count }, spawnOne) })));
  }

  spawn = (...entries) => this.spawnMany(1, () => entries)[0];
  send = (event, payload) => this.callJob(jobs.send(event, payload));
  sendTo = (entity, event, payload) => this.callJob(jobs.send(event, payload, entity));
  insert = (entity, ...entries) => this.callJob(jobs.insert(entity, entries));
  remove = (entity, ...components) => this.callJob(jobs.remove(entity, components));
  despawn = (entity) => this.callJob(jobs.despawn(entity));
  pushEvent = (entity, entry) => this.callJob(jobs.pushEvent(entity, entry));
  addSystem = (system) => this.callJob(jobs.addSystem(system));
  removeSystem = (system) => this.callJob(jobs.removeSystem(system, { forGood: true }));
  setResource = (resource, value) => this.run((ctx) => ctx.setResource(resource, value));
  removeResource = (resource) => this.run((ctx) => ctx.removeResource(resource));
  schedule = (...timer) => valueOf(this.run((ctx) => ctx.schedule(...timer)));
  unschedule = (id) => this.run((ctx) => ctx.unschedule(id));
  tick = (dt) => this.call(() => runFrame(this, dt));
  clear = () =>
    this.call(() => inRowOrder(this.state).forEach((entity) => runJob(this, jobs.despawn(entity))));
  enable = (system) =>
    this.call(() => void (this.state.disabled = this.state.disabled.filter((s) => s !== system)));
  disable = (system) => this.call(() => void (this.isEnabled(system) && this.state.disabled.push(system)));
}

/** For the calls that return a value in place of an outcome. */
function valueOf(outcome) {
  if (!outcome.ok) throw jobs.refuse('rejected');
  return outcome.value;
}
