import { describe } from '../common/checks';
import { sameItems } from '../common/same-items';
import { type Definition, KnockonError } from '../index';
import type { ChoiceSpec } from './choice';
import type { FlowSpec } from './flow';
import type { PoolSpec } from './pool';

export type Listed = FlowSpec | ChoiceSpec | PoolSpec;

/** A system that may be one of those by which `flows` gives a world each thing in its list. */
export interface Listing extends Definition {
  readonly listed?: Listed;
}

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

  readonly #all = new Set<Listed>();

  constructor(readonly systems: readonly Listing[]) {
    for (const { listed } of systems) {
      if (listed === undefined) continue;
      this.#byName[listed.kind].set(listed.name, listed);
      this.#all.add(listed);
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
    if (this.#all.has(given)) return;
    const listed = this.#byName[kind].get(given.name);
    refuse(kind, given.name, listed && 'is not the one of that name that is listed');
  }
}

/** By their last system. */
const catalogs = new WeakMap<Listing, Catalog>();

/** Worlds with the same systems share one, as all the matches of a game do. */
export function catalogOf(systems: readonly Listing[]): Catalog {
  const last = systems.at(-1);
  const known = last && catalogs.get(last);
  if (known && sameItems(known.systems, systems)) return known;
  const catalog = new Catalog(systems);
  if (last) catalogs.set(last, catalog);
  return catalog;
}
