import type { Entity } from '../common/definition';
import type { Engine } from '../dispatch/engine';
import { FRAME } from '../store/store';

/** The untyped side of `Reader`, which a world and a `ctx` share. */
export abstract class ReaderBase {
  // V8 inlines the making of a ctx only if this is written out.
  constructor() {}

  /** The engine, if it may be read now. */
  protected abstract readable(): Engine;

  get size(): number {
    return this.readable().store.entities.size;
  }

  get frame(): number {
    return this.readable().store.counters[FRAME];
  }

  get elapsed(): number {
    return this.readable().features.frames.elapsed.value;
  }

  get(entity: Entity, component: unknown): unknown {
    const { store } = this.readable();
    const slot = store.entities.slotOf(entity);
    return store.tableAt(slot).column(store.component(component))?.read(store.entities.rows[slot]);
  }

  has(entity: Entity, component: unknown): boolean {
    const { store } = this.readable();
    return store.tableOf(entity).column(store.component(component)) !== undefined;
  }

  isAlive(entity: Entity): boolean {
    return this.readable().store.entities.slotOf(entity) !== 0;
  }

  componentsOf(entity: Entity): readonly unknown[] {
    return this.readable().store.tableOf(entity).components;
  }

  resource(resource: unknown): unknown {
    return this.readable().features.resources.get(resource);
  }

  hasResource(resource: unknown): boolean {
    return this.readable().features.resources.has(resource);
  }

  related(target: Entity, relation: unknown): readonly Entity[] {
    return this.readable().features.relations.sources(target, relation);
  }

  lookup(index: unknown, key: unknown): readonly Entity[] {
    return this.readable().features.indexes.lookup(index, key);
  }

  find(index: unknown, key: unknown): Entity | undefined {
    return this.readable().features.indexes.find(index, key);
  }

  named(name: string): Entity | undefined {
    return this.readable().features.indexes.named(name);
  }
}
