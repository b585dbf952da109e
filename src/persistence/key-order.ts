import { isRecord } from '../common/plain-data';

// JSON does not promise the order of keys, and PostgreSQL's jsonb sorts them. Rules can see that order, so it is stored in arrays.

/** Keys in order, then the places of the objects that have them so. With no places, it is for all other objects with these keys. */
export type KeyOrder = (string | number)[];

/** The orders of the formats' own objects, which need not be stored. Stored text relies on these, so never change the list. */
const IMPLIED = /* @__PURE__ */ [
  'head tables resources timers pushes systems',
  'head slices written resources timers pushes systems',
  'seed elapsed counters',
  'entities columns',
  'name kind keys arrays',
  'name held',
  'id name clock due entity value',
  'id name entity value',
  'name status before',
  'names size rows content',
  'resources timers pushes',
].map((order) => order.split(' '));

const MAX_MEMOIZED = 256;

const setOf = (keys: readonly string[]): string => JSON.stringify([...keys].sort());
const sameOrder = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((key, at) => key === b[at]);
const impliedOrder = (keys: readonly string[]): string[] | undefined =>
  IMPLIED.find((order) => order.length === keys.length && keys.every((key) => order.includes(key)));

/** Most objects have the same keys as the last one that began with the same key, so that answer is kept. */
function memoizeByKeys<T>(find: (keys: readonly string[]) => T): (keys: readonly string[]) => T {
  const last = new Map<string, { readonly keys: readonly string[]; readonly found: T }>();
  return (keys) => {
    const known = last.get(keys[0]);
    if (known !== undefined && sameOrder(known.keys, keys)) return known.found;
    const found = find(keys);
    if (last.size >= MAX_MEMOIZED) last.clear();
    last.set(keys[0], { keys, found });
    return found;
  };
}

/** Collects the key orders of the objects in one list. */
export class KeyOrders {
  readonly orders: KeyOrder[] = [];
  /** For each order that was seen, the entry that lists its places, if it needs one. */
  readonly #seen = new Map<string, KeyOrder | undefined>();
  readonly #sets = new Set<string>();

  readonly #entryOf = memoizeByKeys((keys) => this.#findEntry(keys));

  add(keys: readonly string[], place: number): void {
    if (keys.length >= 2) this.#entryOf(keys)?.push(place);
  }

  #findEntry(keys: readonly string[]): KeyOrder | undefined {
    const implied = impliedOrder(keys);
    if (implied && sameOrder(implied, keys)) return undefined;
    const id = JSON.stringify(keys);
    if (!this.#seen.has(id)) {
      const set = setOf(keys);
      const order: KeyOrder = [...keys];
      this.#seen.set(id, this.#sets.has(set) || implied ? order : undefined);
      this.#sets.add(set);
      this.orders.push(order);
    }
    return this.#seen.get(id);
  }
}

/** Puts the keys of each object in a parsed list back in order. An order that fits no object is ignored, so the text can be edited. */
export function restoreKeyOrder(nodes: unknown[], orders: readonly KeyOrder[]): void {
  const bySet = new Map<string, string[]>();
  const byPlace = new Map<number, { set: string; keys: string[] }>();
  for (const order of orders) {
    const keys = order.filter((item) => typeof item === 'string');
    const entry = { set: setOf(keys), keys };
    if (keys.length === order.length) bySet.set(entry.set, keys);
    for (const place of order) if (typeof place === 'number') byPlace.set(place, entry);
  }
  const usualOrder = memoizeByKeys((found) => {
    const set = setOf(found);
    return { set, keys: bySet.get(set) ?? impliedOrder(found) };
  });
  nodes.forEach((node, place) => {
    if (!isRecord(node)) return;
    const found = Object.keys(node);
    if (found.length < 2) return;
    const usual = usualOrder(found);
    const own = byPlace.get(place);
    const { keys } = own?.set === usual.set ? own : usual;
    if (keys && !sameOrder(keys, found))
      nodes[place] = Object.fromEntries(keys.map((key) => [key, node[key]]));
  });
}
