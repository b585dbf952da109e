import { removeComponents } from '../structural/apply';
import type { Entity } from '../common/definition';
import type { Engine } from '../dispatch/engine';
import { notifyMoves } from '../dispatch/notify';
import type { ComponentState } from '../store/column';
import { moveTable } from '../store/move-table';

/** Fewer sources than this are unlinked one by one. */
const MANY = 16;

/** Unlinks at once the sources from `first` on that share a table, if nobody would notice. Gives their number. */
function unlinkBatch(
  engine: Engine,
  state: ComponentState,
  sources: readonly Entity[],
  first: number,
): number {
  const { store, routes } = engine;
  if (first + MANY > sources.length || engine.tracer || engine.derived) return 0;
  const from = store.tableOf(sources[first]);
  if (store.tableOf(sources[first + 1]) !== from) return 0;
  const to = store.toggleComponent(from, state);
  if (routes.watching(from).length + routes.watching(to).length > 0) return 0;
  if (from.entities.every((entity, row) => entity === sources[first + row])) {
    const moving = [...from.entities];
    moveTable(store, moving, from, to);
    return moving.length;
  }
  const move = store.bulk.begin(from, to);
  for (let at = first; at < sources.length && move.addEntity(sources[at]);) at++;
  return move.finish();
}

/** Unlinks what still links to an entity, while it can still be read. */
export function unlinkFrom(engine: Engine, entity: Entity): void {
  for (const state of engine.store.relations) {
    const grouping = engine.features.relations.grouping(state.spec);
    const sources = grouping.all(entity);
    // Grouping what is left again is cheaper than taking most of the world out, but marks every recorded read as stale.
    const most = sources.length >= MANY && sources.length > engine.store.entities.size / 2;
    if (most && grouping.observer === undefined) grouping.forget();
    for (let at = 0; at < sources.length;) {
      const count = unlinkBatch(engine, state, sources, at);
      if (count === 0) removeComponents(engine, sources[at], [state]);
      notifyMoves(engine);
      at += count || 1;
    }
  }
}
