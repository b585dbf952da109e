import { NO_ENTITY } from '../common/definition';
import { KnockonError } from '../common/errors';
import { labelOf } from '../dispatch/error-location';
import { type DerivedSet, type DerivedValue, inOrder } from './derived-value';

/** How many values of a long cycle an error lists. */
const SHOWN = 8;

export function nameOf({ set, entity }: DerivedValue): string {
  return entity === NO_ENTITY ? set.spec.name : `${set.spec.name} of ${labelOf(set.owner.engine, entity)}`;
}

/** Notes that a value of one set has read another set. */
export function noteReach(sets: readonly DerivedSet[], reader: DerivedSet, read: DerivedSet): void {
  if (reader.reaches.has(read)) return;
  const reached = [read, ...read.reaches];
  for (const set of sets)
    if (set === reader || set.reaches.has(reader)) for (const other of reached) set.reaches.add(other);
}

/** The values that lead from `start` back to itself, each read by the one before it. */
function findCycle(start: DerivedValue): DerivedValue[] | undefined {
  /** For each value found, the one that read it. */
  const readBy = new Map<DerivedValue, DerivedValue | undefined>([[start, undefined]]);
  const wholeSets = new Set<DerivedSet>();
  for (const value of readBy.keys()) {
    for (const [set, entity] of value.inputs ?? []) {
      if (!set.reaches.has(start.set) || wholeSets.has(set)) continue;
      if (set === start.set && (entity ?? start.entity) === start.entity) {
        const cycle = [];
        for (let at: DerivedValue | undefined = value; at !== undefined; at = readBy.get(at)) cycle.push(at);
        return cycle.reverse();
      }
      if (entity === undefined) wholeSets.add(set);
      for (const input of entity === undefined ? set.values.values() : [set.values.get(entity)])
        if (input?.inputs !== undefined && !readBy.has(input)) readBy.set(input, value);
    }
  }
  return undefined;
}

/** The error for a value that depends on itself, if it does. */
export function cycleError(start: DerivedValue): KnockonError | undefined {
  const cycle = findCycle(start);
  if (cycle === undefined) return undefined;
  // The message is the same wherever the cycle was entered.
  const first = cycle.indexOf([...cycle].sort(inOrder)[0]);
  const names = [...cycle.slice(first), ...cycle.slice(0, first)].slice(0, SHOWN).map(nameOf);
  const rest = cycle.length > SHOWN ? ['…', names[0]] : [names[0]];
  return new KnockonError(
    'derived-cycle',
    `A derived value depends on itself: ${[...names, ...rest].join(' reads ')}. ` +
      'Make one of them read a stored value instead.',
  );
}

export function unstableError(value: DerivedValue): KnockonError {
  return new KnockonError(
    'derived-cycle',
    `The derived value ${nameOf(value)} is added and removed without end, because it depends on its own ` +
      'presence, through componentsOf or the order of a query. Choose by entity id instead.',
  );
}
