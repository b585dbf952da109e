import { AddSystem, Despawn, Insert, Remove, RemoveSystem } from './definitions';

/** A job is what one step does. It is dropped, or its call refused, if its `entity` is dead. */

export const refuse = (code) => Object.assign(new Error(code), { code });

export const send = (event, payload, entity) => ({
  entity,
  run: (step) => step.fire(event, payload, entity),
});

export const spawn = (entity, entries) => ({ run: (step) => addEntries(step, entity, entries) });

export const insert = (entity, entries) => ({ entity, run: (step) => addEntries(step, entity, entries) });

function addEntries(step, entity, entries) {
  const { world } = step;
  const results = new Map();
  /** The value that each entry was left with, unless it was cancelled or links to the dead. */
  const admitted = new Map();

  const offer = (component, value) => {
    const isLost = (target) => component.kind === 'relation' && target !== entity && !world.isAlive(target);
    const result = isLost(value) ? { value } : step.offer(Insert(component), value, entity);
    results.set(component, result);
    if (!result.cancelled && !isLost(result.value)) admitted.set(component, result.value);
  };
  /** A component with all that it requires and the entity lacks, nearest first; nothing if any is refused. */
  const withNeeds = (explicit) => {
    const all = new Set(admitted.has(explicit) ? [explicit] : []);
    for (const { requires } of all) {
      for (const { component, value } of requires.filter((each) => !world.has(entity, each.component))) {
        if (!results.has(component)) offer(component, value);
        if (!admitted.has(component)) return [];
        all.add(component);
      }
    }
    return [...all];
  };

  const explicit = new Map(entries.map(({ component, value }) => [component, value]));
  explicit.forEach((value, component) => offer(component, value));
  const landing = [...explicit.keys()].flatMap(withNeeds);

  const after = new Map(step.state.entities.get(entity));
  for (const [component, value] of admitted) {
    if (!landing.includes(component)) continue;
    if (component.kind === 'relation') link(step, entity, component, value);
    if (after.has(component)) step.noteWrite(entity, component);
    after.set(component, value);
    step.keepForListeners(Insert(component), value, entity);
  }
  step.move([[entity, after]]);

  const first = entries[0]?.component;
  return {
    value: results.get(first)?.value,
    handled: [...results.values()].some(({ handled }) => handled),
    cancelled: [...results.values()].some(({ cancelled }) => cancelled),
  };
}

/** Puts a link last in the order. */
function link({ state, world }, source, relation, target) {
  const acyclic = relation.onTargetDespawn === 'despawn';
  for (let above = target; above && acyclic; above = world.get(above, relation)) {
    if (above === source) throw refuse('link-cycle');
  }
  state.links = state.links.filter((link) => link.relation !== relation || link.source !== source);
  state.links.push({ relation, source });
}

/** The move that leaves an entity without these components. */
export const losing = ({ entities }, entity, components) => [
  entity,
  new Map([...entities.get(entity)].filter(([component]) => !components.includes(component))),
];

export const remove = (entity, components) => ({
  entity,
  run(step) {
    const present = [...new Set(components)].filter((component) => step.world.has(entity, component));
    const results = present.map((component) => step.fire(Remove(component), undefined, entity));
    const going = present.filter((_, at) => !results[at].cancelled);
    step.move([losing(step.state, entity, going)]);
    return results[0];
  },
});

export const despawn = (root) => ({
  entity: root,
  run(step) {
    const { world } = step;
    const doomed = [];
    const condemn = (entity) => {
      const result = step.fire(Despawn, undefined, entity);
      if (result.cancelled) return result;
      for (const relation of world.relations.filter(({ onTargetDespawn }) => onTargetDespawn === 'despawn')) {
        world.related(entity, relation).forEach(condemn);
      }
      doomed.push(entity);
      return result;
    };
    const result = condemn(root);
    for (const entity of doomed) {
      for (const relation of world.relations) {
        for (const source of world.related(entity, relation))
          step.move([losing(step.state, source, [relation])]);
      }
      step.move([[entity, undefined]]);
    }
    return result;
  },
});

export const pushEvent = (entity, entry) => ({
  entity,
  run: ({ state }) => void state.pushes.push({ entity, ...entry }),
});

export const addSystem = (system) => ({
  run(step) {
    if (step.state.systems.includes(system)) return;
    step.state.systems.push(system);
    step.runAlone(system.name, system.init);
    step.fire(AddSystem, system);
  },
});

/** A system that a rule removes may come back, and is then still disabled if it was. */
export const removeSystem = (system, { forGood = false } = {}) => ({
  run(step) {
    if (!step.state.systems.includes(system)) return;
    step.fire(RemoveSystem, system);
    step.runAlone(system.name, system.dispose);
    step.state.systems = step.state.systems.filter((other) => other !== system);
    if (forGood) step.state.disabled = step.state.disabled.filter((other) => other !== system);
  },
});
