import { secondEndName } from '../common/edge-parts';
import { identical } from '../common/identical';
import type { Entity } from '../index';

/** All that one viewer may see, in their aliases. Definitions go by name. */
export interface WorldView {
  /** By ascending alias, each with its components other than relations. */
  readonly entities: Map<Entity, Map<string, unknown>>;
  /**
   * For each relation and target, the sources in the order linked. The two ends of a symmetric edge share the lists
   * of the first, in which an edge is negative if it is there for its second end.
   */
  readonly links: Map<string, Map<Entity, readonly Entity[]>>;
  readonly resources: Map<string, unknown>;
}

/** What takes one view to another. A list with nothing in it is left out. */
export interface ViewPatch {
  spawn?: [entity: Entity, values: [name: string, value: unknown][]][];
  remove?: [entity: Entity, name: string][];
  set?: [entity: Entity, name: string, value: unknown][];
  /** In order: each source goes to the end of its target's list. */
  link?: [source: Entity, name: string, target: Entity][];
  despawn?: Entity[];
  setResource?: [name: string, value: unknown][];
  removeResource?: string[];
}

export function emptyView(): WorldView {
  return { entities: new Map(), links: new Map(), resources: new Map() };
}

function differs(old: Map<string, unknown>, name: string, value: unknown): boolean {
  return !old.has(name) || !identical(old.get(name), value);
}

/** The fewest sources that must go to the end of the list `before` to leave it in the order of `after`. */
function relinked(before: readonly Entity[], after: readonly Entity[]): readonly Entity[] {
  let kept = 0;
  for (const source of before) if (source === after[kept]) kept++;
  return after.slice(kept);
}

/** The source and the relation that an item of a list stands for. */
function linkIn(name: string, item: Entity): [source: Entity, name: string] {
  return item > 0 ? [item, name] : [Math.abs(item) as Entity, secondEndName(name)];
}

function diffLinks(before: WorldView, after: WorldView, patch: ViewPatch): void {
  for (const [name, lists] of before.links) {
    const linked = new Set<Entity>();
    for (const sources of after.links.get(name)?.values() ?? []) for (const one of sources) linked.add(one);
    for (const sources of lists.values()) {
      for (const item of sources) {
        if (linked.has(item)) continue;
        const link = linkIn(name, item);
        if (after.entities.has(link[0])) (patch.remove ??= []).push(link);
      }
    }
  }
  for (const [name, lists] of after.links) {
    for (const [target, sources] of lists) {
      for (const item of relinked(before.links.get(name)?.get(target) ?? [], sources))
        (patch.link ??= []).push([...linkIn(name, item), target]);
    }
  }
}

/** It reads nothing but the two views, so a patch can tell no more than they do. */
export function diff(before: WorldView, after: WorldView): ViewPatch {
  const patch: ViewPatch = {};
  for (const [entity, values] of after.entities) {
    const old = before.entities.get(entity);
    if (old === undefined) {
      (patch.spawn ??= []).push([entity, [...values]]);
      continue;
    }
    for (const name of old.keys()) if (!values.has(name)) (patch.remove ??= []).push([entity, name]);
    for (const [name, value] of values)
      if (differs(old, name, value)) (patch.set ??= []).push([entity, name, value]);
  }
  diffLinks(before, after, patch);
  for (const entity of before.entities.keys())
    if (!after.entities.has(entity)) (patch.despawn ??= []).push(entity);
  for (const [name, value] of after.resources)
    if (differs(before.resources, name, value)) (patch.setResource ??= []).push([name, value]);
  for (const name of before.resources.keys())
    if (!after.resources.has(name)) (patch.removeResource ??= []).push(name);
  return patch;
}
