import { expectThat } from '../common/checks';
import type { Entity } from '../common/definition';
import { fail } from '../common/errors';
import { type TermSpec, toTerm } from '../define/term';
import type { Store } from '../store/store';
import { type VisitChunk, checkPacked, copyChunks, visitChunks } from './chunks';
import { type Loop, type Visit, compileLoop, plainLoop } from './loop';
import { Query, type TableMatch } from './query';

/** The untyped side of `Fetcher`. */
export class QueryFetcher {
  readonly #query: Query;
  #loop: Loop | undefined = undefined;
  #packed = false;

  constructor(query: Query) {
    this.#query = query;
  }

  static queryOf(fetcher: QueryFetcher): Query {
    return fetcher.#query;
  }

  get size(): number {
    return this.#query.matches.reduce((sum, { table }) => sum + table.entities.length, 0);
  }

  each(visit: Visit): void {
    const query = this.#query;
    expectThat(typeof visit === 'function', 'The argument of each', 'a function', visit);
    if (!this.#inStep()) {
      for (const entity of this.entities()) {
        const values = this.get(entity);
        if (values !== undefined) visit(entity, ...values);
      }
      return;
    }
    // A compiled loop knows nothing of the columns that an enclosing `chunks` is writing to.
    const loop = query.store.drafts.chunkColumns.length > 0 ? plainLoop : (this.#loop ??= compileLoop(query));
    this.#inPlace((matches) => {
      for (const match of matches) if (match.table.entities.length > 0) loop(query, match, visit);
    });
  }

  chunks(visit: VisitChunk): void {
    expectThat(typeof visit === 'function', 'The argument of chunks', 'a function', visit);
    if (!this.#packed) checkPacked(this.#query);
    this.#packed = true;
    if (this.#inStep()) this.#inPlace((matches) => visitChunks(this.#query, matches, visit));
    else copyChunks(this.#query, visit);
  }

  // Written out, since a generator costs about twice as much for each row.
  [Symbol.iterator](): Iterator<unknown[]> {
    const entities = this.entities();
    let at = 0;
    return {
      next: () => {
        let value: unknown[] | undefined;
        while (value === undefined && at < entities.length) value = this.#row(entities[at], [entities[at++]]);
        return { value, done: value === undefined } as IteratorResult<unknown[]>;
      },
    };
  }

  entities(): Entity[] {
    const all: Entity[] = [];
    for (const { table } of this.#query.matches) {
      for (let row = 0; row < table.entities.length; row++) all.push(table.entities[row]);
    }
    return all;
  }

  has(entity: Entity): boolean {
    const { store } = this.#query;
    store.readDirectly = true;
    return this.#query.match(store.tableOf(entity)) !== undefined;
  }

  get(entity: Entity): unknown[] | undefined {
    return this.#row(entity, []);
  }

  first(): unknown[] | undefined {
    const match = this.#query.matches.find(({ table }) => table.entities.length > 0);
    return match && this.#query.values(match, 0, [match.table.entities[0]]);
  }

  single(): unknown[] {
    const { size } = this;
    if (size === 1) return this.first()!;
    return fail(
      'not-single',
      `${size} entities match ${this.#query.name}, not exactly one. Use first or each.`,
    );
  }

  /** Runs a loop that holds the columns themselves, and ends its `chunks` writes however it ends. */
  #inPlace(loop: (matches: readonly TableMatch[]) => void): void {
    const query = this.#query;
    const { matches } = query;
    const { drafts } = query.store;
    const floor = drafts.chunkColumns.length;
    drafts.looped.push(matches);
    try {
      loop(matches);
    } finally {
      drafts.endChunkWrite(floor);
      drafts.looped.pop();
    }
  }

  #row(entity: Entity, list: unknown[]): unknown[] | undefined {
    const query = this.#query;
    const { store } = query;
    store.readDirectly = true;
    const slot = store.entities.slotOf(entity);
    const match = query.match(store.tableAt(slot));
    return match && query.values(match, store.entities.rows[slot], list);
  }

  /** While systems run no row moves, so a loop can read the tables in place. */
  #inStep(): boolean {
    const { drafts } = this.#query.store;
    if (this.#query.drafts) drafts.checkOpen();
    return drafts.step !== 0;
  }
}

/** A query and its fetcher. */
export interface CachedQuery {
  /** It leaves out the terms that name a target. */
  readonly query: Query;
  readonly fetcher: QueryFetcher;
  /** Tests an entity against those terms, if there are any. */
  readonly accepts?: (entity: Entity) => boolean;
}

/** The sources of one relation, by target and in order. */
export interface LinkSources {
  all(target: Entity): readonly Entity[];
  at(target: Entity, index: number): Entity | undefined;
}

/** One query and its fetcher, and the way on to those that have further terms. */
interface CacheNode {
  found?: CachedQuery;
  next?: Map<string, CacheNode>;
}

/** A world's queries. Equal lists of terms share one, found without building a key. */
export class QueryCache {
  readonly #root: CacheNode = { found: undefined, next: undefined };

  /** The most recently used of the queries that name a target. */
  readonly linked = new Map<string, CachedQuery>();

  constructor(
    readonly store: Store,
    readonly sourcesOf: (relation: unknown) => LinkSources,
  ) {}

  get(terms: readonly unknown[]): CachedQuery {
    let branch = this.#root;
    for (const term of terms) {
      const { key, link } = toTerm(term);
      if (link !== undefined) return link.query(this as never, terms.map(toTerm)) as CachedQuery;
      const next = (branch.next ??= new Map());
      branch = next.get(key) ?? next.set(key, { found: undefined, next: undefined }).get(key)!;
    }
    if (branch.found === undefined) {
      const query = new Query(this.store, terms.map<TermSpec>(toTerm));
      branch.found = { query, fetcher: new QueryFetcher(query) };
    }
    return branch.found;
  }
}
