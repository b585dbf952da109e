import { expectFamily } from '../common/checks';
import type { Entity } from '../common/definition';
import { Name } from '../define/component';
import type { IndexSpec } from '../define/index-definition';
import type { Store } from '../store/store';
import { Grouping } from './grouping';

const byId = (entity: Entity): number => entity;

/** A world's indexes. Each is built by its first look-up. */
export class Indexes {
  readonly #groupings = new Map<unknown, Grouping>();
  /** Look-ups tend to come in runs on one index. */
  #lastIndex: unknown = undefined;
  #last: Grouping | undefined = undefined;
  #names: Grouping | undefined = undefined;

  constructor(private readonly store: Store) {}

  lookup(index: unknown, key: unknown): readonly Entity[] {
    return this.grouping(index).all((index as IndexSpec).flatten(key));
  }

  find(index: unknown, key: unknown): Entity | undefined {
    return this.grouping(index).at((index as IndexSpec).flatten(key), 0);
  }

  named(name: string): Entity | undefined {
    return this.names().at(name, 0);
  }

  names(): Grouping {
    const { store } = this;
    return (this.#names ??= new Grouping(store, store.component(Name), (value) => value, byId));
  }

  grouping(index: unknown): Grouping {
    if (index !== this.#lastIndex || this.#last === undefined) {
      this.#last = this.#groupings.get(index) ?? this.#add(index);
      this.#lastIndex = index;
    }
    return this.#last;
  }

  #add(index: unknown): Grouping {
    const { store } = this;
    const spec = expectFamily<IndexSpec>(index, 'index');
    store.registry.claim(spec);
    return this.#groupings
      .set(index, new Grouping(store, store.component(spec.component), spec.key, byId))
      .get(index)!;
  }
}
