import { getOrCreate } from '../common/get-or-create';
import type { Commit, Definition, Entity, Listenable, Reader } from '../index';

/** What the hooks read from: a world, or a client's replica. */
export type Source = Reader & Listenable;

/** Is called for the commits that may concern it. */
export type Watcher = (commit: Commit) => void;

/** What a watcher follows: a definition on one entity, a resource, or with neither, everything. */
export type Topic = readonly [definition?: Definition, entity?: Entity];

/** One listener on a source that routes each change to its watchers, so that the rest cost nothing. */
class Router {
  readonly #watchers = new Map<Definition | undefined, Map<unknown, Set<Watcher>>>();
  #stop: (() => void) | undefined;

  constructor(private readonly source: Source) {}

  watch([definition, entity]: Topic, watcher: Watcher): () => void {
    const byEntity = this.#watchers.get(definition) ?? new Map<unknown, Set<Watcher>>();
    const watchers = byEntity.get(entity) ?? new Set();
    this.#watchers.set(definition, byEntity.set(entity, watchers.add(watcher)));
    this.#stop ??= this.source.onCommit((commit) => this.#route(commit));
    return () => {
      if (!watchers.delete(watcher)) return;
      if (watchers.size === 0) byEntity.delete(entity);
      if (byEntity.size === 0) this.#watchers.delete(definition);
      if (this.#watchers.size > 0) return;
      // A world works out its net changes only while somebody listens.
      this.#stop?.();
      this.#stop = undefined;
    };
  }

  #route(commit: Commit): void {
    const due = new Set<Watcher>();
    const collect = (definition?: Definition, entity?: unknown): void => {
      const watchers = this.#watchers.get(definition)?.get(entity);
      if (watchers) for (const watcher of watchers) due.add(watcher);
    };
    collect();
    for (const { component, entity, previous, value } of commit.components) {
      collect(component, entity);
      if (component.kind !== 'relation') continue;
      collect(component, previous);
      collect(component, value);
    }
    for (const { relation, target } of commit.links) collect(relation, target);
    for (const { resource } of commit.resources) collect(resource);
    for (const watcher of due) watcher(commit);
  }
}

const routers = /* @__PURE__ */ new WeakMap<Source, Router>();

/** Calls `watcher` once for each commit that touches the topic. Returns a function to stop. */
export function watchCommits(source: Source, topic: Topic, watcher: Watcher): () => void {
  return getOrCreate(routers, source, () => new Router(source)).watch(topic, watcher);
}
