import { type Journal, MAP_ENTRY } from './journal';

/** What a `MAP_ENTRY` of the journal refers to. */
export interface Journaled {
  get(key: unknown): unknown;
  put(key: unknown, value: unknown): void;
}

/** A map whose writes pass through the journal. A rollback may reorder it, so sort its keys to list it. */
export class JournaledMap<K, V> implements Journaled {
  readonly items = new Map<K, V>();

  /** `onPut` runs after every write, those of a rollback included. */
  constructor(
    private readonly journal: Journal,
    private readonly onPut?: (value: V | undefined) => void,
  ) {}

  get(key: K): V | undefined {
    return this.items.get(key);
  }

  /** Writes a value, or deletes the key if it is `undefined`. */
  put(key: K, value: V | undefined): void {
    const { journal, items } = this;
    journal.add(MAP_ENTRY, journal.keep(this), journal.keep(key), journal.keep(items.get(key)), 0);
    if (value === undefined) items.delete(key);
    else items.set(key, value);
    this.onPut?.(value);
  }
}

/** One value whose writes pass through the journal, as those of a map with one key would. */
export class JournaledValue<V> implements Journaled {
  constructor(
    private readonly journal: Journal,
    private current: V,
    private readonly onPut?: () => void,
  ) {}

  get value(): V {
    return this.current;
  }

  set value(value: V) {
    this.put(0, value);
  }

  get(): V {
    return this.current;
  }

  put(key: 0, value: V): void {
    const { journal } = this;
    journal.add(MAP_ENTRY, journal.keep(this), journal.keep(key), journal.keep(this.current), 0);
    this.current = value;
    this.onPut?.();
  }
}
