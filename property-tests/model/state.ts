import { World } from 'knockon';

/** All that a model world holds. To roll back is to go back to a copy of the whole of it. */
export const emptyState = (seed) => ({
  /** For each living entity, a map from component to value. */
  entities: new Map(),
  /** For each set of components, its entities in row order. */
  tables: new Map(),
  /** Every `{ relation, source }`, in the order linked. */
  links: [],
  resources: new Map(),
  systems: [],
  disabled: [],
  timers: [],
  /** The pushed events that wait for the next frame, and those of the frame under way. */
  pushes: [],
  present: [],
  /** The ids that `ctx.spawn` gave out, whose spawns are still queued. */
  reservedIds: [],
  lastEntity: 0,
  lastTimer: 0,
  frame: 0,
  elapsed: 0,
  rng: { seed, rolled: 0 },
  /** The events that listeners will receive if the transaction commits. */
  pendingEvents: [],
});

/** A deep copy of plain data. Definitions and other instances are kept as they are. */
export function copy(value) {
  if (Array.isArray(value)) return value.map(copy);
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, copy(item)]));
  if (value?.constructor !== Object) return value;
  const fields = {};
  for (const key in value) fields[key] = copy(value[key]);
  return fields;
}

export const ascending = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
export const byName = (a, b) => ascending(a.name, b.name);

const tableKey = (values) =>
  values &&
  [...values.keys()]
    .sort(byName)
    .map(({ name }) => name)
    .join('\0');

/** Gives an entity a new map of values, or ends it if there is none, and keeps the rows in order. */
export function place(state, entity, values) {
  const [from, to] = [tableKey(state.entities.get(entity)), tableKey(values)];
  if (values) state.entities.set(entity, values);
  else state.entities.delete(entity);
  state.links = state.links.filter(({ relation, source }) => source !== entity || values?.has(relation));
  if (from === to) return;
  if (from !== undefined) {
    const rows = state.tables.get(from);
    rows[rows.indexOf(entity)] = rows.at(-1);
    rows.pop();
  }
  if (to !== undefined) state.tables.set(to, [...(state.tables.get(to) ?? []), entity]);
}

export const inRowOrder = ({ tables }) => [...tables.keys()].sort().flatMap((key) => tables.get(key));

const streams = new Map();

/** The model has no cipher. It asks a world that has never rolled anything back for its nth die. */
export function drawRandom({ rng }) {
  if (!streams.has(rng.seed)) streams.set(rng.seed, { world: new World({ seed: rng.seed }), rolls: [] });
  const { world, rolls } = streams.get(rng.seed);
  if (rng.rolled === rolls.length) rolls.push(world.run((ctx) => ctx.random.int(1, 6)).value);
  return rolls[rng.rolled++];
}
