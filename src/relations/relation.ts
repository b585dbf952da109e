import { checkDefinition, describe, expectThat } from '../common/checks';
import type { Entity } from '../common/definition';
import { fail } from '../common/errors';
import { type ComponentSpec, type Relation, defineComponent } from '../define/component';
import { EntrySpec } from '../define/entry';
import { TermSpec } from '../define/term';
import type { Engine } from '../dispatch/engine';
import { labelOf } from '../dispatch/error-location';
import type { LinkCode } from '../dispatch/hooks';
import { linkQuery } from '../query/link-fetcher';
import { storedValue } from '../store/net-changes';
import { ABSENT } from '../store/plain-column';
import { despawnTarget, despawnWithOwner } from './despawn-tree';
import { moveLink } from './link-order';

function checkCycle(engine: Engine, source: Entity, relation: ComponentSpec, target: Entity): void {
  const { store, features } = engine;
  if (!features.relations.isTree(relation)) return;
  // A leaf is nobody's ancestor, so a tree of any depth can be built without walking it.
  if (source !== target && !features.relations.isTarget(source, relation)) return;
  const state = store.component(relation);
  let above: unknown = target;
  for (let hops = store.entities.size; hops >= 0 && above !== ABSENT; hops--) {
    if (above === source) {
      const link = `${labelOf(engine, source)} to ${labelOf(engine, target)}`;
      fail(
        'link-cycle',
        `Linking ${link} by ${relation.name} would make it its own ancestor. Unlink one first.`,
      );
    }
    above = storedValue(store, above as Entity, state);
  }
}

const linkCode: LinkCode = { checkCycle, moveLink, despawnTarget, despawnWithOwner };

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
  return defineRelation(name, onTargetDespawn) as unknown as Relation;
}

/** `relation` with no checks, so that the name may be a built-in one. */
export function defineRelation(name: string, onTargetDespawn: Relation['onTargetDespawn']): ComponentSpec {
  const take = (target: unknown): unknown =>
    Number.isSafeInteger(target)
      ? target
      : fail('bad-value', `${name} links to an entity, but got ${describe(target)}.`);
  const at = (target: Entity, position: number): EntrySpec => {
    expectThat(Number.isInteger(position), `The position in ${name}.at`, 'an integer', position);
    return new EntrySpec(spec, take(target), position);
  };
  const extra = { onTargetDespawn, at, termOf, linkCode };
  const spec = defineComponent<ComponentSpec>('relation', name, { immutable: true }, take, take, extra);
  return spec;
}
