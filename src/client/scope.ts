import { getOrCreate } from '../common/get-or-create';
import type { AnyResource, Entity, Relation } from '../index';

/** The parts of a view in which two states may differ. Comparing only those costs what changed, not what there is. */
export class Scope {
  readonly entities = new Set<Entity>();
  /** For each relation, the targets whose lists of sources may differ. */
  readonly targets = new Map<Relation, Set<Entity>>();
  readonly resources = new Set<AnyResource>();

  addTarget(relation: Relation, target: Entity | undefined): void {
    if (target !== undefined) getOrCreate(this.targets, relation, () => new Set()).add(target);
  }

  add(other: Scope): this {
    for (const entity of other.entities) this.entities.add(entity);
    for (const [relation, targets] of other.targets) for (const one of targets) this.addTarget(relation, one);
    for (const resource of other.resources) this.resources.add(resource);
    return this;
  }
}
