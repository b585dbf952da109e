import type { Spec } from '../common/definition';
import type { AnyEvent, EventSpec } from '../define/event';
import type { Body, SystemSpec } from '../define/system';
import type { Channels } from '../dispatch/routes';
import type { Found, Queries, QueryFetcher } from '../query/fetcher';
import type { Query } from '../query/query';
import { refuseName } from '../store/definition-registry';
import { Ledger, Variable } from '../store/journaled-map';
import type { Store } from '../store/store';
import { orderSystems } from './order';

/** A system with its queries, ready to run in one world. */
export interface Member {
  readonly system: SystemSpec;
  readonly run: Body;
  readonly target: Query;
  /** The rest of its target, if that has a term such as `InDeck(hero)`. */
  readonly accepts: Found['accepts'];
  readonly fetch: Readonly<Record<string, QueryFetcher>>;
  readonly sends: ReadonlySet<AnyEvent> | undefined;
  /** Its place in the order of all systems. */
  rank: number;
}

/** Systems that were set up from outside are code. What rules did to them through `ctx` is state. */
export interface Enrolment {
  readonly system: SystemSpec;
  readonly status: 'code' | 'added' | 'removed';
}

/** A world's systems. Every change is journaled, and the channels follow it. */
export class Roster {
  /** In the order added. */
  readonly enrolments: Variable<readonly Enrolment[]>;
  readonly disabled: Ledger<SystemSpec, true>;
  readonly registered: Ledger<Spec, true>;
  /** In the order that they run. */
  systems: readonly SystemSpec[] = [];
  /** The relations that a declared event bubbles along. */
  bubbling = new Set<Spec | undefined>();
  readonly #members = new WeakMap<SystemSpec, Member>();

  constructor(
    private readonly store: Store,
    private readonly queries: Queries,
    private readonly channels: Channels,
  ) {
    const rebuild = (): void => this.rebuild();
    this.enrolments = new Variable<readonly Enrolment[]>(store.journal, [], rebuild);
    this.disabled = new Ledger(store.journal, rebuild);
    this.registered = new Ledger(store.journal, rebuild);
  }

  member(system: SystemSpec): Member {
    let member = this.#members.get(system);
    if (member === undefined) {
      const { queries } = this;
      const { query, accepts } = queries.get(system.target);
      member = {
        system,
        run: system.run,
        target: query,
        accepts,
        fetch: Object.freeze(
          Object.fromEntries(system.fetch.map(([name, terms]) => [name, queries.get(terms).fetcher])),
        ),
        sends: system.sends && new Set(system.sends),
        rank: 0,
      };
      this.#members.set(system, member);
    }
    return member;
  }

  /** Adds those of these systems that are not there, and returns them. */
  add(systems: readonly SystemSpec[], status: 'code' | 'added'): SystemSpec[] {
    const present = new Set(this.systems);
    const fresh = [...new Set(systems)].filter((system) => !present.has(system));
    if (fresh.length === 0) return fresh;
    // Adding from outside makes a system code again, whatever a rule did to it.
    const kept = this.enrolments.value.filter(({ system }) => status === 'added' || !fresh.includes(system));
    const all = [...kept, ...fresh.map((system) => ({ system, status }))];
    const byName = new Map(all.map(({ system }) => [system.name, system]));
    for (const { system } of all) if (byName.get(system.name) !== system) refuseName(system);
    for (const system of fresh) this.store.registry.claim(system);
    this.enrolments.value = all;
    return fresh;
  }

  remove(system: SystemSpec, byRule: boolean): void {
    this.enrolments.value = this.enrolments.value.flatMap((enrolment) => {
      if (enrolment.system !== system) return enrolment;
      return byRule && enrolment.status !== 'added' ? { system, status: 'removed' } : [];
    });
    if (!byRule && this.disabled.items.has(system)) this.disabled.put(system, undefined);
  }

  rebuild(): void {
    const { channels } = this;
    const present = this.enrolments.value.filter(({ status }) => status !== 'removed');
    this.systems = Object.freeze(orderSystems(present.map(({ system }) => system)));
    for (const channel of channels.all.values()) channel.reset();
    this.systems.forEach((system, rank) => {
      const member = this.member(system);
      member.rank = rank;
      if (!this.disabled.items.has(system))
        for (const event of system.on) channels.get(event).members.push(member);
    });
    const declared = [...this.systems.flatMap(({ uses }) => uses), ...this.registered.items.keys()];
    this.bubbling = new Set(declared.map((definition) => (definition as EventSpec).bubbles));
    channels.refresh();
  }
}
