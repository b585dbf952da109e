import { stringify } from 'devalue';
import { type Definition, isDefinition, keyOf } from '../common/definition';
import { KnockonError, fail, messageOf } from '../common/errors';
import { type Fields, MAX_NESTING, SharedValue, classOf, hasNullPrototype } from '../common/plain-data';
import { MemoryBudget, costOf } from './memory-budget';

// This writes the same text as devalue, which reads it. A host writes a patch and each viewer's update for every
// command, and a writer that knows only plain data is several times quicker.

/** The most characters in a save, a recording, a patch or an encoded value. */
export const MAX_LENGTH = 2 ** 28;
export const MAX_DIGITS = 10_000;

/** The characters that devalue escapes and JSON does not. */
const UNSAFE = /[<\u2028\u2029]/g;

const escape = (char: string): string =>
  `\\u${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;

const toJson = (nodes: readonly unknown[]): string => JSON.stringify(nodes).replace(UNSAFE, escape);

const isJson = (value: unknown): boolean =>
  typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' || value === null;

export function checkLength(what: string, length: number, limit = MAX_LENGTH): void {
  if (length > limit) fail('too-large', `This ${what} has ${length} characters, and the limit is ${limit}.`);
}

export interface FlattenOptions {
  /** Is called with each object that is written with its keys, and its place in the list. */
  readonly onObject?: (keys: readonly string[], place: number) => void;
  readonly onDefinition?: (definition: Definition) => void;
  readonly onNullPrototype?: () => void;
  /** Whether to write an object with no prototype as an ordinary one. */
  readonly ignorePrototypes?: boolean;
  readonly maxNesting?: number;
}

/** Stands for a value that is in the list already. */
export class Placed {
  place = 0;
}

/** Builds devalue's flat list, in which each node refers to its parts by their places. */
class Flattener {
  private readonly nodes: unknown[] = [];
  /** The places of the nodes that are text already. They can be long, so they are not read again. */
  readonly #written: number[] = [];
  /** Equal primitives share a place, and so do the uses of a definition. An object is written each time. */
  readonly #places = new Map<unknown, number>();

  constructor(
    private readonly budget: MemoryBudget,
    private readonly options: FlattenOptions,
    /** The place of the first node. */
    private readonly start = 0,
  ) {}

  /** Adds a value, and gives its place or the negative number that represents it. `room` is the nesting still allowed. */
  add(value: unknown, room: number): number {
    if (value === undefined) return -1;
    const kind = typeof value === 'object' && value !== null ? classOf(value) : undefined;
    if (kind === undefined) return this.#addOther(value, room);
    if (room === 0) throw new TypeError('it is nested too deep');
    const place = this.#push(value);
    this.budget.add(costOf(value));
    this.nodes[place - this.start] = this.#container(value as object, kind, place, room - 1);
    return place;
  }

  #addOther(value: unknown, room: number): number {
    if (typeof value === 'number') {
      if (!Number.isFinite(value) || Object.is(value, -0))
        return value === 0 ? -6 : value < 0 ? -5 : value > 0 ? -4 : -3;
    } else if (typeof value === 'object') {
      if (value instanceof Placed) return value.place;
      // No copy has checked how deep a flow's log is, three levels down in its state.
      if (value instanceof SharedValue) return this.add(value.toJSON(), Math.min(room, MAX_NESTING - 3));
    }
    const known = this.#places.get(value);
    if (known !== undefined) return known;
    const place = this.#push(value);
    this.#places.set(value, place);
    this.budget.add(costOf(value));
    if (!isJson(value)) this.nodes[place - this.start] = this.#leaf(value);
    return place;
  }

  /** The place after the last node. */
  get end(): number {
    return this.start + this.nodes.length;
  }

  text(): string {
    const { nodes } = this;
    if (this.#written.length === 0) return toJson(nodes);
    const parts: unknown[] = [];
    let from = 0;
    for (const place of [...this.#written, nodes.length]) {
      if (from < place) parts.push(toJson(nodes.slice(from, place)).slice(1, -1));
      if (place < nodes.length) parts.push(nodes[place]);
      from = place + 1;
    }
    return `[${parts.join()}]`;
  }

  #push(node: unknown): number {
    return this.start + this.nodes.push(node) - 1;
  }

  /** Has devalue write the node for a date or for bytes. */
  #write(value: Date | ArrayBufferLike, place: number): string {
    this.#written.push(place - this.start);
    return stringify(value).slice(1, -1);
  }

  #leaf(value: unknown): unknown {
    if (typeof value === 'bigint') {
      checkLength('bigint', `${value}`.length, MAX_DIGITS);
      return ['BigInt', `${value}`];
    }
    if (!isDefinition(value)) throw new TypeError('it is not plain data');
    this.options.onDefinition?.(value);
    return ['Definition', this.add(keyOf(value), 0)];
  }

  #container(value: object, kind: string, place: number, room: number): unknown {
    if (kind === 'Object') return this.#object(value as Fields, place, room);
    if (kind === 'Array') {
      const items = value as unknown[];
      // `new Array(length)` would count as sparse, which `JSON.stringify` writes slowly. `slice` is slow on a frozen array.
      const places = [...items];
      for (let at = 0; at < items.length; at++) places[at] = this.add(items[at], room);
      return places;
    }
    const node: unknown[] = [kind];
    if (kind === 'Set') {
      for (const item of value as Set<unknown>) node.push(this.add(item, room));
    } else if (kind === 'Map') {
      for (const [key, item] of value as Map<unknown, unknown>)
        node.push(this.add(key, room), this.add(item, room));
    } else if (kind === 'Date') {
      return this.#write(value as Date, place);
    } else {
      // devalue gives a typed array two nodes, and the second holds its bytes.
      const array = value as Uint8Array;
      const isWhole = array.buffer instanceof ArrayBuffer && array.byteLength === array.buffer.byteLength;
      const bytes = (isWhole ? array : array.slice()).buffer;
      this.budget.add(costOf(bytes));
      node.push(this.#push(this.#write(bytes, this.end)));
    }
    return node;
  }

  #object(object: Fields, place: number, room: number): unknown {
    const keys = Object.keys(object);
    const bare = !this.options.ignorePrototypes && hasNullPrototype(object);
    // devalue refuses the key `__proto__`, but to us it is data like any other. A `Record` has a prototype only if one
    // of its keys is that string. Without a prototype, the key is put in a list. Release 0.1.0 reads both as an
    // ordinary object, where it would refuse devalue's own tag for no prototype.
    if (bare || Object.hasOwn(object, '__proto__')) {
      if (bare) this.options.onNullPrototype?.();
      const map: unknown[] = ['Map'];
      const inner = this.#push(map);
      this.budget.add(costOf(object));
      for (const key of keys)
        map.push(this.add(bare && key === '__proto__' ? [key] : key, 1), this.add(object[key], room));
      return ['Record', inner];
    }
    this.options.onObject?.(keys, place);
    const places: Record<string, number> = {};
    for (const key of keys) places[key] = this.add(object[key], room);
    return places;
  }
}

function explain(error: unknown): KnockonError {
  if (error instanceof KnockonError) return error;
  const code = error instanceof RangeError ? 'too-large' : 'bad-value';
  return new KnockonError(code, `The data cannot be written as text: ${messageOf(error)}.`, { cause: error });
}

/** The text of plain data. */
export function flattenValue(what: string, tree: unknown, options: FlattenOptions = {}): string {
  const flattener = new Flattener(new MemoryBudget(what), options);
  try {
    const place = flattener.add(tree, options.maxNesting ?? Infinity);
    return place < 0 ? `${place}` : flattener.text();
  } catch (error) {
    throw explain(error);
  }
}

/** A run of nodes from a longer list: their text, the place of each value, and the place after the last node. */
export interface FlatParts {
  readonly text: string;
  readonly places: readonly number[];
  readonly end: number;
}

/** Writes values for a list in which they begin at the place `start`, and lie `depth` levels inside the root. */
export function flattenParts(values: readonly unknown[], start: number, depth: number): FlatParts {
  const flattener = new Flattener(new MemoryBudget('value'), {}, start);
  try {
    const places = values.map((value) => flattener.add(value, MAX_NESTING - depth));
    return { text: flattener.text().slice(1, -1), places, end: flattener.end };
  } catch (error) {
    throw explain(error);
  }
}
