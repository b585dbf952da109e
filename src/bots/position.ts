import { itemsOf } from '../common/append-list';
import { sha256, toHex } from '../common/hash';
import { type Prompt, prompts } from '../flow/index';
import { Alarm, FlowState } from '../flow/state';
import { type Definition, KnockonError, type World, encodeValue, equalValues } from '../index';
import { isInternal } from '../internal';

// A position is what a game looks like from outside its flows: the prompts, the flows' arguments, and the world's
// values. It leaves out what every answer changes: ids and logs. It cannot include a flow's variables or an opaque
// value, so equal positions may still be different situations.

function isGameData(definition: Definition): boolean {
  return !isInternal(definition) && !(definition as { opaque?: boolean }).opaque;
}

function offersOf(open: readonly Prompt[]): unknown[] {
  return open.map(({ choice, by, options, min, max, about }) => [choice.name, by, options, min, max, about]);
}

function valuesOf(world: World): unknown[] {
  const entities = world.query().entities();
  const rows = entities
    .sort((a, b) => a - b)
    .map((entity) =>
      world
        .componentsOf(entity)
        .filter(isGameData)
        .flatMap((component) => [component.name, world.get(entity, component)]),
    );
  const calls = [...world.query(FlowState)].flatMap(([, { tasks }]) =>
    itemsOf(tasks).flatMap(({ name, args }) => (args?.length ? [[name, args]] : [])),
  );
  const resources = world.resources().filter(isGameData);
  const timers = world.timers().filter(({ event }) => event !== Alarm);
  return [
    rows.filter((row) => row.length > 0),
    calls,
    resources.map((resource) => [resource.name, world.resource(resource)]),
    timers.map(({ event, payload, entity }) => [event.name, payload, entity]),
  ];
}

function timesLeft(world: World): number[] {
  return world.timers().map(({ clock, due }) => due - (clock === 'time' ? world.elapsed : world.frame));
}

/** Notes the position of a world, and gives a function that says whether the world is in that position again. */
export function notePosition(world: World): () => boolean {
  const parts = [() => offersOf(prompts(world)), () => timesLeft(world), () => valuesOf(world)];
  const noted = parts.map((read) => read());
  return () => parts.every((read, at) => equalValues(read(), noted[at]));
}

/**
 * A short text for a position, or `undefined` if it is too large to write down. It leaves out the time that timers
 * have left, since time passes between two decisions on a host.
 */
export function digestOf(world: World): string | undefined {
  const position = [offersOf(prompts(world)), valuesOf(world)];
  try {
    return toHex(sha256(encodeValue(position)).subarray(0, 12));
  } catch (error) {
    if (error instanceof KnockonError) return undefined;
    throw error;
  }
}
