import { prompts } from '../../flow/prompts';
import { type Commit, type Definition, type World, equalValues, formatValue } from '../../index';
import { isInternal } from '../../internal';
import type { Game } from '../../server/index';
import { everyStep } from '../coverage';
import { hiddenMismatch } from '../mismatch';
import type { HostedMatch } from './hosted-match';

/** A named value by which two matches are compared. */
export type Fact = readonly [what: string, value: unknown];

/** An opaque value is compared by reference, and the flows' own state shows in their prompts. */
const isData = (definition: Definition): boolean =>
  !isInternal(definition) && !(definition as { opaque?: boolean }).opaque;

/** What a transaction wrote. It costs far less than a checksum, which reads the whole world. */
export function writesOf({ components, resources }: Commit): Fact[] {
  return [
    ...resources.flatMap(({ resource, value }): Fact[] => (isData(resource) ? [[resource.name, value]] : [])),
    ...components.flatMap(({ component, entity, value }): Fact[] =>
      isData(component) ? [[`${component.name} of #${entity}`, value]] : [],
    ),
  ];
}

/** The same, for all that a world holds. */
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

/** What a move leaves besides its writes. Only a shared event is sure to be plain data. */
export function effectsOf({ shares }: Game<unknown>, { live, calls }: HostedMatch): Fact[] {
  const { world } = live;
  const steps = everyStep(calls.flatMap(({ steps, outcome }) => (outcome?.ok ? steps : [])));
  const shared = steps.filter(
    ({ event, simulated, undone }) =>
      !simulated && !undone && shares.some(({ definition }) => definition === event),
  );
  return [
    ...shared.map(({ name, entity, payload }): Fact => [
      `the event ${name}${entity ? ` on #${entity}` : ''}`,
      payload,
    ]),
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
