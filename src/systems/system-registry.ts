import { expectFamily } from '../common/checks';
import type { Spec } from '../common/definition';
import { getOrCreate } from '../common/get-or-create';
import type { AnyEvent, EventSpec } from '../define/event';
import type { SystemBody, SystemSpec } from '../define/system';
import type { CachedQuery, QueryCache, QueryFetcher } from '../query/fetcher';
import type { Query } from '../query/query';
import { refuseName } from '../store/definition-registry';
import { JournaledMap, JournaledValue } from '../store/journaled-map';
import type { Store } from '../store/store';
import { orderSystems } from './order';

/** A system with its queries, ready to run in one world. */
export interface BoundSystem {
  readonly system: SystemSpec;
  readonly run: SystemBody;
  readonly target: Query;
  /** The rest of its target, if that has a term such as `InDeck(hero)`. */
  readonly accepts: CachedQuery['accepts'];
  readonly fetch: Readonly<Record<string, QueryFetcher>>;
  readonly sends: ReadonlySet<AnyEvent> | undefined;
  /** Its place in the order of all systems. */
  rank: number;
}

/** Systems that were set up from outside are code. What rules did to them through `ctx` is state. */
export interface SystemRecord {
  readonly system: SystemSpec;
  readonly status: 'code' | 'added' | 'removed';
}

/** What delivers events to systems. After each change it is cleared, given the enabled ones in order, and refreshed. */
export interface SystemRoutes {
  clearSystems(): void;
  addSystem(bound: BoundSystem): void;
  refresh(): void;
}

/** So that all worlds share one record for each system of their code. */
const codeRecords = /* @__PURE__ */ new WeakMap<SystemSpec, SystemRecord>();

function recordOf(system: SystemSpec, status: SystemRecord['status']): SystemRecord {
  const record = { system, status };
  return status === 'code' ? getOrCreate(codeRecords, system, () => record) : record;
}

const NO_FETCHERS = /* @__PURE__ */ Object.freeze({});

/** A world's systems. Every change is journaled, and the routes follow it. */
export class SystemRegistry {
  /** In the order added. */
  readonly systemRecords: JournaledValue<readonly SystemRecord[]>;
  readonly disabled: JournaledMap<SystemSpec, true>;
  readonly registered: JournaledMap<Spec, true>;
  /** In the order that they run. */
  systems: readonly SystemSpec[] = [];
  /** The enabled systems that have a `settle`. */
  settling: readonly SystemSpec[] = [];
  /** The relations that a declared event bubbles along. */
  bubbling = new Set<Spec | undefined>();
  /** From each system that `replaceSystems` took out to the one that took its place. */
  readonly replacements = new WeakMap<SystemSpec, SystemSpec>();
  readonly #boundSystems = new WeakMap<SystemSpec, BoundSystem>();

  constructor(
    private readonly store: Store,
    private readonly queries: QueryCache,
    private readonly routes: SystemRoutes,
  ) {
    const rebuild = (): void => this.rebuild();
    this.systemRecords = new JournaledValue<readonly SystemRecord[]>(store.journal, [], rebuild);
    this.disabled = new JournaledMap(store.journal, rebuild);
    this.registered = new JournaledMap(store.journal, rebuild);
  }

  /** Checks a user's argument. Code that was not reloaded may still hold a system that has been replaced. */
  resolve(given: unknown): SystemSpec {
    let system = expectFamily<SystemSpec>(given, 'system');
    while (this.replacements.has(system)) system = this.replacements.get(system)!;
    return system;
  }

  bound(system: SystemSpec): BoundSystem {
    let bound = this.#boundSystems.get(system);
    if (bound === undefined) {
      const { queries } = this;
      const { query, accepts } = queries.get(system.target);
      const fetchers = system.fetch.map(([name, terms]) => [name, queries.get(terms).fetcher] as const);
      bound = {
        system,
        run: system.run,
        target: query,
        accepts,
        fetch: fetchers.length > 0 ? Object.freeze(Object.fromEntries(fetchers)) : NO_FETCHERS,
        sends: system.sends && new Set(system.sends),
        rank: 0,
      };
      this.#boundSystems.set(system, bound);
    }
    return bound;
  }

  /** Adds those of these systems that are not there, and returns them. */
  add(systems: readonly SystemSpec[], status: 'code' | 'added'): SystemSpec[] {
    const present = new Set(this.systems);
    const fresh = [...new Set(systems)].filter((system) => !present.has(system));
    if (fresh.length === 0) return fresh;
    // Adding from outside makes a system code again, whatever a rule did to it.
    const kept = this.systemRecords.value.filter(
      ({ system }) => status === 'added' || !fresh.includes(system),
    );
    const all = kept.concat(fresh.map((system) => recordOf(system, status)));
    const byName = new Map(all.map(({ system }) => [system.name, system]));
    for (const { system } of all) if (byName.get(system.name) !== system) refuseName(system);
    for (const system of fresh) this.store.registry.claim(system);
    this.systemRecords.value = all;
    return fresh;
  }

  remove(system: SystemSpec, byRule: boolean): void {
    this.systemRecords.value = this.systemRecords.value.flatMap((systemRecord) => {
      if (systemRecord.system !== system) return systemRecord;
      return byRule && systemRecord.status !== 'added' ? { system, status: 'removed' } : [];
    });
    if (!byRule && this.disabled.items.has(system)) this.disabled.put(system, undefined);
  }

  rebuild(): void {
    const { routes } = this;
    const present = this.systemRecords.value.filter(({ status }) => status !== 'removed');
    this.systems = Object.freeze(orderSystems(present.map(({ system }) => system)));
    routes.clearSystems();
    this.systems.forEach((system, rank) => {
      const bound = this.bound(system);
      bound.rank = rank;
      if (!this.disabled.items.has(system)) routes.addSystem(bound);
    });
    this.settling = this.systems.filter((system) => system.settle && !this.disabled.items.has(system));
    const declared = [...this.systems.flatMap(({ uses }) => uses), ...this.registered.items.keys()];
    this.bubbling = new Set(declared.map((definition) => (definition as EventSpec).bubbles));
    routes.refresh();
    const { registry, engine } = this.store;
    for (const { derivation } of registry.known.values()) derivation?.declare(engine);
  }
}
