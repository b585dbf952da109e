import { fail } from '../errors';
import { type ComponentSpec, type Relation, defineComponent } from '../define/component';
import { type Entity, checkDefinition, describe, expectThat } from '../define/definition';
import { EntrySpec } from '../define/entry';
import { TermSpec } from '../define/term';
import { linkQuery } from '../query/link-fetcher';
import { moveLink } from './link-order';

function termOf({ component, data, position }: EntrySpec): TermSpec {
  const target = data as Entity;
  const name = `${component.name}(#${target})`;
  if (position !== undefined)
    fail('wrong-kind', `A query term has no position. Use ${component.name}(target).`);
  const term = new TermSpec(`${component.id}(${target})`, name, [component], (has) => has(component, target));
  term.link = { query: linkQuery, required: [component, target] };
  return term;
}

/** Defines a link from one entity, the source, to another, the target. `related` lists a target's sources. */
export function relation(
  name: string,
  options: { readonly onTargetDespawn?: 'unlink' | 'despawn' } = {},
): Relation {
  checkDefinition(name, options, 'onTargetDespawn');
  const { onTargetDespawn = 'unlink' } = options;
  const known = onTargetDespawn === 'unlink' || onTargetDespawn === 'despawn';
  expectThat(known, 'onTargetDespawn', '"unlink" or "despawn"', onTargetDespawn);
  const take = (target: unknown): unknown =>
    Number.isSafeInteger(target)
      ? target
      : fail('bad-value', `${name} links to an entity, but got ${describe(target)}.`);
  const at = (target: Entity, position: number): EntrySpec => {
    expectThat(Number.isInteger(position), `The position in ${name}.at`, 'an integer', position);
    return new EntrySpec(spec, take(target), position);
  };
  // The definition carries the code for terms and positions, so a program with no relation is built without it.
  const extra = { onTargetDespawn, at, termOf, moveLink };
  const spec = defineComponent<ComponentSpec>('relation', name, { immutable: true }, take, take, extra);
  return spec as unknown as Relation;
}
