import { expectThat } from '../common/checks';
import type { Entity } from '../common/definition';
import type { ComponentSpec } from '../define/component';
import type { TermSpec } from '../define/term';
import { type VisitChunk, checkPacked, copyChunks } from '../query/chunks';
import type { CachedQuery, QueryFetcher } from '../query/fetcher';
import type { Visit } from '../query/loop';
import type { RecordingReader } from './recording-reader';

/** A fetcher that records its reads. Each method records only what its result depends on. */
export class RecordingFetcher implements Pick<QueryFetcher, keyof QueryFetcher> {
  readonly #reader: RecordingReader;
  readonly #cached: CachedQuery;
  /** Each component that the terms name, and whether its value counts or only its presence. */
  readonly #components = new Map<ComponentSpec, boolean>();
  /** A link that every match has, so that only its target's sources count. */
  readonly #required: readonly [ComponentSpec, Entity] | undefined;

  constructor(reader: RecordingReader, cached: CachedQuery, terms: readonly TermSpec[]) {
    this.#reader = reader;
    this.#cached = cached;
    this.#required = terms.find(({ link }) => link?.required)?.link!.required;
    for (const { uses, link } of terms)
      for (const used of uses)
        this.#components.set(used, this.#components.get(used) || (!!link && used.kind === 'relation'));
  }

  get size(): number {
    this.#recordMembers('size');
    return this.#reader.direct(() => this.#cached.fetcher.size);
  }

  each(visit: Visit): void {
    expectThat(typeof visit === 'function', 'The argument of each', 'a function', visit);
    for (const entity of this.#listWithValues()) {
      const values = this.#values(entity);
      if (values !== undefined) visit(entity, ...values);
    }
  }

  chunks(visit: VisitChunk): void {
    expectThat(typeof visit === 'function', 'The argument of chunks', 'a function', visit);
    const { query, fetcher, accepts } = this.#cached;
    if (accepts !== undefined) return fetcher.chunks(visit);
    checkPacked(query);
    this.#listWithValues();
    const chunks: Parameters<VisitChunk>[] = [];
    this.#reader.direct(() => copyChunks(query, (...chunk) => chunks.push(chunk)));
    for (const chunk of chunks) visit(...chunk);
  }

  *[Symbol.iterator](): Iterator<unknown[]> {
    for (const entity of this.#listWithValues()) {
      const values = this.#values(entity);
      if (values !== undefined) yield [entity, ...values];
    }
  }

  entities(): Entity[] {
    this.#recordMembers('rows');
    return this.#reader.direct(() => this.#cached.fetcher.entities());
  }

  has(entity: Entity): boolean {
    this.#reader.isAlive(entity);
    this.#recordMatch(entity);
    return this.#reader.direct(() => this.#cached.fetcher.has(entity));
  }

  get(entity: Entity): unknown[] | undefined {
    if (!this.has(entity)) return undefined;
    this.#recordValues(entity);
    return this.#values(entity);
  }

  first(): unknown[] | undefined {
    this.#recordMembers('rows');
    return this.#withValues(this.#reader.direct(() => this.#cached.fetcher.first()));
  }

  single(): unknown[] {
    this.#recordMembers('rows');
    return this.#withValues(this.#reader.direct(() => this.#cached.fetcher.single()))!;
  }

  #withValues(row: unknown[] | undefined): unknown[] | undefined {
    if (row !== undefined) this.#recordValues(row[0] as Entity);
    return row && [row[0], ...(this.#values(row[0] as Entity) ?? row.slice(1))];
  }

  #values(entity: Entity): unknown[] | undefined {
    const { query } = this.#cached;
    const match = query.match(query.store.tableOf(entity));
    return match && query.values(match, query.store.rowOf(entity));
  }

  #listWithValues(): Entity[] {
    const { query, accepts } = this.#cached;
    const { index } = this.#reader;
    const entities = this.entities();
    if (accepts !== undefined) {
      for (const entity of entities) this.#recordValues(entity);
    } else if (index.current !== undefined) {
      for (const { outputComponent } of query.outputs)
        if (outputComponent!.opaque) index.current.onOpaque(outputComponent!);
      index.current.add(index.query(query).values);
    }
    return entities;
  }

  #recordMembers(part: 'size' | 'rows'): void {
    const reader = this.#reader;
    const { current, engine } = reader.index;
    const { query, accepts } = this.#cached;
    if (current === undefined) return;
    if (this.#required !== undefined) {
      for (const source of reader.related(this.#required[1], this.#required[0])) this.#recordMatch(source);
      return;
    }
    for (const component of this.#components.keys())
      if (component.derivation !== undefined) current.beforeRead?.(component, undefined);
    current.add(reader.index.query(query)[part]);
    if (accepts === undefined) return;
    // Tables do not tell one target from another, so each entity that the other terms match is tested.
    const candidates = reader.direct(() => engine.queries.get(query.terms).fetcher.entities());
    for (const entity of candidates) this.#recordMatch(entity);
  }

  #recordMatch(entity: Entity): void {
    for (const [component, value] of this.#components) this.#reader.recordComponent(entity, component, value);
  }

  #recordValues(entity: Entity): void {
    for (const { outputComponent } of this.#cached.query.outputs)
      this.#reader.recordComponent(entity, outputComponent, true);
  }
}
