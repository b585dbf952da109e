import { describe, expectFamily } from '../common/checks';
import type { Entity, Spec } from '../common/definition';
import { fail } from '../common/errors';
import type { Ctx } from '../context/context';
import type { EventSpec } from '../define/event';
import { type Call, bindCall } from '../query/call';
import type { Queries } from '../query/fetcher';
import type { Query } from '../query/query';
import type { ComponentState } from '../store/column';
import type { Store } from '../store/store';
import { type Table, byName, setAt } from '../store/table';
import type { Member } from '../systems/system-registry';
import { type Action, DROPPED, type Result } from './action';
import { announce } from './deliver';
import type { Engine } from './engine';

/** A system whose target matches a table. */
export interface Receiver {
  readonly member: Member;
  /** There is none if its target hands over nothing. */
  readonly call: Call | undefined;
}

/** The methods that send the user's events. */
export type Sender = 'send' | 'sendTo';

/** Who receives one event in one world. It is also the action of sending that event. */
export class Channel implements Action {
  readonly name: string;
  /** The method that sends it, or `raise` if only the world does. */
  readonly method: string;
  readonly targeted: boolean;
  readonly subjects = undefined;
  readonly quietly = undefined;
  /** The enabled systems, in order. */
  members: Member[] = [];
  /** How many listeners name this event. */
  listeners = 0;
  /** Whether it is worth sending, where that is the world's choice. */
  active = false;
  /** Called as the event is sent, inside the transaction. It is how `advance` notices `Halt`. */
  onSend: (() => void) | undefined = undefined;
  #byTable: (Receiver[] | undefined)[] = [];

  /** `query` is that of an `Enter` or `Exit`. */
  constructor(
    readonly event: EventSpec,
    readonly query: Query | undefined,
  ) {
    this.name = event.name;
    this.targeted = event.targeted;
    this.method = event.sendable ? (event.targeted ? 'sendTo' : 'send') : 'raise';
  }

  perform(engine: Engine, entity: Entity, payload: unknown, spare: Ctx | undefined): Result {
    this.onSend?.();
    const slot = this.targeted ? engine.store.entities.slotOf(entity) : 0;
    return this.targeted && slot === 0 ? DROPPED : announce(engine, this, entity, payload, spare, slot);
  }

  /** Cached, so that a system whose target does not match costs nothing. */
  receivers(store: Store, table: number): readonly Receiver[] {
    return (
      (table < this.#byTable.length ? this.#byTable[table] : undefined) ??
      this.#findReceivers(store.tables[table])
    );
  }

  reset(): void {
    this.members = [];
    this.#byTable = [];
  }

  #findReceivers(table: Table): Receiver[] {
    const receivers = this.members.flatMap((member) => {
      const match = member.target.match(table);
      return match ? { member, call: bindCall(member.target, match, member.run) } : [];
    });
    return setAt(this.#byTable, table.id, receivers);
  }
}

function refuseSend(event: EventSpec): never {
  const cure = event.targeted
    ? 'It is for one entity: use sendTo, or name one'
    : 'It is global: give it no entity';
  return fail(
    'wrong-kind',
    `Cannot send ${describe(event)}. ${event.sendable ? cure : 'Only the world does'}.`,
  );
}

/** A world's channels, and what follows from who is on them. */
export class Channels {
  readonly all = new Map<EventSpec, Channel>();
  /** The active `Enter` and `Exit` channels, in the order that they fire. */
  watchers: Channel[] = [];
  /** How many listeners hear every event. */
  wildcards = 0;
  /** How many traces need every write noted. */
  traces = 0;
  readonly #byId: (Channel | undefined)[] = [];
  #watchersByTable: (Channel[] | undefined)[] = [];

  constructor(
    private readonly store: Store,
    private readonly queries: Queries,
  ) {
    store.onState = (state) => this.#resetFlags(state);
  }

  get(event: unknown): Channel {
    const channel = event === undefined || event === null ? undefined : this.#byId[(event as Spec).id];
    return channel !== undefined && channel.event === event ? channel : this.#meet(event);
  }

  /** The channel of an event that is being sent by this method. */
  sendable(event: unknown, method: Sender): Channel {
    const channel = this.get(event);
    return channel.method === method ? channel : refuseSend(channel.event);
  }

  /** The watchers whose query matches a table. */
  watching(table: Table): readonly Channel[] {
    const known = table.id < this.#watchersByTable.length && this.#watchersByTable[table.id];
    return (
      known ||
      setAt(
        this.#watchersByTable,
        table.id,
        this.watchers.filter(({ query }) => query!.match(table)),
      )
    );
  }

  forget(definition: Spec): void {
    for (const { event } of this.all.values()) {
      if (event === definition || event.uses.includes(definition)) this.#byId[event.id] = undefined;
    }
  }

  /** Works out again which events are worth sending, after systems or listeners have changed. */
  refresh(): void {
    for (const state of this.store.states) this.#resetFlags(state);
    for (const channel of this.all.values()) this.#activate(channel);
    // By their first system and then by name, so that the order owes nothing to who is listening.
    const rank = (channel: Channel): number => channel.members[0]?.rank ?? Number.MAX_SAFE_INTEGER;
    this.watchers = [...this.all.values()]
      .filter((channel) => channel.query && channel.active)
      .sort((a, b) => rank(a) - rank(b) || byName(a, b));
    this.#watchersByTable = [];
  }

  #resetFlags(state: ComponentState): void {
    const { spec } = state;
    state.guarded = this.wildcards > 0;
    state.watched = state.guarded || this.traces > 0;
    state.screened = state.guarded || spec.kind === 'relation' || !!spec.create || spec.requires?.length > 0;
  }

  #activate(channel: Channel): void {
    const { role, uses } = channel.event;
    channel.active = channel.members.length + channel.listeners + (channel.query ? 0 : this.wildcards) > 0;
    const state = channel.active && role && this.store.states.find(({ spec }) => spec === uses[0]);
    if (!state) return;
    if (role === 'Insert') state.screened = true;
    if (role === 'Remove') state.guarded = true;
    if (role === 'Changed') state.watched = true;
  }

  #meet(event: unknown): Channel {
    const spec = expectFamily<EventSpec>(event, 'event');
    this.store.registry.claim(spec);
    for (const component of spec.uses) this.store.component(component);
    const channel = this.all.get(spec) ?? new Channel(spec, spec.terms && this.queries.get(spec.terms).query);
    this.all.set(spec, channel);
    this.#activate(channel);
    return (this.#byId[spec.id] = channel);
  }
}
