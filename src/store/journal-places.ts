import { getOrCreate } from '../common/get-or-create';
import type { Column } from './column';
import { COLUMN, type JournalSlice, MOVE, MOVE_ALL, type Place, STRIDE, SWAP } from './journal';
import type { Store } from './store';
import type { Table } from './table';

// An entry gives its tables and its column by id. But a sweep frees empty tables and changes the other ids. So an
// entry may instead have a negative number, `~n`, for item `n` of `places`, from which the table can be made again.

export function tableKeyIn(store: Store, { places }: JournalSlice, table: number): string {
  return table >= 0 ? store.tables[table].key : places[~table].key!;
}

export function placeIn(
  store: Store,
  { places }: JournalSlice,
  column: number,
): Pick<Column, 'key' | 'state'> {
  return column >= 0 ? store.columns[column] : (places[~column] as Pick<Column, 'key' | 'state'>);
}

export function tableIn(store: Store, { places }: JournalSlice, table: number): Table {
  if (table >= 0) return store.tables[table];
  const place = places[~table];
  const last = store.tables[place.lastId];
  return last?.key === place.key ? last : remember(place, store.tableWithKey(place.key!));
}

export function columnIn(store: Store, { places }: JournalSlice, column: number): Column {
  if (column >= 0) return store.columns[column];
  const place = places[~column];
  const { key, state } = place;
  const last = store.columns[place.lastId];
  if (last?.state === state && last.key === key) return last;
  return remember(
    place,
    key === undefined ? store.resources.get(state!.spec)! : store.tableWithKey(key).column(state!)!,
  );
}

function remember<T extends Table | Column>(place: Place, item: T): T {
  place.lastId = item.id;
  return item;
}

/**
 * Gives each entry the new ids of its tables and its column, or a place for each that `hasId` refuses.
 * The store's lists must still be in the order of the old ids.
 */
export function renumber(
  { tables, columns }: Store,
  { numbers, top, places }: JournalSlice,
  hasId: (item: Table | Column) => boolean,
): void {
  const placed = new Map<Table | Column, number>();
  const change = (at: number, list: readonly (Table | Column)[]): void => {
    if (numbers[at] < 0) return;
    const item = list[numbers[at]];
    numbers[at] = hasId(item)
      ? item.id
      : getOrCreate(
          placed,
          item,
          () => ~(places.push({ key: item.key, state: (item as Column).state, lastId: numbers[at] | 0 }) - 1),
        );
  };
  for (let at = 0; at < top; at += STRIDE) {
    const kind = numbers[at];
    if (kind === MOVE || kind === MOVE_ALL) {
      change(at + 2, tables);
      change(at + 4, tables);
    } else if (kind <= COLUMN) {
      change(at + 1, kind === SWAP ? tables : columns);
    }
  }
}
