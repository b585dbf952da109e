import { type Entity, NO_ENTITY } from '../common/definition';
import { getOrCreate } from '../common/get-or-create';
import type { DerivedChange } from '../define/outcome';
import type { Engine } from '../dispatch/engine';
import type { Cause } from '../reads/dependency';
import type { DerivedValue } from './derived-value';

const NONE: DerivedChange['causes'] = [];

/** The writes that have reached each derived value since the last update. They are kept only for a trace. */
export class Causes {
  readonly #byValue = new Map<DerivedValue, Map<Cause, Set<Entity | undefined>>>();

  constructor(private readonly engine: Engine) {}

  /** Says whether it kept the write. */
  note(value: DerivedValue, written: Cause, entity: Entity | undefined): boolean {
    const { tracer, store } = this.engine;
    if (tracer === undefined || store.journal.paused) return false;
    const causes = getOrCreate(this.#byValue, value, () => new Map());
    getOrCreate(causes, written, () => new Set()).add(entity === NO_ENTITY ? undefined : entity);
    return true;
  }

  of(value: DerivedValue): DerivedChange['causes'] {
    const causes = this.#byValue.size > 0 && this.#byValue.get(value);
    if (!causes) return NONE;
    return [...causes].flatMap(([written, entities]) => [...entities].map((entity) => ({ written, entity })));
  }

  clear(): void {
    if (this.#byValue.size > 0) this.#byValue.clear();
  }
}
