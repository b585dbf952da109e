import { type Entity, NO_ENTITY } from '../common/definition';
import { AddSystem, RemoveSystem } from '../define/built-in-events';
import type { AnyEvent } from '../define/event';
import type { SystemSpec } from '../define/system';
import { type Action, type Result, UNHANDLED, action } from '../dispatch/action';
import { deliverAndPost, runWithoutEvent } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';

/** Sends one of the world's own global events. */
export function sendBuiltIn(engine: Engine, event: AnyEvent, payload: unknown): Result {
  return engine.rejection === undefined
    ? deliverAndPost(engine, engine.routes.get(event), NO_ENTITY, payload)
    : UNHANDLED;
}

export function runHook(engine: Engine, system: SystemSpec, hook: 'init' | 'dispose'): void {
  const body = system[hook];
  if (body && engine.rejection === undefined)
    runWithoutEvent(engine, body, system.name, engine.systemRegistry.bound(system));
}

export function addSystems(engine: Engine, systems: readonly SystemSpec[], status: 'code' | 'added'): Result {
  let handled = false;
  for (const system of engine.systemRegistry.add(systems, status)) {
    // A change to the rules from outside is no move, so there is no undoing back past it.
    engine.irreversible ||= status === 'code';
    runHook(engine, system, 'init');
    handled = sendBuiltIn(engine, AddSystem, system).handled || handled;
  }
  return { ...UNHANDLED, handled };
}

export function removeSystem(engine: Engine, system: SystemSpec, byRule: boolean): Result {
  const { systemRegistry } = engine;
  if (!systemRegistry.systemRecords.value.some((systemRecord) => systemRecord.system === system))
    return UNHANDLED;
  let handled = false;
  if (systemRegistry.systems.includes(system)) {
    handled = sendBuiltIn(engine, RemoveSystem, system).handled;
    runHook(engine, system, 'dispose');
  }
  systemRegistry.remove(system, byRule);
  engine.irreversible ||= !byRule;
  return { ...UNHANDLED, handled };
}

export const ADD_BY_RULE: Action = action('addSystem', (engine, _: Entity, system: SystemSpec) =>
  addSystems(engine, [system], 'added'),
);

export const REMOVE_BY_RULE: Action = action('removeSystem', (engine, _: Entity, system: SystemSpec) =>
  removeSystem(engine, system, true),
);
