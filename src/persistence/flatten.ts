import { stringify } from 'devalue';
import { type Definition, isDefinition, keyOf } from '../common/definition';
import { KnockonError, fail, messageOf } from '../common/errors';
import { type Fields, classOf, hasNullPrototype } from '../common/plain-data';
import { MemoryBudget, costOf } from './memory-budget';

// This writes the same text as devalue, which reads it. A host writes a patch and each viewer's update for every
// command, and a writer that knows only plain data is several times quicker.

/** The most characters in a save, a recording, a patch or an encoded value. */
export const MAX_LENGTH = 2 ** 28;
export const MAX_DIGITS = 10_000;

/** Strings in which devalue escapes nothing. */
const SIMPLE = /^[ !#-;=-[\]-~]*$/;

const quote = (text: string): string => (SIMPLE.test(text) ? `"${text}"` : stringify(text).slice(1, -1));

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

/** Builds devalue's flat list, in which each node refers to its parts by their places. */
class Flattener {
  readonly nodes: string[] = [];
  /** Equal primitives share a place, and so do the uses of a definition. An object is written each time. */
  readonly #places = new Map<unknown, number>();

  constructor(
    private readonly budget: MemoryBudget,
    private readonly options: FlattenOptions,
  ) {}

  /** Adds a value, and gives its place or the negative number that represents it. `room` is the nesting still allowed. */
  add(value: unknown, room: number): number {
    if (value === undefined) return -1;
    if (typeof value === 'number' && (!Number.isFinite(value) || Object.is(value, -0)))
      return value === 0 ? -6 : value < 0 ? -5 : value > 0 ? -4 : -3;
    const kind = typeof value === 'object' && value !== null ? classOf(value) : undefined;
    if (kind === undefined) {
      const known = this.#places.get(value);
      if (known !== undefined) return known;
      this.#places.set(value, this.nodes.length);
    } else if (room === 0) throw new TypeError('it is nested too deep');
    const place = this.nodes.push('') - 1;
    this.budget.add(costOf(value));
    const text =
      kind === undefined ? this.#leaf(value) : this.#container(value as object, kind, place, room - 1);
    this.nodes[place] = text;
    return place;
  }

  #leaf(value: unknown): string {
    if (typeof value === 'string') return quote(value);
    if (typeof value === 'number' || typeof value === 'boolean' || value === null) return `${value}`;
    if (typeof value === 'bigint') {
      checkLength('bigint', `${value}`.length, MAX_DIGITS);
      return `["BigInt","${value}"]`;
    }
    if (!isDefinition(value)) throw new TypeError('it is not plain data');
    this.options.onDefinition?.(value);
    return `["Definition",${this.add(keyOf(value), 0)}]`;
  }

  #container(value: object, kind: string, place: number, room: number): string {
    if (kind === 'Object') return this.#object(value as Fields, place, room);
    let text = '';
    if (kind === 'Array') {
      const items = value as unknown[];
      for (let at = 0; at < items.length; at++)
        text += at === 0 ? this.add(items[at], room) : `,${this.add(items[at], room)}`;
      return `[${text}]`;
    }
    if (kind === 'Set') {
      for (const item of value as Set<unknown>) text += `,${this.add(item, room)}`;
    } else if (kind === 'Map') {
      for (const [key, item] of value as Map<unknown, unknown>)
        text += `,${this.add(key, room)},${this.add(item, room)}`;
    } else if (kind === 'Date') {
      return stringify(value).slice(1, -1);
    } else {
      // devalue gives a typed array two nodes, and the second holds its bytes.
      const array = value as Uint8Array;
      const isWhole = array.buffer instanceof ArrayBuffer && array.byteLength === array.buffer.byteLength;
      const bytes = (isWhole ? array : array.slice()).buffer;
      this.budget.add(costOf(bytes));
      text = `,${this.nodes.push(stringify(bytes).slice(1, -1)) - 1}`;
    }
    return `["${kind}"${text}]`;
  }

  #object(object: Fields, place: number, room: number): string {
    const keys = Object.keys(object);
    const bare = !this.options.ignorePrototypes && hasNullPrototype(object);
    // devalue refuses the key `__proto__`, but to us it is data like any other. A `Record` has a prototype only if one
    // of its keys is that string. Without a prototype, the key is put in a list. Release 0.1.0 reads both as an
    // ordinary object, where it would refuse devalue's own tag for no prototype.
    if (bare || Object.hasOwn(object, '__proto__')) {
      if (bare) this.options.onNullPrototype?.();
      const inner = this.nodes.push('') - 1;
      this.budget.add(costOf(object));
      let text = '';
      for (const key of keys)
        text += `,${this.add(bare && key === '__proto__' ? [key] : key, 1)},${this.add(object[key], room)}`;
      this.nodes[inner] = `["Map"${text}]`;
      return `["Record",${inner}]`;
    }
    this.options.onObject?.(keys, place);
    let text = '';
    for (const key of keys) text += `${text && ','}${quote(key)}:${this.add(object[key], room)}`;
    return `{${text}}`;
  }
}

/** The text of plain data. */
export function flattenValue(what: string, tree: unknown, options: FlattenOptions = {}): string {
  const flattener = new Flattener(new MemoryBudget(what), options);
  try {
    const place = flattener.add(tree, options.maxNesting ?? Infinity);
    return place < 0 ? `${place}` : `[${flattener.nodes.join()}]`;
  } catch (error) {
    if (error instanceof KnockonError) throw error;
    const code = error instanceof RangeError ? 'too-large' : 'bad-value';
    throw new KnockonError(code, `The data cannot be written as text: ${messageOf(error)}.`, {
      cause: error,
    });
  }
}
