import { AddSystem, Despawn, Insert, Remove, RemoveSystem } from './definitions';

/** A job is what one step does. It is dropped, or its call refused, if its `entity` is dead. */

export const refuse = (code) => Object.assign(new Error(code), { code });

export const send = (event, payload, entity) => ({
  entity,
  run: (step) => step.fire(event, payload, entity),
});

export const spawn = (entity, entries, byRule = false) => ({
  run(step) {
    step.state.reservedIds = step.state.reservedIds.filter((other) => other !== entity);
    return addEntries(step, entity, entries, byRule);
  },
});

export const insert = (entity, entries) => ({ entity, run: (step) => addEntries(step, entity, entries) });

function addEntries(step, entity, entries, despawnsWithOwner = false) {
  const { world } = step;
  const results = new Map();
  /** The value that each entry was left with, unless it was cancelled or links to the dead. */
  const admitted = new Map();
  const lostOwners = [];

  const offer = (component, value) => {
    const isLost = (target) => component.kind === 'relation' && target !== entity && !world.isAlive(target);
    const result = isLost(value) ? { value } : step.offer(Insert(component), value, entity);
    const lost = !result.cancelled && isLost(result.value);
    results.set(component, { ...result, cancelled: result.cancelled || lost });
    if (lost && component.onTargetDespawn === 'despawn') lostOwners.push(result.value);
    if (!result.cancelled && !lost) admitted.set(component, result.value);
  };
  const explicit = new Map(entries.map((entry) => [entry.component, entry]));
  explicit.forEach(({ value }, component) => offer(component, value));

  // Each entry gathers what it requires and the entity lacks, a level at a time. A refusal ends its search.
  const searches = [...admitted.keys()].map((component) => ({ all: [component], level: [component] }));
  while (searches.some(({ level }) => level.length > 0)) {
    for (const search of searches) {
      for (const { component, value } of search.level.splice(0).flatMap(({ requires }) => requires)) {
        if (world.has(entity, component) || search.all.includes(component)) continue;
        if (!results.has(component)) offer(component, value);
        search.all.push(component);
        search.level.push(component);
        if (admitted.has(component)) continue;
        search.all = search.level = [];
        break;
      }
    }
  }
  const applying = searches.flatMap(({ all }) => all);

  const after = new Map(step.state.entities.get(entity));
  for (const [component, value] of admitted) {
    if (!applying.includes(component)) continue;
    if (component.kind === 'relation')
      link(step, entity, component, value, explicit.get(component)?.position);
    if (after.has(component)) step.noteWrite(entity, component);
    after.set(component, value);
    step.keepForListeners(Insert(component), value, entity);
  }
  const isGone = (owner) => owner <= step.state.lastEntity && !step.state.reservedIds.includes(owner);
  if (despawnsWithOwner && lostOwners.some(isGone)) step.queue.push(despawn(entity));
  step.move([[entity, after]]);

  const first = entries[0]?.component;
  return {
    value: results.get(first)?.value,
    handled: [...results.values()].some(({ handled }) => handled),
    cancelled: [...results.values()].some(({ cancelled }) => cancelled),
  };
}

/** Puts a link at a position among its target's sources. */
function link({ state, world }, source, relation, target, position = -1) {
  const acyclic = relation.onTargetDespawn === 'despawn';
  for (let above = target; above && acyclic; above = world.get(above, relation)) {
    if (above === source) throw refuse('link-cycle');
  }
  state.links = state.links.filter((link) => link.relation !== relation || link.source !== source);
  const others = world.related(target, relation);
  const next = others[position < 0 ? Math.max(0, others.length + 1 + position) : position];
  const at = state.links.findIndex((link) => link.relation === relation && link.source === next);
  state.links.splice(at < 0 ? state.links.length : at, 0, { relation, source });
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
    const despawning = [];
    const collectDespawns = (entity) => {
      const result = step.fire(Despawn, undefined, entity);
      if (result.cancelled) return result;
      for (const relation of world.relations.filter(({ onTargetDespawn }) => onTargetDespawn === 'despawn')) {
        world.related(entity, relation).forEach(collectDespawns);
      }
      despawning.push(entity);
      return result;
    };
    const result = collectDespawns(root);
    for (const entity of despawning) {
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
    step.runWithoutEvent(system.name, system.init);
    step.fire(AddSystem, system);
  },
});

/** A system that a rule removes may come back, and is then still disabled if it was. */
export const removeSystem = (system, { forGood = false } = {}) => ({
  run(step) {
    if (!step.state.systems.includes(system)) return;
    step.fire(RemoveSystem, system);
    step.runWithoutEvent(system.name, system.dispose);
    step.state.systems = step.state.systems.filter((other) => other !== system);
    if (forGood) step.state.disabled = step.state.disabled.filter((other) => other !== system);
  },
});
