import { expectThat } from '../common/checks';
import { type AnyComponent, type Context, type Entity, type Settable, entry, isDefinition } from '../index';
import { keyOf } from './answers';

/** The values in an order that says nothing of which entity had which. */
function sortedValues(values: readonly unknown[]): unknown[] {
  return values
    .map((value) => ({ value, key: keyOf(value) }))
    .sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0))
    .map(({ value }) => value);
}

/**
 * Shuffles the values of a component, a tag or a relation among entities. The result does not depend on which
 * entity had which value, or on the order of the list. If only some of them have it, that is shuffled too.
 *
 * @example
 * const imagine = (ctx: Context, player: string) => redeal(ctx, Card, cardsHiddenFrom(ctx, player));
 */
export function redeal(ctx: Context, component: AnyComponent, entities: Iterable<Entity>): void {
  expectThat(typeof ctx?.random?.shuffle === 'function', 'The first argument of redeal', 'a ctx', ctx);
  const canDeal = isDefinition(component) && /^(component|tag|relation)$/.test(component.kind);
  const wanted = 'a tag, a relation or a component that is not opaque';
  expectThat(canDeal && !component.opaque, 'What to redeal', wanted, component);
  expectThat(typeof entities?.[Symbol.iterator] === 'function', 'The entities to redeal', 'a list', entities);
  const ids = [...new Set(entities)].sort((a, b) => a - b);
  for (const id of ids) expectThat(ctx.isAlive(id), 'Each entity to redeal', 'alive', id);

  const owners = ids.filter((id) => ctx.has(id, component));
  const values = sortedValues(owners.map((id) => ctx.get(id, component)));
  const receivers = ctx.random.shuffle(ids);
  const inPlace = component.kind === 'component' && owners.length === ids.length;
  // Links are all made again, since their order may be a secret too.
  if (!inPlace) for (const id of owners) ctx.remove(id, component);
  values.forEach((value, at) => {
    if (inPlace && !component.immutable) ctx.set(receivers[at], component as Settable<unknown>, value);
    else ctx.insert(receivers[at], entry(component, value, { requires: false }));
  });
}
