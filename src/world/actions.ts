import { strip } from '../changes/apply';
import { DESPAWN } from '../changes/despawn';
import { addSystems, proclaim, removeSystem, runHook } from '../changes/systems';
import { type Entity, NOBODY, type Spec, familyOf, keyOf } from '../common/definition';
import { Dispose, Register, Unregister } from '../define/built-in-events';
import type { TimerId } from '../define/context';
import type { Body, SystemSpec } from '../define/system';
import { type Action, DROPPED, QUIET, type Result, action } from '../dispatch/action';
import { deliver, runAlone } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import { Channel } from '../dispatch/routes';
import { cascade } from '../dispatch/step';
import { UNSET } from '../store/plain-column';
import type { Parts } from './internals';

// The actions behind those calls on a world that no system can queue.

const giving = (payload: unknown): Result => ({ ...QUIET, payload });

export const RUN: Action = action('run', (engine, _, body: Body) => runAlone(engine, body, 'run'));

export const RUN_SYSTEM: Action = action(
  'runSystem',
  (engine, entity, [system, payload]: [SystemSpec, unknown]) => {
    const [event] = system.on;
    if (event.targeted && engine.store.entities.slotOf(entity) === 0) return DROPPED;
    const alone = new Channel(event, undefined);
    alone.members.push(engine.roster.member(system));
    return deliver(engine, alone, entity, payload);
  },
);

export const SET_RESOURCE: Action = action('setResource', ({ features }, _, [resource, value]: unknown[]) => {
  features.resources.set(resource, value);
  return QUIET;
});

export const REMOVE_RESOURCE: Action = action('removeResource', ({ features }, _, resource: unknown) => {
  features.resources.remove(resource);
  return QUIET;
});

export const SCHEDULE: Action = action(
  'schedule',
  ({ features }, _, [delay, event, payload, entity]: unknown[]) =>
    giving(features.timers.schedule(delay, event, payload, entity as Entity | undefined)),
);

export const UNSCHEDULE: Action = action('unschedule', ({ features }, _, timer: TimerId) =>
  giving(features.timers.unschedule(timer)),
);

export const CLEAR: Action = action('clear', (engine) => {
  for (const entity of engine.queries.get([]).fetcher.entities())
    engine.queue.push(DESPAWN, entity, undefined);
  engine.queue.exempt = engine.queue.top;
  return QUIET;
});

export const ADD_SYSTEMS: Action = action('addSystem', (engine, _, systems: SystemSpec[]) =>
  addSystems(engine, systems, 'code'),
);

export const REMOVE_SYSTEM: Action = action('removeSystem', (engine, _, system: SystemSpec) =>
  removeSystem(engine, system, false),
);

export const [ENABLE, DISABLE]: Action[] = ['enable', 'disable'].map((name) =>
  action(name, ({ roster }, _, system: SystemSpec) => {
    roster.disabled.put(system, name === 'disable' || undefined);
    return QUIET;
  }),
);

export const REGISTER: Action = action('register', (engine, _, definition: Spec) => {
  const { registered } = engine.roster;
  if (registered.items.has(definition)) return QUIET;
  engine.store.registry.claim(definition);
  registered.put(definition, true);
  return { ...proclaim(engine, Register, definition), payload: undefined };
});

/** Whether a world has met a definition. Systems may share a name in its registry, so the roster is asked too. */
export function isKnown({ store, roster }: Engine, definition: Spec): boolean {
  return (
    store.registry.known.get(keyOf(definition)) === definition ||
    roster.registered.items.has(definition) ||
    roster.enrolments.value.some(({ system }) => dependsOn(system, definition))
  );
}

function dependsOn(user: Spec, definition: Spec): boolean {
  return user === definition || user.uses.some((used) => dependsOn(used, definition));
}

const ANNOUNCE_UNREGISTER = action('unregister', (engine, _, definition: Spec) =>
  proclaim(engine, Unregister, definition),
);
const STRIP = action('remove', (engine, entity, component: Spec) => {
  strip(engine, entity, [engine.store.component(component)]);
  return QUIET;
});

/** Each part runs with all of its consequences before the next, while the systems that may react are there. */
export const UNREGISTER: Action = action('unregister', (engine: Engine, _, definition: Spec) => {
  const { store, roster } = engine;
  const { frames, timers } = engine.features as Parts;
  const run = (part: Action, entity: Entity, payload: unknown): Result =>
    engine.rejection === undefined ? cascade(engine, part, entity, payload) : QUIET;
  const holders = (): Entity[] =>
    familyOf(definition) === 'component' ? engine.queries.get([definition]).fetcher.entities() : [];

  const { handled } = run(ANNOUNCE_UNREGISTER, NOBODY, definition);
  for (const entity of holders()) run(DESPAWN, entity, undefined);
  for (const { system } of roster.enrolments.value)
    if (dependsOn(system, definition)) run(REMOVE_SYSTEM, NOBODY, system);
  // One whose despawn was cancelled lives on, but cannot keep the component.
  for (const entity of holders()) run(STRIP, entity, definition);
  if (definition.kind === 'resource') store.resource(definition).write(0, UNSET);
  for (const timer of timers.all()) if ((timer.event as unknown) === definition) timers.unschedule(timer.id);
  for (const [key, { entry }] of frames.waiting())
    if (entry.component === definition) frames.pushes.put(key, undefined);
  roster.registered.put(definition, undefined);
  engine.irreversible = true;
  return { ...QUIET, handled };
});

export const DISPOSE: Action = action('dispose', (engine) => {
  const result = proclaim(engine, Dispose, undefined);
  for (const system of [...engine.roster.systems].reverse()) runHook(engine, system, 'dispose');
  engine.irreversible = true;
  return result;
});
