import { printable } from './format-value';
import { classOf } from './plain-data';
import { isDefinition } from './definition';

const listOf = (items: Iterable<unknown>): string => `[${Array.from(items, toCode).join(', ')}]`;

function keyCode(key: string): string {
  // Only as a computed key is this one a field like any other.
  if (key === '__proto__') return `[${toCode(key)}]`;
  return /^[A-Za-z_]\w*$/.test(key) ? key : toCode(key);
}

/** Plain data as code, in full and on one line. A definition has no literal, so its kind and name stand for it. */
export function toCode(value: unknown): string {
  if (isDefinition(value)) return toCode({ kind: value.kind, name: value.name });
  if (typeof value === 'string') {
    const escaped = value.replace(/['\\]/g, '\\$&');
    // Half of a surrogate pair would not survive being printed.
    return `'${printable(escaped).replace(/\p{Cs}/gu, (half) => JSON.stringify(half).slice(1, -1))}'`;
  }
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function' || typeof value === 'symbol') return 'undefined';
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  const kind = classOf(value) ?? 'Object';
  if (kind === 'Date') return `new Date(${+value})`;
  if (kind === 'Array') return listOf(value as unknown[]);
  if (kind !== 'Object') return `new ${kind}(${listOf(value as Iterable<unknown>)})`;
  const fields = Object.entries(value).map(([key, item]) => `${keyCode(key)}: ${toCode(item)}`);
  return fields.length > 0 ? `{ ${fields.join(', ')} }` : '{}';
}
