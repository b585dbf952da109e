import { describe } from '../common/checks';
import { KnockonError, type System } from '../index';
import type { ChoiceSpec } from './choice';
import type { FlowSpec } from './flow';
import type { PoolSpec } from './pool';

export type Listed = FlowSpec | ChoiceSpec | PoolSpec;

/** `flows` makes one system for each thing in its list. This leads back from the system. */
export const listedBy = new WeakMap<System, Listed>();

function refuse(kind: string, name: string, why = 'is not listed'): never {
  throw new KnockonError('flow/not-listed', `The ${kind} ${name} ${why}. Add it to flows([…]).`);
}

/** The flows, choices and pools that a world's systems list. */
export class Catalog {
  readonly #byName = {
    flow: new Map<string, Listed>(),
    choice: new Map<string, Listed>(),
    pool: new Map<string, Listed>(),
  };

  constructor(readonly systems: readonly System[]) {
    for (const system of systems) {
      const listed = listedBy.get(system);
      if (listed !== undefined) this.#byName[listed.kind].set(listed.name, listed);
    }
  }

  flow(name: string): FlowSpec {
    return (this.#byName.flow.get(name) as FlowSpec | undefined) ?? refuse('flow', name);
  }

  pool(name: string): PoolSpec {
    return (this.#byName.pool.get(name) as PoolSpec | undefined) ?? refuse('pool', name);
  }

  /** Refuses what a step was given, unless it is of this kind and is listed. */
  check(kind: Listed['kind'], given: Listed): void {
    if (given?.kind !== kind)
      throw new KnockonError('wrong-kind', `Expected a ${kind}, but got ${describe(given)}.`);
    const listed = this.#byName[kind].get(given.name);
    if (listed !== given) refuse(kind, given.name, listed && 'is not the one of that name that is listed');
  }
}
