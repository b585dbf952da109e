import { type AnyEvent, type Definition, type Entity, KnockonError, decodeValue } from '../index';
import type { EventMessage, Numbered } from '../protocol/messages';

/** A shared event as one viewer saw it. Its entities are the aliases of that time, and may have gone since. */
export interface PastEvent {
  readonly event: AnyEvent;
  readonly payload: unknown;
  /** The entity that it was sent to, for an entity event. */
  readonly entity: Entity | undefined;
}

/** The last shared events. A view brings them all, and each update adds its own. */
export class History {
  readonly #events: Map<string, AnyEvent>;
  #list: readonly PastEvent[] | undefined;
  #length = 0;

  constructor(private readonly definitions: readonly Definition[]) {
    this.#events = new Map(
      definitions.flatMap((one) => (one.kind === 'event' ? [[one.name, one as AnyEvent]] : [])),
    );
  }

  get(): readonly PastEvent[] {
    if (this.#list) return this.#list;
    throw new KnockonError(
      'knockon:unsupported',
      'This host keeps no history. Upgrade Knockon on the server.',
    );
  }

  reset({ features, history }: Numbered & { type: 'view' }): void {
    this.#list = features?.includes('history') ? [] : undefined;
    this.#length = history?.length ?? 0;
    this.add(history?.events.flatMap((text) => this.#decode(text)) ?? []);
  }

  add(messages: readonly EventMessage[]): void {
    if (this.#length === 0 || messages.length === 0) return;
    const list = [...this.#list!];
    for (const [name, payload, entity] of messages) {
      const event = this.#events.get(name);
      if (event) list.push({ event, payload, entity });
    }
    this.#list = list.length > this.#length ? list.slice(-this.#length) : list;
  }

  /** An old event may name a definition that the game has since dropped. It is left out. */
  #decode(text: string): EventMessage[] {
    try {
      return [decodeValue(text, { definitions: this.definitions }) as EventMessage];
    } catch (error) {
      if (error instanceof KnockonError && error.code === 'unknown-definition') return [];
      throw error;
    }
  }
}
