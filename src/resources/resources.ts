import type { Spec } from '../common/definition';
import { fail } from '../common/errors';
import type { ResourceSpec } from '../define/resource';
import { ABSENT, type ResourceColumn, UNSET } from '../store/plain-column';
import type { Store } from '../store/store';
import { byName } from '../store/table';

/** The values of which a world has one each. */
export class Resources {
  constructor(private readonly store: Store) {}

  has(resource: unknown): boolean {
    return this.store.resource(resource).stored() !== ABSENT;
  }

  get(resource: unknown): unknown {
    const value = this.store.resource(resource).read(0);
    return value === ABSENT ? this.#present(resource) : value;
  }

  draft(resource: unknown): object {
    this.#writable(resource);
    return this.#present(resource).draft(0);
  }

  set(resource: unknown, value: unknown): void {
    this.#writable(resource).set(0, (resource as ResourceSpec).take(value));
  }

  remove(resource: unknown): void {
    const column = this.#writable(resource);
    if (this.has(resource)) column.set(0, ABSENT);
  }

  /** A default counts only where it is declared, or the list would depend on what had been read. */
  list(declared: ReadonlyMap<Spec, unknown>): Spec[] {
    const written = [...this.store.resources].flatMap(([spec, { values }]) =>
      values[0] === UNSET ? [] : spec,
    );
    const all = new Set([...written, ...declared.keys()]);
    return [...all].filter((spec) => spec.kind === 'resource' && this.has(spec)).sort(byName);
  }

  #writable(resource: unknown): ResourceColumn {
    const column = this.store.resource(resource);
    column.state.spec.derivation?.write(this.store.engine);
    return column;
  }

  #present(resource: unknown): ResourceColumn {
    const column = this.store.resource(resource);
    if (column.stored() !== ABSENT) return column;
    const { name, derivation } = column.state.spec;
    const fix = derivation ? 'Check hasResource first' : 'Use setResource, or give it a default';
    return fail('missing', `This world has no ${name}. ${fix}.`);
  }
}
