import { type Fields, MAX_NESTING, classOf } from '../common/plain-data';
import { EntrySpec } from '../define/entry';

const SHORT_STRING = 32;

function sizeOfString(text: string, seen: Set<string>): number {
  if (text.length <= SHORT_STRING || seen.has(text)) return 0;
  seen.add(text);
  return 8 + text.length / 8;
}

/**
 * Estimates the memory of a value, in words of 8 bytes.
 * A stored value is a tree. Any other may have shared parts or cycles, and needs `seen`.
 * Without `strings`, the set of those already counted, a string counts as shared, which most are.
 */
export function sizeOf(value: unknown, seen?: WeakSet<object>, strings?: Set<string>, depth = 0): number {
  if (typeof value === 'string') return strings ? sizeOfString(value, strings) : 0;
  if (typeof value !== 'object') return typeof value === 'number' && value % 1 !== 0 ? 2 : 0;
  if (value === null || depth > MAX_NESTING || seen?.has(value)) return 0;
  seen?.add(value);
  if (value instanceof EntrySpec) return 5 + sizeOf(value.data, seen, strings);
  if (ArrayBuffer.isView(value)) return 24 + value.byteLength / 8;
  const kind = classOf(value);
  let size = 4;
  if (kind === 'Object') {
    // An object with many keys is a hash table.
    let keys = 0;
    for (const key in value)
      size += (++keys > 32 ? 6 : 1) + sizeOf((value as Fields)[key], seen, strings, depth + 1);
  } else if (kind === 'Array') {
    const items = value as unknown[];
    for (let at = 0; at < items.length; at++) size += 1 + sizeOf(items[at], seen, strings, depth + 1);
  } else if (kind === 'Map' || kind === 'Set') {
    size = 20;
    for (const item of value as Set<unknown>) size += 4 + sizeOf(item, seen, strings, depth + 1);
  }
  return size;
}

type Count = Pick<CascadeBudget, 'counting' | 'spent' | 'seen' | 'used'>;

const UNUSED: Count = { counting: false, spent: 0, seen: undefined, used: false };

/**
 * Counts what a long chain of events holds on to, so that a runaway is refused before it fills the heap.
 * The count depends on the rules alone: it is the same on every machine, whoever is listening.
 */
export class CascadeBudget {
  /** Whether the present step is deep in its chain. Nothing is counted otherwise, so short chains pay nothing. */
  counting = false;
  /** In words of 8 bytes, as is `limit`. */
  spent = 0;
  limit = Infinity;
  /** The parts of payloads that have been counted. */
  seen: WeakSet<object> | undefined = undefined;

  /** Whether it has counted since the outermost cascade began. Saving it for every call would slow short ones by a tenth. */
  used = false;

  startCounting(): void {
    this.counting = this.used = true;
  }

  save(): Count {
    return { counting: this.counting, spent: this.spent, seen: this.seen, used: this.used };
  }

  /** Goes back to what `save` gave or, with nothing, to the start. */
  restore(count: Count = UNUSED): void {
    Object.assign(this, count);
  }

  /** Counts a payload, and `overhead` words for whatever holds it. */
  addPayload(payload: unknown, overhead: number, strings?: Set<string>): void {
    this.spent += overhead + sizeOf(payload, (this.seen ??= new WeakSet()), strings);
  }
}
