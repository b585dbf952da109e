import { type Fields, classOf } from '../common/plain-data';

/** Makes a draft hold `value`, so that whoever has it sees the write. Fails if they differ in kind. */
export function overwrite(draft: object, value: unknown): boolean {
  const kind = classOf(draft);
  if (typeof value !== 'object' || value === null || classOf(value) !== kind) return false;
  if (kind === 'Object' || kind === 'Array') {
    for (const key in draft) delete (draft as Fields)[key];
    Object.setPrototypeOf(draft, Object.getPrototypeOf(value) as object | null);
    Object.defineProperties(draft, Object.getOwnPropertyDescriptors(value));
  } else if (kind === 'Map') {
    (draft as Map<unknown, unknown>).clear();
    for (const [key, item] of value as Map<unknown, unknown>) (draft as Map<unknown, unknown>).set(key, item);
  } else if (kind === 'Set') {
    (draft as Set<unknown>).clear();
    for (const item of value as Set<unknown>) (draft as Set<unknown>).add(item);
  } else if (kind === 'Date') {
    (draft as Date).setTime(+value);
  } else if ((draft as Uint8Array).length === (value as Uint8Array).length) {
    (draft as Uint8Array).set(value as Uint8Array);
  } else {
    return false;
  }
  return true;
}
