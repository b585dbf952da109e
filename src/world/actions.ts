import { removeComponents } from '../structural/apply';
import { DESPAWN } from '../structural/despawn';
import { addSystems, removeSystem, runHook, sendBuiltIn } from '../structural/add-remove-systems';
import { type Entity, NO_ENTITY, type Spec, declaresDerived, familyOf, keyOf } from '../common/definition';
import { endsOf } from '../common/edge-parts';
import { Dispose, Register, Unregister } from '../define/built-in-events';
import type { TimerId } from '../define/context';
import type { SystemBody, SystemSpec } from '../define/system';
import { type Action, DROPPED, type Result, UNHANDLED, action } from '../dispatch/action';
import { deliver, runWithoutEvent } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import { EventRoute } from '../dispatch/routes';
import { cascade } from '../dispatch/step';
import { UNSET } from '../store/plain-column';

// The actions behind those calls on a world that no system can queue.

const resultWith = (payload: unknown): Result => ({ ...UNHANDLED, payload });

export const RUN: Action = action('run', (engine, _, [body, name]: [SystemBody, unknown]) =>
  runWithoutEvent(engine, body, name),
);

export const RUN_SYSTEM: Action = action(
  'runSystem',
  (engine, entity, [system, payload]: [SystemSpec, unknown]) => {
    const [event] = system.on;
    if (event.targeted && engine.store.entities.slotOf(entity) === 0) return DROPPED;
    const alone = new EventRoute(event, undefined);
    alone.boundSystems = [engine.systemRegistry.bound(system)];
    return deliver(engine, alone, entity, payload);
  },
);

export const SET_RESOURCE: Action = action('setResource', ({ features }, _, [resource, value]: unknown[]) => {
  features.resources.set(resource, value);
  return UNHANDLED;
});

export const REMOVE_RESOURCE: Action = action('removeResource', ({ features }, _, resource: unknown) => {
  features.resources.remove(resource);
  return UNHANDLED;
});

export const SCHEDULE: Action = action(
  'schedule',
  ({ features }, _, [delay, event, payload, entity]: unknown[]) =>
    resultWith(features.timers.schedule(delay, event, payload, entity as Entity | undefined)),
);

export const UNSCHEDULE: Action = action('unschedule', ({ features }, _, timer: TimerId) =>
  resultWith(features.timers.unschedule(timer)),
);

export const CLEAR: Action = action('clear', (engine) => {
  for (const entity of engine.queries.get([]).fetcher.entities())
    engine.queue.push(DESPAWN, entity, undefined);
  engine.queue.exempt = engine.queue.top;
  return UNHANDLED;
});

export const ADD_SYSTEMS: Action = action('addSystem', (engine, _, systems: SystemSpec[]) =>
  addSystems(engine, systems, 'code'),
);

export const REMOVE_SYSTEM: Action = action('removeSystem', (engine, _, system: SystemSpec) =>
  removeSystem(engine, system, false),
);

export const [ENABLE, DISABLE]: Action[] = ['enable', 'disable'].map((name) =>
  action(name, ({ systemRegistry }, _, system: SystemSpec) => {
    systemRegistry.disabled.put(system, name === 'disable' || undefined);
    return UNHANDLED;
  }),
);

export const REGISTER: Action = action('register', (engine, _, definition: Spec) => {
  const { registered } = engine.systemRegistry;
  if (registered.items.has(definition)) return UNHANDLED;
  engine.store.registry.claim(definition);
  registered.put(definition, true);
  // Earlier moves were logged without the derived values, so they cannot be undone with them.
  engine.irreversible ||= declaresDerived(definition);
  return { ...sendBuiltIn(engine, Register, definition), payload: undefined };
});

/** Whether a world knows a definition. Systems may share a name in its registry, so the system registry is asked too. */
export function isKnown({ store, systemRegistry }: Engine, definition: Spec): boolean {
  return (
    store.registry.known.get(keyOf(definition)) === definition ||
    systemRegistry.registered.items.has(definition) ||
    systemRegistry.systemRecords.value.some(({ system }) => dependsOn(system, definition))
  );
}

function dependsOn(user: Spec, definition: Spec): boolean {
  return user === definition || user.uses.some((used) => dependsOn(used, definition));
}

const ANNOUNCE_UNREGISTER = action('unregister', (engine, _, definition: Spec) =>
  sendBuiltIn(engine, Unregister, definition),
);
const REMOVE_EVERYWHERE = action('remove', (engine, entity, component: Spec) => {
  removeComponents(
    engine,
    entity,
    [component, ...endsOf(component)].map((part) => engine.store.component(part)),
  );
  return UNHANDLED;
});

/** Each part runs with all of its consequences before the next, while the systems that may react are there. */
export const UNREGISTER: Action = action('unregister', (engine: Engine, _, definition: Spec) => {
  const { store, systemRegistry } = engine;
  const { frames, timers } = engine.features;
  const run = (part: Action, entity: Entity, payload: unknown): Result =>
    engine.rejection === undefined ? cascade(engine, part, entity, payload) : UNHANDLED;
  const holders = (): Entity[] =>
    familyOf(definition) === 'component' && !definition.derivation
      ? engine.queries.get([definition]).fetcher.entities()
      : [];

  const { handled } = run(ANNOUNCE_UNREGISTER, NO_ENTITY, definition);
  for (const entity of holders()) run(DESPAWN, entity, undefined);
  for (const { system } of systemRegistry.systemRecords.value)
    if (dependsOn(system, definition)) run(REMOVE_SYSTEM, NO_ENTITY, system);
  // One whose despawn was cancelled lives on, but cannot keep the component.
  for (const entity of holders()) run(REMOVE_EVERYWHERE, entity, definition);
  if (definition.kind === 'resource' && !definition.derivation) store.resource(definition).write(0, UNSET);
  for (const timer of timers.all()) if ((timer.event as unknown) === definition) timers.unschedule(timer.id);
  for (const [key, { entry }] of frames.waiting())
    if (entry.component === definition) frames.pushes.put(key, undefined);
  systemRegistry.registered.put(definition, undefined);
  engine.irreversible = true;
  return { ...UNHANDLED, handled };
});

export const DISPOSE: Action = action('dispose', (engine) => {
  const result = sendBuiltIn(engine, Dispose, undefined);
  for (const system of [...engine.systemRegistry.systems].reverse()) runHook(engine, system, 'dispose');
  engine.irreversible = true;
  return result;
});
