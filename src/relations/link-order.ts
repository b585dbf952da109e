import type { Entity } from '../common/definition';
import type { ComponentSpec } from '../define/component';
import type { Engine } from '../dispatch/engine';
import { Grouping } from '../indexes/grouping';
import type { ComponentState } from '../store/column';
import type { Link } from '../store/plain-column';
import { LAST_LINK, type Store } from '../store/store';

/** The widest gap left between new orders. It keeps the link counter far from the end of the safe integers. */
const MAX_GAP = 4096;

/** The link of a source that has one. */
export function linkOf(store: Store, state: ComponentState, source: Entity): Link {
  return store.tableOf(source).column(state)!.data(store.rowOf(source)) as Link;
}

/** The source that has this order. No two links of a relation share one, whatever their targets. */
function holderOf(engine: Engine, state: ComponentState, order: number): Entity | undefined {
  const { store } = engine;
  const { byOrder } = engine.features.relations;
  if (!byOrder.has(state))
    byOrder.set(state, new Grouping(store, state, (_, source) => linkOf(store, state, source).order, Number));
  return byOrder.get(state)!.at(order, 0);
}

function spaced(after: number, gap: number, count: number): number[] {
  return Array.from({ length: count }, (_, at) => after + gap * (at + 1));
}

/** Orders above all others, with room between them and, for as many again, ahead of them. */
function newOrders(store: Store, count: number): number[] {
  const gap = Math.min(8 * count, MAX_GAP);
  const orders = spaced(store.counters[LAST_LINK] + gap * count, gap, count);
  store.count(LAST_LINK, orders[count - 1]);
  return orders;
}

/** Orders strictly between two others, unless they would be too close together to leave room for more. */
function ordersBetween(low: number, high: number, count: number): number[] | undefined {
  const gap = Math.floor((high - low) / (count + 1));
  if (gap < count) return undefined;
  // A new first source is the common case. Halving the room ahead of the list would soon use it up.
  return low === 0 && count === 1 ? [high - 1] : spaced(low, gap, count);
}

/**
 * Moves a source that has just been linked, and so is last, to a position among its target's sources.
 * It takes an unused order between those of its neighbours. If there is none, ever more neighbours are
 * given new orders along with it. The result depends only on the stored orders and the link counter.
 */
export function moveLink(engine: Engine, source: Entity, relation: ComponentSpec, position: number): void {
  const { store } = engine;
  const state = store.component(relation);
  const { target } = linkOf(store, state, source);
  const sources = engine.features.relations.grouping(relation);
  const others = sources.count(target) - 1;
  const index = Math.max(0, Math.min(position < 0 ? others + 1 + position : position, others));
  engine.tracer?.positioned(source, relation, index);
  if (index === others) return;

  const sourceAt = (at: number): Entity => sources.at(target, at < others / 2 ? at : at - others - 1)!;
  const orderAt = (at: number): number => (at < 0 ? 0 : linkOf(store, state, sourceAt(at)).order);
  for (let reach = 0; ; reach = 2 * reach + 1) {
    const from = Math.max(0, index - reach);
    const to = Math.min(others, index + reach);
    const count = to - from + 1;
    const orders =
      to === others ? newOrders(store, count) : ordersBetween(orderAt(from - 1), orderAt(to), count);
    if (orders === undefined) continue;
    // Any link of this target that is between the bounds is about to move.
    const isFree = (order: number): boolean => {
      const holder = holderOf(engine, state, order);
      return holder === undefined || linkOf(store, state, holder).target === target;
    };
    if (to < others && !orders.every(isFree)) continue;
    const moving = Array.from({ length: count - 1 }, (_, at) => sourceAt(from + at));
    moving.splice(index - from, 0, source);
    engine.queue.order?.beforeRewrite();
    moving.forEach((entity, at) => {
      const link: Link = { target, order: orders[at] };
      store.tableOf(entity).column(state)!.write(store.rowOf(entity), link);
    });
    return engine.queue.order?.afterRewrite();
  }
}
