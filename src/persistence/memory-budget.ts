import { fail } from '../common/errors';
import { MAX_NESTING, classOf, isLeaf } from '../common/plain-data';

// A full heap ends the process, and no `catch` sees it. So work on large data is estimated, and refused if it may not fit.

/** Upper estimates in bytes, measured on V8. Each covers all the copies that exist while data is read or written. */
export const COST = {
  character: 4,
  escape: 60,
  item: 100,
  key: 100,
  object: 300,
  primitive: 100,
  row: 100,
  cell: 30,
};

/** The characters that matter inside a JSON string. */
const IN_STRING = /["\\%]/g;

const MEGABYTE = 2 ** 20;
/** Work of this size is always allowed, so most calls never ask about the heap. */
export const SMALL = 16 * MEGABYTE;

interface Runtime {
  readonly versions?: { readonly bun?: string };
  getBuiltinModule?(name: 'v8'): { getHeapStatistics(): { heap_size_limit: number } } | undefined;
}

/** How much of the heap one call may use. It ignores what is in use, so that the same call always gets the same answer. */
function allowance(): number {
  const runtime = (globalThis as { process?: Runtime }).process;
  let heap: number | undefined;
  try {
    // Bun has no fixed heap, and gives a made-up figure.
    if (!runtime?.versions?.bun)
      heap = runtime?.getBuiltinModule?.('v8')?.getHeapStatistics().heap_size_limit;
  } catch {
    // Some hosts have the module, and throw from each of its functions.
  }
  return heap ? Math.max(heap / 2, heap - 256 * MEGABYTE) : Infinity;
}

/** Adds up the estimated memory of one call, and throws as soon as it is more than the process can give. */
export class MemoryBudget {
  #limit: number | undefined;
  used = 0;

  constructor(private readonly what: string) {}

  add(bytes: number): void {
    this.used += bytes;
    if (this.used <= SMALL || this.used <= (this.#limit ??= allowance())) return;
    fail(
      'too-large',
      `This ${this.what} may need more than ${Math.floor(this.#limit / MEGABYTE)} MB of memory, which is the limit ` +
        "with this process's heap. Make it smaller, or start Node with a larger --max-old-space-size.",
    );
  }

  /** Adds what it takes to read this JSON text. */
  addText(text: string): void {
    this.add(text.length * COST.character);
    let quoted = false;
    for (let at = 0; at < text.length; at++) {
      // A typed array is one long string, which a regular expression passes much more quickly.
      if (quoted) {
        IN_STRING.lastIndex = at;
        if (!IN_STRING.test(text)) return;
        at = IN_STRING.lastIndex - 1;
      }
      const char = text[at];
      if (char === '"') quoted = !quoted;
      else if (char === '\\') at++;
      else if (char === '%') this.add(COST.escape);
      else if (char === ',') this.add(COST.item / 2);
      else if (char === ':') this.add(COST.key);
      else if (char === '[' || char === '{') this.add(COST.object);
    }
  }

  /** Adds the objects in a value, before it is copied. Returns false at too deep a nesting, which `copy` reports. */
  addValue(value: unknown, depth = 0): boolean {
    if (typeof value !== 'object' || value === null) return true;
    if (depth > 2 * MAX_NESTING) return false;
    const kind = classOf(value);
    if (kind === undefined) return true;
    this.add(costOf(value));
    const addAll = (parts: Iterable<unknown>): boolean => {
      for (const part of parts) if (!isLeaf(part) && !this.addValue(part, depth + 1)) return false;
      return true;
    };
    if (kind === 'Object') return addAll(Object.values(value));
    if (kind === 'Map' && !addAll((value as Map<unknown, unknown>).keys())) return false;
    return kind === 'Map' || kind === 'Set' || kind === 'Array'
      ? addAll((value as unknown[]).values())
      : true;
  }
}

/** The characters that may be written as a longer escape. */
// eslint-disable-next-line no-control-regex
const ESCAPED = /[\0-\x08\x0b\x0e-\x1f<%\\\u2028\u2029\p{Surrogate}]/gu;

function costOfString(text: string): number {
  // One character past Latin-1 makes each copy of the whole text take two bytes for a character.
  let cost = text.length * 2 * COST.character;
  if (text.length <= 8) return cost;
  ESCAPED.lastIndex = 0;
  while (ESCAPED.test(text)) cost += COST.escape;
  return cost;
}

/** What it takes to write one value as text, without the values inside it. */
export function costOf(value: unknown): number {
  if (typeof value === 'string') return COST.primitive + costOfString(value);
  if (typeof value !== 'object' || value === null) return COST.primitive;
  if (ArrayBuffer.isView(value)) return 2 * COST.object + value.byteLength * COST.character;
  if (Array.isArray(value)) return COST.object + value.length * COST.item;
  const kind = classOf(value);
  if (kind === 'Map' || kind === 'Set')
    return COST.object + (value as Set<unknown>).size * COST.item * (kind === 'Map' ? 3 : 1.5);
  let cost = COST.object;
  if (kind === 'Object') for (const key in value) cost += COST.item + COST.key + costOfString(key);
  return cost;
}
