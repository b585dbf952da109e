import { equalValues, formatValue } from '../index';

type PartMap = Record<string, unknown>;

const partsOf = (value: unknown): PartMap =>
  (value instanceof Map || value instanceof Set ? [...value] : value) as PartMap;

function locate(path: string, wanted: unknown, actual: unknown): string {
  const [left, right] = [formatValue(wanted), formatValue(actual)];
  if (left !== right) return path && ` At ${path}, expected ${left} but got ${right}.`;
  if (typeof wanted === 'string' && typeof actual === 'string') {
    let at = 0;
    while (wanted[at] === actual[at]) at++;
    return locate(`${path}[${at}…]`, wanted.slice(at), actual.slice(at));
  }
  // What is not shortened and still differs is held by reference.
  if (!left.includes('…')) return ` ${path ? `At ${path}, they` : 'They'} look alike, but are not the same.`;
  const [one, other] = [partsOf(wanted), partsOf(actual)];
  const key = Object.keys({ ...one, ...other }).find((key) => !equalValues(one[key], other[key]));
  if (key === undefined) return '';
  return locate(path + (/^\d+$/.test(key) ? `[${key}]` : `.${key}`), one[key], other[key]);
}

/** A sentence that tells two values apart, if they differ and yet print alike, as long or deep ones may. */
export function hiddenMismatch(wanted: unknown, actual: unknown): string {
  return equalValues(wanted, actual) ? '' : locate('', wanted, actual);
}
