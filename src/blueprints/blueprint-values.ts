import { describe } from '../common/checks';
import { edgePartsOf } from '../common/edge-parts';
import { type Fields, classOf, isRecord } from '../common/plain-data';
import type { ComponentSpec } from '../define/component';
import { ARRAY_TYPES, type PackedSpec } from '../define/packed';
import { quote } from './json-text';
import { suggest } from './suggest';

/** Refuses the value of a component, or one field of it. */
export type Refuse = (why: string, field?: string) => never;

/** What a designer would call the kind of a value. JSON spells a `Set` as a list, and a `Map` as an object. */
function kindOf(value: unknown): string {
  if (typeof value === 'string') return 'text';
  if (typeof value === 'boolean') return 'true or false';
  if (typeof value !== 'object' || value === null) return `a ${typeof value}`;
  const kind = classOf(value) ?? 'definition';
  if (kind === 'Array' || kind === 'Set') return 'a list';
  return kind === 'Object' || kind === 'Map' ? 'an object' : `a ${kind}`;
}

const show = (value: unknown): string => (typeof value === 'string' ? quote(value) : describe(value));

/** A value of the same kind as `model`, which is a default. `null` says nothing, and fits anything. */
function like(model: unknown, value: unknown, refuse: Refuse): unknown {
  if (model == null || value === null) return value;
  if (kindOf(model) !== kindOf(value)) refuse(`expected ${kindOf(model)}, but found ${show(value)}.`);
  const kind = typeof model === 'object' && classOf(model);
  if (kind === 'Set') return new Set(value as unknown[]);
  return kind === 'Map' && isRecord(value) ? new Map(Object.entries(value)) : value;
}

/** A column would wrap or round a number that does not fit it, with no word to the designer. */
function cell(type: keyof typeof ARRAY_TYPES, value: unknown, refuse: Refuse): number {
  if (typeof value !== 'number') return refuse(`expected a number, but found ${show(value)}.`);
  const [held] = new ARRAY_TYPES[type]([value]);
  const fits = type.startsWith('f') ? Number.isFinite(held) : held === value;
  return fits ? value : refuse(`${value} does not fit a field of type ${type}.`);
}

/** Checks what a blueprint gives for a component, and returns it in the form that the component takes. */
export function readValue(spec: ComponentSpec, value: unknown, refuse: Refuse): unknown {
  if (spec.derivation) refuse('a blueprint cannot hold a derived value. Give what it is computed from.');
  if (edgePartsOf(spec)) refuse('a blueprint cannot hold an edge. Set it in code.');
  if (spec.kind === 'relation' || spec.kind === 'eventComponent' || spec.opaque) {
    const what = spec.opaque ? 'an opaque component' : spec.kind === 'relation' ? 'a link' : 'an event';
    refuse(`a blueprint cannot hold ${what}. Add it in code.`);
  }
  if (spec.kind === 'tag')
    return typeof value === 'boolean' ? value : refuse(`a tag is true or false, but found ${show(value)}.`);
  const model = spec.default;
  if (!isRecord(model)) return like(model, value, refuse);
  if (!isRecord(value)) return refuse(`expected an object, but found ${show(value)}.`);
  const known = Object.keys(model);
  // An empty default is a dictionary, whose keys are the designer's to choose.
  if (known.length === 0) return value;
  const read = ([key, field]: [string, unknown]): [string, unknown] => {
    const here: Refuse = (why) => refuse(why, key);
    if (!Object.hasOwn(model, key)) here(`there is no such field. ${suggest(key, known)}`);
    const type = spec.kind === 'packed' && (spec as PackedSpec).fields[key];
    return [key, type ? cell(type, field, here) : like(model[key], field, here)];
  };
  return Object.fromEntries(Object.entries(value as Fields).map(read));
}
