import { prompts } from '../../flow/prompts';
import {
  type Commit,
  type Definition,
  type Entity,
  type EntityEvent,
  type World,
  equalValues,
  formatValue,
} from '../../index';
import { isInternal } from '../../internal';
import type { Game } from '../../server/index';
import { hiddenMismatch } from '../mismatch';
import type { HostedMatch } from './hosted-match';
import { sharedValues } from './shared-values';

/** A named value by which two matches are compared. */
export type Fact = readonly [what: string, value: unknown];

/** An opaque value is compared by reference, and the flows' own state shows in their prompts. */
const isData = (definition: Definition): boolean =>
  !isInternal(definition) && !(definition as { opaque?: boolean }).opaque;

function writesOf({ components, resources }: Commit): Fact[] {
  return [
    ...resources.flatMap(({ resource, value }): Fact[] => (isData(resource) ? [[resource.name, value]] : [])),
    ...components.flatMap(({ component, entity, value }): Fact[] =>
      isData(component) ? [[`${component.name} of #${entity}`, value]] : [],
    ),
  ];
}

/**
 * Adds a world's writes and shared events to a list, until it is stopped. That costs far less than a checksum after
 * each move. Other events need not be plain data, so they cannot be compared.
 */
export function followChanges({ shares }: Game<unknown>, world: World, facts: Fact[]): () => void {
  const events = shares.flatMap(({ definition }) =>
    definition.kind === 'event' ? [definition as EntityEvent<unknown>] : [],
  );
  const stops = events.map((event) =>
    world.on(
      event,
      (payload: unknown, entity?: Entity) =>
        void facts.push([`the event ${event.name}${entity ? ` on #${entity}` : ''}`, payload]),
    ),
  );
  stops.push(world.onCommit((commit) => writesOf(commit).forEach((fact) => facts.push(fact))));
  return () => stops.forEach((stop) => stop());
}

/** All the values that a world holds. */
export function valuesOf(world: World): Fact[] {
  const entities = world
    .query()
    .entities()
    .sort((a, b) => a - b);
  return [
    ...world
      .resources()
      .filter(isData)
      .map((resource): Fact => [resource.name, world.resource(resource)]),
    ...entities.flatMap((entity) =>
      world
        .componentsOf(entity)
        .filter(isData)
        .map((one): Fact => [`${one.name} of #${entity}`, world.get(entity, one)]),
    ),
  ];
}

/** What the viewers hold. */
export function viewsOf({ shares }: Game<unknown>, match: HostedMatch): Fact[] {
  return shares.flatMap((share) =>
    sharedValues(match, share).map(({ entity, held }): Fact => [
      `what viewers get of ${share.definition.name}${entity ? ` of #${entity}` : ''}`,
      held,
    ]),
  );
}

/** What a match waits for, or its result. */
export function waitsOf({ live }: HostedMatch): Fact[] {
  const { world } = live;
  return [
    ...prompts(world).map(({ choice, by, options, min, max, about }): Fact => [
      `the prompt ${choice.name} for ${by}`,
      { options, min, max, about },
    ]),
    ...world
      .timers()
      .map(({ event, due, payload }): Fact => [`the timer of ${event.name}`, { due, payload }]),
    ['the result', live.life.fields.result],
  ];
}

/** A sentence about the first fact that differs, if one does. */
export function difference(facts: readonly Fact[], others: readonly Fact[]): string | undefined {
  const longer = facts.length >= others.length ? facts : others;
  const at = longer.findIndex((_, at) => !equalValues(facts[at], others[at]));
  if (at < 0) return undefined;
  const [one, other] = [facts[at], others[at]];
  if (one?.[0] !== other?.[0]) {
    const [only] = one && !others.some(([what]) => what === one[0]) ? one : (other ?? one);
    return `Only one had ${only} at this point.`;
  }
  const values = `${formatValue(one[1])} in one, and ${formatValue(other[1])} in the other`;
  return `They differ in ${one[0]}: ${values}.${hiddenMismatch(one[1], other[1])}`;
}
