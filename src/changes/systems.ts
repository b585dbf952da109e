import { type Entity, NOBODY } from '../common/definition';
import { AddSystem, RemoveSystem } from '../define/built-in-events';
import type { AnyEvent } from '../define/event';
import type { SystemSpec } from '../define/system';
import { type Action, QUIET, type Result, action } from '../dispatch/action';
import { announce, runAlone } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';

/** Sends one of the world's own global events. */
export function proclaim(engine: Engine, event: AnyEvent, payload: unknown): Result {
  return engine.rejection === undefined
    ? announce(engine, engine.channels.get(event), NOBODY, payload)
    : QUIET;
}

export function runHook(engine: Engine, system: SystemSpec, hook: 'init' | 'dispose'): void {
  const body = system[hook];
  if (body && engine.rejection === undefined)
    runAlone(engine, body, system.name, engine.roster.member(system));
}

export function addSystems(engine: Engine, systems: readonly SystemSpec[], status: 'code' | 'added'): Result {
  let handled = false;
  for (const system of engine.roster.add(systems, status)) {
    // A change to the rules from outside is no move, so there is no undoing back past it.
    engine.irreversible ||= status === 'code';
    runHook(engine, system, 'init');
    handled = proclaim(engine, AddSystem, system).handled || handled;
  }
  return { ...QUIET, handled };
}

export function removeSystem(engine: Engine, system: SystemSpec, byRule: boolean): Result {
  const { roster } = engine;
  if (!roster.enrolments.value.some((enrolment) => enrolment.system === system)) return QUIET;
  let handled = false;
  if (roster.systems.includes(system)) {
    handled = proclaim(engine, RemoveSystem, system).handled;
    runHook(engine, system, 'dispose');
  }
  roster.remove(system, byRule);
  engine.irreversible ||= !byRule;
  return { ...QUIET, handled };
}

export const ADD_BY_RULE: Action = action('addSystem', (engine, _: Entity, system: SystemSpec) =>
  addSystems(engine, [system], 'added'),
);

export const REMOVE_BY_RULE: Action = action('removeSystem', (engine, _: Entity, system: SystemSpec) =>
  removeSystem(engine, system, true),
);
