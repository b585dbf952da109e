import { type Journal, MAP_ENTRY } from './journal';

/** A map whose writes pass through the journal. A rollback may reorder it, so sort its keys to list it. */
export class JournaledMap<K, V> {
  readonly items = new Map<K, V>();

  /** `onPut` runs after every write, those of a rollback included. */
  constructor(
    private readonly journal: Journal,
    private readonly onPut?: (value: V | undefined) => void,
  ) {}

  /** Writes a value, or deletes the key if it is `undefined`. */
  put(key: K, value: V | undefined): void {
    const { journal, items } = this;
    journal.add(MAP_ENTRY, journal.keep(this), journal.keep(key), journal.keep(items.get(key)), 0);
    if (value === undefined) items.delete(key);
    else items.set(key, value);
    this.onPut?.(value);
  }
}

/** One value whose writes pass through the journal. */
export class JournaledValue<V> extends JournaledMap<0, V> {
  constructor(journal: Journal, initial: V, onPut?: () => void) {
    super(journal, onPut);
    this.items.set(0, initial);
  }

  get value(): V {
    return this.items.get(0)!;
  }

  set value(value: V) {
    this.put(0, value);
  }
}
