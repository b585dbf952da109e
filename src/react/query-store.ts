import { type Commit, type Entity, type ReadTerm, equalValues } from '../index';
import { type Source, watchCommits } from './commits';
import type { ExternalStore } from './value-store';

type Row = readonly [Entity, ...unknown[]];

/**
 * The rows of one query, shared by every hook that asks for it. They go by ascending id: a fetcher's own
 * order shifts whenever an entity changes table, even for a moment, and no commit tells of that.
 */
class QueryStore implements ExternalStore<readonly Row[]> {
  readonly #byEntity = new Map<Entity, Row>();
  readonly #subscribers = new Set<() => void>();
  #rows: readonly Row[] = [];
  #stop: (() => void) | undefined;

  constructor(
    private readonly source: Source,
    private readonly terms: readonly ReadTerm[],
  ) {}

  readonly subscribe = (notify: () => void): (() => void) => {
    if (this.#stop === undefined) {
      this.#readAll();
      this.#stop = watchCommits(this.source, [], (commit) => this.#onChange(commit));
    }
    this.#subscribers.add(notify);
    return () => {
      this.#subscribers.delete(notify);
      if (this.#subscribers.size > 0) return;
      this.#stop?.();
      this.#stop = undefined;
    };
  };

  readonly snapshot = (): readonly Row[] => {
    if (this.#stop === undefined) this.#readAll();
    return this.#rows;
  };

  #onChange({ spawned, despawned, components }: Commit): void {
    const before = this.#rows;
    this.#read(new Set([...spawned, ...despawned, ...components.map(({ entity }) => entity)]));
    if (this.#rows !== before) for (const notify of [...this.#subscribers]) notify();
  }

  #readAll(): void {
    this.#read(new Set([...this.#byEntity.keys(), ...this.source.query(...this.terms).entities()]));
  }

  /** Brings these entities up to date. Whatever is unchanged keeps its identity: list, row and value. */
  #read(entities: ReadonlySet<Entity>): void {
    const fetcher = this.source.query(...this.terms);
    const added: Row[] = [];
    let changed = false;
    for (const entity of entities) {
      const old = this.#byEntity.get(entity);
      const values: unknown[] | undefined = fetcher.get(entity);
      if (values === undefined) {
        if (this.#byEntity.delete(entity)) changed = true;
        continue;
      }
      const kept = values.map((value, at) =>
        old && this.#same(entity, old[at + 1], value) ? old[at + 1] : value,
      );
      if (old && kept.every((value, at) => Object.is(value, old[at + 1]))) continue;
      const row: Row = [entity, ...kept];
      this.#byEntity.set(entity, row);
      if (!old) added.push(row);
      changed = true;
    }
    if (!changed) return;
    const rows = this.#rows.map(([entity]) => this.#byEntity.get(entity)).filter((row) => row !== undefined);
    this.#rows = added.length === 0 ? rows : rows.concat(added).sort((a, b) => a[0] - b[0]);
  }

  #same(entity: Entity, old: unknown, value: unknown): boolean {
    if (Object.is(old, value)) return true;
    const { source } = this;
    const opaque = source.componentsOf(entity).some((it) => it.opaque && source.get(entity, it) === value);
    return !opaque && equalValues(old, value);
  }
}

/** By fetcher, since equal terms give the same one. Held weakly, so rows that no hook uses can be freed. */
const stores = /* @__PURE__ */ new WeakMap<object, WeakRef<QueryStore>>();

export function queryStore(source: Source, terms: readonly ReadTerm[]): ExternalStore<readonly Row[]> {
  const fetcher = source.query(...terms);
  let store = stores.get(fetcher)?.deref();
  if (store === undefined) stores.set(fetcher, new WeakRef((store = new QueryStore(source, terms))));
  return store;
}
