import { isRecord } from '../common/plain-data';
import { sameItems } from '../common/same-items';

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

/** These limit the memory that the kept layouts hold. */
const MAX_FIRST_KEYS = 256;
const MAX_PER_KEY = 8;
const MAX_KEPT_LENGTH = 1000;

const setOf = (keys: readonly string[]): string => JSON.stringify([...keys].sort());
const impliedOrder = (keys: readonly string[]): string[] | undefined =>
  IMPLIED.find((order) => order.length === keys.length && keys.every((key) => order.includes(key)));

/** What is known of one order of keys. */
interface Layout {
  readonly keys: readonly string[];
  /** Names this order. */
  readonly id: string;
  /** Names the keys, in any order. */
  readonly set: string;
  /** The order in which the formats' own objects have these keys, if any do. */
  readonly implied: readonly string[] | undefined;
}

/** The latest layouts, by their first key. A host writes the same few for every command. */
const layouts = /* @__PURE__ */ new Map<string, Layout[]>();

function layoutOf(keys: readonly string[]): Layout {
  const known = layouts.get(keys[0]) ?? [];
  for (const layout of known) if (sameItems(layout.keys, keys)) return layout;
  const layout = { keys, id: JSON.stringify(keys), set: setOf(keys), implied: impliedOrder(keys) };
  if (layout.id.length > MAX_KEPT_LENGTH) return layout;
  if (layouts.size >= MAX_FIRST_KEYS) layouts.clear();
  layouts.set(keys[0], [layout, ...known.slice(0, MAX_PER_KEY - 1)]);
  return layout;
}

/** Collects the key orders of the objects in one list. */
export class KeyOrders {
  readonly orders: KeyOrder[] = [];
  /** For each order that was seen, the entry that lists its places, if it needs one. */
  readonly #seen = new Map<string, KeyOrder | undefined>();
  readonly #sets = new Set<string>();

  add(keys: readonly string[], place: number): void {
    if (keys.length < 2) return;
    const { id, set, implied } = layoutOf(keys);
    if (implied && sameItems(implied, keys)) return;
    if (!this.#seen.has(id)) {
      const order: KeyOrder = [...keys];
      this.#seen.set(id, this.#sets.has(set) || implied ? order : undefined);
      this.#sets.add(set);
      this.orders.push(order);
    }
    this.#seen.get(id)?.push(place);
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
  nodes.forEach((node, place) => {
    if (!isRecord(node)) return;
    const found = Object.keys(node);
    if (found.length < 2) return;
    const { set, implied } = layoutOf(found);
    const own = byPlace.get(place);
    const keys = own?.set === set ? own.keys : (bySet.get(set) ?? implied);
    if (keys && !sameItems(keys, found))
      nodes[place] = Object.fromEntries(keys.map((key) => [key, node[key]]));
  });
}
