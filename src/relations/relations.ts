import { describe } from '../common/checks';
import type { Entity } from '../common/definition';
import { fail } from '../common/errors';
import type { ComponentSpec } from '../define/component';
import type { Engine } from '../dispatch/engine';
import { edgeKindOf } from '../dispatch/hooks';
import { Grouping } from '../indexes/grouping';
import type { Groups } from '../store/groups';
import type { Link } from '../store/plain-column';

/** The way back along a world's links: from a target to its sources. */
export class Relations {
  /** For each relation that has had a link at a position, its sources by their order. */
  readonly byOrder = new Map<unknown, Grouping>();
  readonly #groupings = new Map<unknown, Groups>();

  constructor(private readonly engine: Engine) {}

  sources(target: Entity, relation: unknown): readonly Entity[] {
    return this.grouping(relation).all(target);
  }

  isTarget(target: Entity, relation: ComponentSpec): boolean {
    return this.grouping(relation).has(target);
  }

  /** Whether a relation must form trees, since despawns or events travel along it. */
  isTree(relation: ComponentSpec): boolean {
    return relation.onTargetDespawn === 'despawn' || this.engine.systemRegistry.bubbling.has(relation);
  }

  /** The sources of a relation, by target. */
  grouping(relation: unknown): Groups {
    return this.#groupings.get(relation) ?? this.#add(relation);
  }

  #add(relation: unknown): Groups {
    const { store } = this.engine;
    const state = store.component(relation);
    if (state.spec.kind !== 'relation')
      fail('wrong-kind', `related needs a relation, but got ${describe(relation)}.`);
    // One that has lost its link is about to be regrouped, so any order will do for it.
    const byOrder = (source: Entity): number =>
      (store.tableOf(source).column(state)?.data(store.rowOf(source)) as Link | undefined)?.order ?? 0;
    const ofEdges = edgeKindOf(state.spec)?.grouping(this.engine, state.spec);
    return this.#groupings
      .set(relation, ofEdges ?? new Grouping(store, state, (target) => target, byOrder))
      .get(relation)!;
  }
}
