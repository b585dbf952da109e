import { type Entity, NO_ENTITY } from '../common/definition';
import { Spawn } from '../define/built-in-events';
import { type Action, type Result, UNHANDLED } from '../dispatch/action';
import type { Engine } from '../dispatch/engine';
import type { EdgeWrite } from '../dispatch/hooks';
import { ITEM } from '../dispatch/queue';
import type { Link } from '../store/plain-column';
import { LAST_ENTITY, LAST_LINK } from '../store/store';
import type { Table } from '../store/table';
import { admitsBulk } from '../structural/bulk';
import type { EdgeIndex } from './edge-index';
import { areAlive, changedValue } from './write-edges';

/** A system's writes are queued one by one until it has queued this many things. */
const MIN_QUEUED = 16;
const MAX_WRITES = 256;
/** This many spare arrays take 3 MB. */
const MAX_SPARE = 512;
/** A write is its two ends and its value, side by side. */
const WRITE = 3;

/**
 * A series of `set`s, or of `update`s, that one system made on one kind of edge. Like a bulk change, it takes two items
 * of the queue, and is applied at once unless something would notice. Otherwise each write in turn is put in the
 * first item and runs there, as the step that it would have been, and the second item leads on to the next.
 */
export class WriteBatch {
  readonly cells: unknown[];
  size = 0;
  /** How many of the cells have had their step. */
  done = 0;

  constructor(
    readonly index: EdgeIndex,
    readonly action: Action,
    /** Where its first item is. */
    readonly place: number,
    readonly capacity: number,
  ) {
    const spare = this.#sharesCells ? index.spareCells.pop() : undefined;
    this.cells = spare ?? new Array<unknown>(capacity * WRITE);
  }

  /** Hands its cells on to a later batch. New ones would outlive a garbage collection, which then has to copy them. */
  release(): void {
    const { spareCells } = this.index;
    if (this.#sharesCells && spareCells.length < MAX_SPARE) spareCells.push(this.cells.fill(undefined));
  }

  /** The new values of a `set` are slow to store in an old array. */
  get #sharesCells(): boolean {
    return this.capacity === MAX_WRITES && this.action !== this.index.kind.set;
  }

  add(from: Entity, to: Entity, value: unknown): void {
    const { cells, size } = this;
    cells[size] = from;
    cells[size + 1] = to;
    cells[size + 2] = value;
    this.size = size + WRITE;
  }
}

/** The batch of these writes that the running system queued last, if it has room. */
export function openBatch({ queue: { items, top, end } }: Engine, action: Action): WriteBatch | undefined {
  const last = top > end ? items[top - 1] : undefined;
  return last instanceof WriteBatch && last.action === action && last.size < last.cells.length
    ? last
    : undefined;
}

/** Queues a new batch, if this looks like a long series and nothing follows each item of the queue. */
export function startBatch(engine: Engine, index: EdgeIndex, action: Action): WriteBatch | undefined {
  const { queue } = engine;
  const { items, top } = queue;
  if (top - queue.end < MIN_QUEUED * ITEM) return undefined;
  const last = items[top - 1];
  const goesOn = last instanceof WriteBatch && last.action === action;
  if (!goesOn && (items[top - ITEM] !== action || items[top - 2 * ITEM] !== action)) return undefined;
  const capacity = goesOn ? Math.min(2 * last.capacity, MAX_WRITES) : MIN_QUEUED;
  if (!admitsBulk(engine, capacity)) return undefined;
  const batch = new WriteBatch(index, action, top, capacity);
  // In an error, it reads as the write itself.
  const step = { ...action, perform: performBatch };
  queue.push(step, NO_ENTITY, batch);
  queue.push(step, NO_ENTITY, batch);
  return batch;
}

/** The table of new edges, if no system or listener would receive anything from these writes. */
function unobservedTable(engine: Engine, index: EdgeIndex): Table | undefined {
  const { routes } = engine;
  if (engine.derived !== undefined || index.values.watched || routes.get(Spawn).active) return undefined;
  const table = index.plainTable();
  return routes.get(index.insert).active || routes.watching(table).length > 0 ? undefined : table;
}

function applyAtOnce(engine: Engine, { index, action, cells, size }: WriteBatch, table: Table): void {
  const { store } = engine;
  const { entities, counters } = store;
  const isUpdate = action !== index.kind.set;
  const [values, sources, targets] = [index.values, index.sources.state, index.targets.state].map((state) =>
    table.column(state)!,
  );
  let isCounted = false;
  for (let at = 0; at < size; at += WRITE) {
    const from = cells[at] as Entity;
    const to = cells[at + 1] as Entity;
    const given = cells[at + 2];
    const found = index.find(from, to);
    if (found !== undefined) {
      const slot = entities.slotOf(found);
      const column = store.tableAt(slot).column(index.values)!;
      const row = entities.rows[slot];
      column.write(row, isUpdate ? changedValue(engine, index, from, given, column.stored(row)) : given);
    } else if (areAlive(index, from, to)) {
      const value = isUpdate ? changedValue(engine, index, from, given, undefined) : given;
      // A rollback needs only the first old value of each counter.
      if (!isCounted) for (const counter of [LAST_ENTITY, LAST_LINK]) store.count(counter, counters[counter]);
      isCounted = true;
      const edge = ++counters[LAST_ENTITY] as Entity;
      const row = store.move(edge, 0, table);
      values.fill(row, value);
      const source: Link = { target: from, order: ++counters[LAST_LINK] };
      const target: Link = { target: to, order: ++counters[LAST_LINK] };
      sources.fill(row, source);
      targets.fill(row, target);
      index.added(edge, source, target);
    }
  }
}

function performBatch(engine: Engine, _: Entity, batch: WriteBatch): Result {
  const { queue } = engine;
  const { cells, action, done, size } = batch;
  // The present step has been counted already.
  const events = engine.events + size / WRITE - 1;
  const table = done === 0 && events <= engine.maxEvents ? unobservedTable(engine, batch.index) : undefined;
  if (done === 0) queue.inBulk -= batch.capacity;
  if (table !== undefined) {
    applyAtOnce(engine, batch, table);
    batch.release();
    engine.events = events;
    queue.place = batch.place + ITEM;
    return UNHANDLED;
  }
  const place = (queue.place = batch.place + ((batch.done += WRITE) === size ? ITEM : 0));
  const write: EdgeWrite = { to: cells[done + 1] as Entity, value: cells[done + 2], id: undefined };
  queue.items[place] = action;
  queue.items[place + 1] = cells[done];
  queue.items[place + 2] = write;
  return action.perform(engine, cells[done] as Entity, write as never, undefined);
}
