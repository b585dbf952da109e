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
  const wanted = new Map(entries.map(({ component, value }) => [component, value]));
  const explicit = [...wanted.keys()];
  const results = new Map();
  const offer = (component, value) => results.set(component, step.fire(Insert(component), value, entity));
  const offerRequired = (component) => {
    for (const required of results.get(component).cancelled ? [] : component.requires) {
      if (results.has(required.component) || world.has(entity, required.component)) continue;
      offer(required.component, required.value);
      offerRequired(required.component);
    }
  };
  wanted.forEach((value, component) => offer(component, value));
  explicit.forEach(offerRequired);

  const stands = (component) =>
    !results.get(component).cancelled &&
    component.requires.every(
      (required) => world.has(entity, required.component) || stands(required.component),
    );
  const landing = new Set(explicit.filter(stands));
  for (const { requires } of landing) {
    for (const { component } of requires) if (!world.has(entity, component)) landing.add(component);
  }

  const after = new Map(step.state.entities.get(entity));
  for (const component of landing) {
    const { value } = results.get(component);
    if (component.kind === 'relation' && !link(step, entity, component, value)) continue;
    if (after.has(component)) step.noteWrite(entity, component);
    after.set(component, value);
  }
  step.move(entity, after);
  return { ...results.get(explicit[0]), cancelled: !landing.has(explicit[0]) };
}

/** Puts a link last in the order, unless its target is dead. */
function link({ state, world }, source, relation, target) {
  if (target !== source && !world.isAlive(target)) return false;
  for (
    let above = target;
    above && relation.onTargetDespawn === 'despawn';
    above = world.get(above, relation)
  ) {
    if (above === source) throw refuse('link-cycle');
  }
  state.links = state.links.filter((link) => link.relation !== relation || link.source !== source);
  state.links.push({ relation, source });
  return true;
}

export function takeAway(step, entity, components) {
  const values = [...step.state.entities.get(entity)];
  step.move(entity, new Map(values.filter(([component]) => !components.includes(component))));
}

export const remove = (entity, components) => ({
  entity,
  run(step) {
    const present = [...new Set(components)].filter((component) => step.world.has(entity, component));
    const results = present.map((component) => step.fire(Remove(component), undefined, entity));
    takeAway(
      step,
      entity,
      present.filter((_, at) => !results[at].cancelled),
    );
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
        for (const source of world.related(entity, relation)) takeAway(step, source, [relation]);
      }
      step.move(entity, undefined);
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

export const removeSystem = (system) => ({
  run(step) {
    if (!step.state.systems.includes(system)) return;
    step.fire(RemoveSystem, system);
    step.runAlone(system.name, system.dispose);
    step.state.systems = step.state.systems.filter((other) => other !== system);
    step.state.disabled = step.state.disabled.filter((other) => other !== system);
  },
});
