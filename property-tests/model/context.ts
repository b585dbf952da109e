import * as jobs from './jobs';
import { Reader } from './reader';
import { copy, drawRandom } from './state';

/** The `ctx` that the systems of one event share. */
export class Context extends Reader {
  handled = false;
  cancelled = false;
  bubbling = true;
  /** For each open draft, the value that is still the stored one. */
  drafts = new Map();
  random = { int: () => drawRandom(this.state) };

  constructor(step, event, payload, entity) {
    super();
    Object.assign(this, { step, event, payload, entity, origin: entity });
  }

  get state() {
    return this.step.state;
  }

  stored(entity, component) {
    return this.drafts.get(`${entity} ${component.name}`) ?? this.get(entity, component);
  }

  mut(entity, component) {
    const key = `${entity} ${component.name}`;
    if (!this.drafts.has(key)) {
      this.drafts.set(key, this.get(entity, component));
      this.step.write(entity, component, copy(this.get(entity, component)));
    }
    return this.get(entity, component);
  }

  set(entity, component, value) {
    const key = `${entity} ${component.name}`;
    if (!this.drafts.has(key)) return this.step.write(entity, component, value);
    this.drafts.set(key, value);
    Object.assign(this.get(entity, component), copy(value));
  }

  mutResource(resource) {
    this.setResource(resource, copy(this.resource(resource)));
    return this.resource(resource);
  }

  setResource(resource, value) {
    this.state.resources.set(resource, value);
  }

  removeResource(resource) {
    this.state.resources.set(resource, undefined);
  }

  schedule({ frames, time }, event, payload, entity) {
    const { state } = this;
    const [clock, due] =
      time === undefined ? ['frames', state.frame + frames] : ['time', state.elapsed + time];
    state.timers.push({ id: ++state.lastTimer, clock, due, event, payload, entity });
    return state.lastTimer;
  }

  unschedule(id) {
    const { timers } = this.state;
    this.state.timers = timers.filter((timer) => timer.id !== id);
    return this.state.timers.length < timers.length;
  }

  spawn(...entries) {
    const entity = ++this.state.lastEntity;
    this.state.reservedIds.push(entity);
    this.step.queue.push(jobs.spawn(entity, entries, true));
    return entity;
  }

  send = (event, payload) => void this.step.queue.push(jobs.send(event, payload));
  sendTo = (entity, event, payload) => void this.step.queue.push(jobs.send(event, payload, entity));
  insert = (entity, ...entries) => void this.step.queue.push(jobs.insert(entity, entries));
  remove = (entity, ...components) => void this.step.queue.push(jobs.remove(entity, components));
  despawn = (entity) => void this.step.queue.push(jobs.despawn(entity));
  pushEvent = (entity, entry) => void this.step.queue.push(jobs.pushEvent(entity, entry));
  addSystem = (system) => void this.step.queue.push(jobs.addSystem(system));
  removeSystem = (system) => void this.step.queue.push(jobs.removeSystem(system));

  simulate(fn, options) {
    return this.step.world.simulate(fn, options);
  }

  replace(payload) {
    this.payload = payload;
  }

  cancel() {
    this.cancelled = true;
  }

  stopBubbling() {
    this.bubbling = false;
  }

  reject(reason, details) {
    this.rejection = { reason, details };
  }
}
