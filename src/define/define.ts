import { BRAND, type Spec } from '../common/definition';

let definitionCount = 0;

/** A class, so that a definition is never taken for plain data and copied. */
class Defined {}

/** Numbers and brands a definition. `body` is the function, for those that can be called. */
export function define<S extends Spec>(fields: Omit<S, 'id'>, body: object = new Defined()): S {
  const { name, ...rest } = fields;
  if (typeof body !== 'function') Object.assign(body, { name });
  return Object.assign(body, { [BRAND]: true, id: definitionCount++ }, rest) as unknown as S;
}
